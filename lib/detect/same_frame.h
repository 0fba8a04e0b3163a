// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The one rule for whether two things that were found are the same frame.

#include "search/search_space.h"

namespace gr::lora_dts {

/// Where a preamble lies in time and frequency. A later start and a higher carrier put its
/// upchirps on the same line, so every view of a frame, right or wrong, has about the same one.
struct preamble_line {
    double at;    ///< symbols from the start of the stream to the middle of its last 8 upchirps
    double bin;   ///< there: the carrier less the chip at which a chirp starts, mod 2^SF
    double slope; ///< bins per symbol
    float amplitude;
    float left = 1;   ///< the share of it that has not been subtracted
    double width = 0; ///< bins by which jumps have moved pieces of it off the line
};

preamble_line line_of(const ridge& found, const search_space& space);
/// Of a frame whose first downchirp starts near the sample `origin`.
preamble_line line_of(int64_t origin, const sync_state& state, float amplitude,
                      const search_space& space);

/// By how much `seen` lies above the line of `known`.
double bins_apart(const preamble_line& seen, const preamble_line& known, int chips);

/// Whether `seen` may be no more than a view of `known`: it overlaps it in time, and is no stronger
/// than that frame's peak or skirt would make it.
bool is_view_of(const preamble_line& seen, const preamble_line& known, int chips);

} // namespace gr::lora_dts
