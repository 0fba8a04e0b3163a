// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The loops in which an idle receiver spends its time, besides the FFT.

#include <gnuradio/lora_dts/api.h>

#include <array>
#include <cstdint>
#include <vector>

namespace gr::lora_dts {

inline constexpr int magnitude_cap = 31; ///< eight of these fit in a byte

/// Multiplies n samples, or their conjugates, by `reference`, and returns their energy. n is a
/// multiple of 8, and `out` may be `samples`.
float dechirp_window(const cf32* samples, bool conjugate, const cf32* reference, int n, cf32* out);

/// Writes 2 n magnitudes, times `scale`: each bin's, and the one halfway to the next. n is a
/// multiple of 4. `full` is sure to be written only where `capped` is at the cap.
void quantise(const cf32* bins, int n, float scale, uint16_t* full, uint8_t* capped);

/// Eight rows of capped magnitudes, oldest first.
using row_set = std::array<const uint8_t*, 8>;

/// A straight line through the rows, about their middle. Row 4 + i is read `shifts[i]` places up,
/// and row 3 - i as many down.
struct row_line {
    std::array<int, 4> shifts;
    int shared = 0; ///< how many of the shifts, from the first on, the line before it has too

    int shift_of(int row) const { return row < 4 ? -shifts[3 - row] : shifts[row - 4]; }
};

inline constexpr int stretch = 128; ///< places that are summed at once: four AVX2 registers

/// Writes for each of `count` stretches the largest sum along any of the lines. The first line
/// shares nothing.
void largest_sums(const row_set& rows, const std::vector<row_line>& lines, int count,
                  uint8_t* tops);

/// Writes the sums along a line for n places from `first` on, and returns the largest.
uint8_t add_rows(const row_set& rows, const row_line& along, int first, int n, uint8_t* sums);

} // namespace gr::lora_dts
