// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The loops in which a scan spends its time, but for its FFTs.

#include <gnuradio/lora_dts/api.h>

#include <cstdint>

namespace gr::lora_dts {

/// out[i] = x[i] * w * max(w, least), where w = min(1, scale * weights[i]).
void weigh_up_to_one(const cf32* x, const float* weights, float scale, float least, int n,
                     cf32* out);
/// out[i] = x[i] * weights[i] + y[i].
void weigh_and_add(const cf32* x, const float* weights, const cf32* y, int n, cf32* out);
/// out[i] is the mean power of x[4 i] to x[4 i + 3].
void mean_powers_of_four(const cf32* x, int n, float* out);
/// The mean of the middle two.
float median_of_32(const float* x);

/// The level of a power of 1. Levels are in proportion to powers up to `knee_level`, and then rise
/// by 8 for each doubling: a strong peak still tops its sidelobes, but alone makes no preamble.
inline constexpr int unit_level = 20;
inline constexpr int knee_level = 200;

/// Writes 2 n levels: each bin's, and the one halfway to the next. The bins are scaled so that
/// their power is their level. Reads one before the first and two past the last.
void to_levels(const cf32* bins, int n, uint8_t* levels);

/// Writes the mean of 2, 4 or 8 rows, and returns the largest. It halves sums of two, rounding up,
/// so the means are high by a quarter of a level for each halving.
uint8_t average_rows(const uint8_t* const* rows, int count, int n, uint8_t* means);

} // namespace gr::lora_dts
