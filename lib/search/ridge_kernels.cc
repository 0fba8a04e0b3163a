// SPDX-License-Identifier: GPL-3.0-or-later
// Compilers part I from Q before they vectorise, which costs more than the arithmetic here. So
// these work on the pairs as they lie.
#include "search/ridge_kernels.h"

#include "dsp/kernels.h"
#include "dsp/lanes.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace gr::lora_dts {
namespace {

constexpr float max_magnitude = 8000; // eight of these fit in 16 bits
constexpr int piece = 512;            // magnitudes that are made at once, in the first-level cache

/// The powers of n bins times `gain`, and between them those of the half bins. Interpolating one
/// from four bins keeps 90 % of a tone's energy, for far less than an FFT of twice the size.
[[gnu::always_inline]] inline void half_bin_powers(const cf32* bins, int n, float gain,
                                                   float* powers)
{
    const float half_gain = gain / (2 + 2.F / 9); // so that noise has the same power in both
    const floats gains = {gain, half_gain, gain, half_gain, gain, half_gain, gain, half_gain};
    const floats most = floats{} + max_magnitude * max_magnitude;
    for (const cf32* x = bins; x < bins + n; x += lanes / 2, powers += lanes) {
        floats whole = *floats_at(x);
        floats half =
            whole - *floats_at(x + 1) + (*floats_at(x - 1) - *floats_at(x + 2)) * (1.F / 3);
        whole *= whole;
        half *= half;
        const floats crossed = __builtin_shufflevector(half, whole, 0, 9, 2, 11, 4, 13, 6, 15);
        const floats both =
            gains * (__builtin_shufflevector(whole, half, 0, 9, 2, 11, 4, 13, 6, 15) +
                     __builtin_shufflevector(crossed, crossed, 1, 0, 3, 2, 5, 4, 7, 6));
        *reinterpret_cast<unaligned_floats*>(powers) = both < most ? both : most;
    }
}

using bytes = uint8_t __attribute__((vector_size(sizeof(floats))));
typedef bytes unaligned_bytes __attribute__((aligned(1), may_alias)); // see unaligned_floats
using stretch_sums = bytes[stretch / sizeof(bytes)];

/// Adds to `inner` the two rows that lie `depth` from the middle.
[[gnu::always_inline]] inline void widen(const stretch_sums& inner, const row_set& rows,
                                         const row_line& along, int depth, long place,
                                         stretch_sums& out)
{
    const uint8_t *older = rows[row_line::half - 1 - depth] + place - along.shifts[depth],
                  *newer = rows[row_line::half + depth] + place + along.shifts[depth];
    for (size_t i = 0; i < stretch / sizeof(bytes); i++)
        out[i] = inner[i] + reinterpret_cast<const unaligned_bytes*>(older)[i] +
                 reinterpret_cast<const unaligned_bytes*>(newer)[i];
}

} // namespace

LORA_DTS_VECTORISED float dechirp_window(const cf32* samples, bool conjugate, const cf32* reference,
                                         int n, cf32* out)
{
    const floats signs = {1, -1, 1, -1, 1, -1, 1, -1};
    floats sums[2] = {}; // or each addition would wait for the last
    for (int i = 0; i < n;) {
        for (floats& sum : sums) {
            const floats x = *floats_at(samples + i), r = *floats_at(reference + i);
            sum += x * x;
            const floats by_real = x * __builtin_shufflevector(r, r, 0, 0, 2, 2, 4, 4, 6, 6);
            const floats by_imag = __builtin_shufflevector(x, x, 1, 0, 3, 2, 5, 4, 7, 6) *
                                   __builtin_shufflevector(r, r, 1, 1, 3, 3, 5, 5, 7, 7);
            *floats_at(out + i) = conjugate ? by_imag + signs * by_real : by_real - signs * by_imag;
            i += lanes / 2;
        }
    }
    float total = 0;
    for (int lane = 0; lane < lanes; lane++)
        total += sums[0][lane] + sums[1][lane];
    return total;
}

LORA_DTS_VECTORISED void quantise(const cf32* bins, int n, float scale, uint16_t* full,
                                  uint8_t* capped)
{
    alignas(64) float powers[piece];
    const auto size_of = [&](int i) {
        // NOLINTNEXTLINE(bugprone-incorrect-roundings): never negative, and lround is a call.
        return static_cast<uint16_t>(static_cast<int>(std::sqrt(powers[i]) + 0.5F));
    };
    for (int first = 0; first < 2 * n; first += piece) {
        const int count = std::min(piece, 2 * n - first);
        half_bin_powers(bins + first / 2, count / 2, scale * scale, powers);
        uint8_t top = 0;
        for (int i = 0; i < count; i++) {
            capped[first + i] = static_cast<uint8_t>(std::min<uint16_t>(size_of(i), magnitude_cap));
            top = std::max(top, capped[first + i]);
        }
        if (top == magnitude_cap)
            for (int i = 0; i < count; i++)
                full[first + i] = size_of(i);
    }
}

void append_line(std::vector<row_line>& lines, const std::array<int, row_line::half>& shifts)
{
    row_line next{shifts};
    while (!lines.empty() && next.shared < row_line::half &&
           shifts[next.shared] == lines.back().shifts[next.shared])
        next.shared++;
    lines.push_back(next);
}

LORA_DTS_VECTORISED void pool(const uint8_t* capped, int n, uint8_t* __restrict pooled)
{
    for (long j = 0; j < n; j++) {
        // As pairs of bytes, which need no shuffles.
        uint16_t low = 0, high = 0;
        std::memcpy(&low, capped + 2 * j - 1, sizeof low);
        std::memcpy(&high, capped + 2 * j + 1, sizeof high);
        pooled[j] = static_cast<uint8_t>(std::max(std::max<uint16_t>(low & 0xFF, high & 0xFF),
                                                  std::max<uint16_t>(low >> 8, high >> 8)));
    }
}

std::vector<row_line> pooled_lines(const std::vector<row_line>& lines)
{
    std::vector<row_line> fewer;
    for (size_t first = 0; first < lines.size(); first += 2) {
        const row_line &one = lines[first], &other = lines[std::min(first + 1, lines.size() - 1)];
        std::array<int, row_line::half> shifts{};
        for (int i = 0; i < row_line::half; i++)
            shifts[i] =
                static_cast<int>(std::floor(std::max(one.shifts[i], other.shifts[i]) / 2.0));
        append_line(fewer, shifts);
    }
    return fewer;
}

LORA_DTS_VECTORISED void largest_sums(const row_set& rows, const std::vector<row_line>& lines,
                                      int count, uint8_t* __restrict tops)
{
    for (long place = 0; place < long{count} * stretch; place += stretch) {
        stretch_sums none{}, two{}, four{}, six{}, eight{};
        bytes top{};
        for (const row_line& along : lines) {
            if (along.shared < 1)
                widen(none, rows, along, 0, place, two);
            if (along.shared < 2)
                widen(two, rows, along, 1, place, four);
            if (along.shared < 3)
                widen(four, rows, along, 2, place, six);
            widen(six, rows, along, 3, place, eight);
            for (const bytes& sums : eight)
                top = sums > top ? sums : top;
        }
        uint8_t each[sizeof(top)], most = 0;
        std::memcpy(each, &top, sizeof(top));
        for (const uint8_t sum : each)
            most = std::max(most, sum);
        *tops++ = most;
    }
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
