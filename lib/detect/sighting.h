// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/search_space.h"

namespace gr::lora_dts {

/// What is kept of a frame that was found, to tell its traces from other frames.
struct sighting {
    int64_t origin; ///< the sample near which its first downchirp starts
    int64_t end;    ///< by its header
    float amplitude;
    sync_state track;
    int64_t checked_at = 0;
    bool was_on_air = true;

    /// Whether its chirps are there in the symbols before `sample`. A frame can stop short of the
    /// length in its header, as it does when a radio loses samples.
    bool on_air(const sample_view& view, const search_space& space, int64_t sample);
};

} // namespace gr::lora_dts
