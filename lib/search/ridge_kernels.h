// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The loops in which an idle receiver spends its time, besides the FFT.

#include <gnuradio/lora_dts/api.h>

#include <cstdint>

namespace gr::lora_dts {

inline constexpr int magnitude_cap = 31; ///< eight of these fit in a byte

/// Multiplies n samples, or their conjugates, by `reference`, and returns their energy. n is a
/// multiple of 8, and `out` may be `samples`.
float dechirp_window(const cf32* samples, bool conjugate, const cf32* reference, int n, cf32* out);

/// Writes 2 n magnitudes, times `scale`: each bin's, and the one halfway to the next. n is a
/// multiple of 4. `full` is sure to be written only where `capped` is at the cap.
void quantise(const cf32* bins, int n, float scale, uint16_t* full, uint8_t* capped);

/// The sums of eight rows of n, and the largest of such sums.
void add_rows(const uint8_t* const* rows, int n, uint8_t* sums);
uint8_t largest_row_sum(const uint8_t* const* rows, int n);

} // namespace gr::lora_dts
