// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "scan/peak_lines.h"

namespace gr::lora_dts {

/// Something so like a preamble that a receiver should look at it.
struct sighted_preamble {
    frame_format format;
    double carrier_hz; ///< from the input's centre; a weak one's is good to a tenth of a bandwidth
    double end_s;      ///< of the eight chirps that were seen
    double energy;     ///< of those together, over the whitened noise
};

/// Reads a line's chirps from the samples and adds them in phase, at the best frequency, Doppler
/// rate and time. The time tells the carrier, since a late chirp looks like a low one.
std::optional<sighted_preamble>
check_preamble(const level_rows& rows, const searched_format& wanted, const peak_line& line);

} // namespace gr::lora_dts
