// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The loops in which an idle receiver spends its time, besides the FFT.

#include <gnuradio/lora_dts/api.h>

#include <array>
#include <cstdint>
#include <vector>

namespace gr::lora_dts {

inline constexpr int ridge_rows = 8;
inline constexpr int magnitude_cap = 255 / ridge_rows; ///< so that their sum fits in a byte

/// Writes 2 n magnitudes, times `scale`: each bin's, and the one halfway to the next. It reads the
/// bins from -1 to n + 1. `full` is sure to be written only where `capped` is at the cap.
void quantise(const float* re, const float* im, int n, float scale, uint16_t* full,
              uint8_t* capped);

/// Rows of capped magnitudes, oldest first.
using row_set = std::array<const uint8_t*, ridge_rows>;

/// A straight line through the rows, about their middle. Row `half` + i is read `shifts[i]` places
/// up, and its mirror image as many down.
struct row_line {
    static constexpr int half = ridge_rows / 2;

    std::array<int, half> shifts;
    int shared = 0; ///< how many of the shifts, from the first on, the line before it has too

    int shift_of(int row) const
    {
        return row < half ? -shifts[half - 1 - row] : shifts[row - half];
    }
};

/// Adds a line, and works out what it shares.
void append_line(std::vector<row_line>& lines, const std::array<int, row_line::half>& shifts);

inline constexpr int stretch = 128; ///< places that are summed at once

/// Writes for each of `count` stretches the largest sum along any of the lines. The first line
/// shares nothing.
void largest_sums(const row_set& rows, const std::vector<row_line>& lines, int count,
                  uint8_t* tops);

/// Writes the sums along a line for n places from `first` on, and returns the largest.
uint8_t add_rows(const row_set& rows, const row_line& along, int first, int n, uint8_t* sums);

} // namespace gr::lora_dts
