// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/ridge_kernels.h"

#include "dsp/kernels.h"
#include "dsp/lanes.h"

#include <algorithm>
#include <cmath>

namespace gr::lora_dts {
namespace {

constexpr float max_magnitude = 8000; // eight of these fit in 16 bits

/// Calls write(i, magnitude of bin i, that of the half bin after it). Interpolating one from four
/// bins keeps 90 % of a tone's energy, for far less than an FFT of twice the size.
template <typename Write>
[[gnu::always_inline]] inline void for_each_bin(const float* re, const float* im, int n,
                                                float scale, float most, Write write)
{
    const float half_scale = scale / std::sqrt(2 + 2.F / 9); // so noise has the same power in both
    const auto between = [](const float* x) { return x[0] - x[1] + (x[-1] - x[2]) * (1.F / 3); };
    const auto size_of = [=](float x, float y, float gain) {
        // Never negative, and lround is a call.
        const float size = std::sqrt(x * x + y * y) * gain + 0.5F;
        return static_cast<int>(size < most ? size : most);
    };
    for (long i = 0; i < n; i++)
        write(i, size_of(re[i], im[i], scale),
              size_of(between(re + i), between(im + i), half_scale));
}

template <int lanes>
using stretch_sums = byte_vector<lanes>[stretch / sizeof(byte_vector<lanes>)];

/// Adds to `inner` the two rows that lie `depth` from the middle.
template <int lanes>
void widen(const stretch_sums<lanes>& inner, const row_set& rows, const row_line& along, int depth,
           long place, stretch_sums<lanes>& out)
{
    const uint8_t *older = rows[row_line::half - 1 - depth] + place - along.shifts[depth],
                  *newer = rows[row_line::half + depth] + place + along.shifts[depth];
    constexpr size_t each = sizeof(byte_vector<lanes>);
    for (size_t i = 0; i < stretch / each; i++)
        out[i] = inner[i] + load<byte_vector<lanes>>(older + i * each) +
                 load<byte_vector<lanes>>(newer + i * each);
}

} // namespace

void quantise(const float* re, const float* im, int n, float scale, uint16_t* full, uint8_t* capped)
{
    static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "two are written as one word");
    vectorised([=](auto /*lanes*/) {
        int top = 0;
        for_each_bin(re, im, n, scale, magnitude_cap, [&](long i, int whole, int half) {
            store(capped + 2 * i, static_cast<uint16_t>(whole | half << 8));
            top = std::max(top, std::max(whole, half));
        });
        if (top == magnitude_cap)
            for_each_bin(re, im, n, scale, max_magnitude, [&](long i, int whole, int half) {
                store(full + 2 * i, whole | half << 16);
            });
    });
}

void append_line(std::vector<row_line>& lines, const std::array<int, row_line::half>& shifts)
{
    row_line next{shifts};
    while (!lines.empty() && next.shared < row_line::half &&
           shifts[next.shared] == lines.back().shifts[next.shared])
        next.shared++;
    lines.push_back(next);
}

void largest_sums(const row_set& rows, const std::vector<row_line>& lines, int count, uint8_t* tops)
{
    vectorised(
        [rows, count, tops, first = lines.data(), end = lines.data() + lines.size()](auto lanes) {
            for (long i = 0; i < count; i++) {
                stretch_sums<lanes> none{}, two{}, four{}, six{}, eight{};
                byte_vector<lanes> top{};
                for (const row_line* along = first; along < end; along++) {
                    if (along->shared < 1)
                        widen<lanes>(none, rows, *along, 0, i * stretch, two);
                    if (along->shared < 2)
                        widen<lanes>(two, rows, *along, 1, i * stretch, four);
                    if (along->shared < 3)
                        widen<lanes>(four, rows, *along, 2, i * stretch, six);
                    widen<lanes>(six, rows, *along, 3, i * stretch, eight);
                    for (const byte_vector<lanes>& sums : eight)
                        top = larger(sums, top);
                }
                tops[i] = largest_lane(top);
            }
        });
}

LORA_DTS_VECTORISED uint8_t add_rows(const row_set& rows, const row_line& along, int first, int n,
                                     uint8_t* __restrict sums)
{
    row_set r;
    for (int row = 0; row < ridge_rows; row++)
        r[row] = rows[row] + along.shift_of(row) + first;
    uint8_t top = 0;
    for (int i = 0; i < n; i++) {
        sums[i] = static_cast<uint8_t>(r[0][i] + r[1][i] + r[2][i] + r[3][i] + r[4][i] + r[5][i] +
                                       r[6][i] + r[7][i]);
        top = std::max(top, sums[i]);
    }
    return top;
}

} // namespace gr::lora_dts
