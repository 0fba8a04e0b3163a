// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/api.h>

#include <algorithm>
#include <vector>

namespace gr::lora_dts {

/// The phasor of one chirp, at a time in whole symbols.
struct timed_peak {
    int time;
    cf32 peak;
};

/// The most that one of a preamble's peaks may count for, given their median, with unit noise.
inline float outlier_limit(float median)
{
    constexpr float noise_reach = 2, spread = 1.6F; // noise passes each once in 50 times or less
    return std::max(noise_reach, spread * median);
}

/// Cuts down the peaks that stand far above their median. They are scaled to unit noise. This keeps
/// two or three symbols of a strong frame, in line by chance, from passing for a weak preamble.
void limit_outliers(std::vector<timed_peak>& peaks);

/// A phase of freq * t + rate * t^2 / 2 cycles, and the peaks' sum once it is taken off them.
struct phase_fit {
    double freq = 0; ///< from -0.5 to 0.5: whole cycles per symbol leave no trace
    double rate = 0;
    cf32 sum;
};

/// The fit with the largest sum, from a grid that is fine enough for a span of 16 symbols.
phase_fit fit_phase(const std::vector<timed_peak>& peaks, double min_rate, double max_rate);

} // namespace gr::lora_dts
