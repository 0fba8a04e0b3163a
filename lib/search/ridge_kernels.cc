// SPDX-License-Identifier: GPL-3.0-or-later
// Compilers part I from Q before they vectorise, which costs more than the arithmetic here. So
// these work on the pairs as they lie.
#include "search/ridge_kernels.h"

#include "dsp/kernels.h"
#include "dsp/lanes.h"

#include <algorithm>
#include <cmath>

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
        floats whole = floats_at(x);
        floats half = whole - floats_at(x + 1) + (floats_at(x - 1) - floats_at(x + 2)) * (1.F / 3);
        whole *= whole;
        half *= half;
        const floats crossed = __builtin_shufflevector(half, whole, 0, 9, 2, 11, 4, 13, 6, 15);
        const floats both =
            gains * (__builtin_shufflevector(whole, half, 0, 9, 2, 11, 4, 13, 6, 15) +
                     __builtin_shufflevector(crossed, crossed, 1, 0, 3, 2, 5, 4, 7, 6));
        *reinterpret_cast<floats*>(powers) = both < most ? both : most;
    }
}

[[gnu::always_inline]] inline uint8_t row_sum(const uint8_t* const* rows, int i)
{
    return static_cast<uint8_t>(rows[0][i] + rows[1][i] + rows[2][i] + rows[3][i] + rows[4][i] +
                                rows[5][i] + rows[6][i] + rows[7][i]);
}

} // namespace

LORA_DTS_VECTORISED float dechirp_window(const cf32* samples, bool conjugate, const cf32* reference,
                                         int n, cf32* out)
{
    const floats signs = {1, -1, 1, -1, 1, -1, 1, -1};
    floats sums[2] = {}; // or each addition would wait for the last
    for (int i = 0; i < n;) {
        for (floats& sum : sums) {
            const floats x = floats_at(samples + i), r = floats_at(reference + i);
            sum += x * x;
            const floats by_real = x * __builtin_shufflevector(r, r, 0, 0, 2, 2, 4, 4, 6, 6);
            const floats by_imag = __builtin_shufflevector(x, x, 1, 0, 3, 2, 5, 4, 7, 6) *
                                   __builtin_shufflevector(r, r, 1, 1, 3, 3, 5, 5, 7, 7);
            floats_at(out + i) = conjugate ? by_imag + signs * by_real : by_real - signs * by_imag;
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

LORA_DTS_VECTORISED void add_rows(const uint8_t* const* rows, int n, uint8_t* __restrict sums)
{
    for (int i = 0; i < n; i++)
        sums[i] = row_sum(rows, i);
}

LORA_DTS_VECTORISED uint8_t largest_row_sum(const uint8_t* const* rows, int n)
{
    uint8_t top = 0;
    for (int i = 0; i < n; i++)
        top = std::max(top, row_sum(rows, i));
    return top;
}

} // namespace gr::lora_dts
