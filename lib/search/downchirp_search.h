// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/ridge_fit.h"

namespace gr::lora_dts {

/// A guess at where a frame is, good to a fraction of a bin and of a chip.
struct frame_guess {
    int64_t origin; ///< the sample near which the first downchirp starts
    sync_state state;
    double sync_evidence = 0; ///< log likelihood from the sync chirps
};

/// Windows after a ridge's last in which its downchirps may start.
inline constexpr int last_downchirp_time = 6;

/// Upchirps give the carrier less the delay, and downchirps the carrier plus the delay. Returns the
/// few most likely pairs, best first.
std::vector<frame_guess> find_downchirps(const sample_view& view, const search_space& space,
                                         const ridge_fit& fit);

} // namespace gr::lora_dts
