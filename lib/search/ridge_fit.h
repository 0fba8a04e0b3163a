// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sample_view.h"
#include "search/phase_fit.h"
#include "search/search_space.h"

namespace gr::lora_dts {

/// A ridge, measured finely. Times count windows from its last one.
struct ridge_fit {
    int64_t start;
    double bin;   ///< at time 0
    double drift; ///< chips per symbol; the peak moves by the rate less this
    phase_fit phase;
    float noise;
    float esn0; ///< as these windows see it
    /// Whether noise would rarely give as much.
    bool convincing;
    double late; ///< symbols by which the chirps start after the windows, if it may be a preamble

    double slope() const { return phase.rate - drift; }
};

ridge_fit fit_ridge(const sample_view& view, const search_space& space, const ridge& found);
/// The same in windows that have been moved to fit the chirps.
ridge_fit fit_aligned_ridge(const sample_view& view, const search_space& space, const ridge& found);

/// The log likelihood that the window at `time` holds the frame's upchirp of a small `value`.
double upchirp_evidence(const sample_view& view, const search_space& space, const ridge_fit& fit,
                        int time, int value);

} // namespace gr::lora_dts
