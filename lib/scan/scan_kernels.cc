// SPDX-License-Identifier: GPL-3.0-or-later
#include "scan/scan_kernels.h"

#include "dsp/kernels.h"

#include <algorithm>
#include <cstring>

namespace gr::lora_dts {
namespace {

inline uint8_t mean(uint8_t a, uint8_t b) { return static_cast<uint8_t>((a + b + 1) >> 1); }

/// The bits of a float, shifted so, rise by 8 for each doubling.
inline int eighths_of_octaves(float x)
{
    int32_t bits;
    std::memcpy(&bits, &x, sizeof bits);
    return bits >> 20;
}

inline int level_of(float power, int knee_eighths)
{
    const float rounded = power + 0.5F;
    const int above = eighths_of_octaves(rounded) - knee_eighths;
    const int level = above < 0 ? static_cast<int>(rounded) : knee_level + above;
    return level < 255 ? level : 255;
}

} // namespace

LORA_DTS_VECTORISED void weigh_up_to_one(const cf32* x, const float* weights, float scale,
                                         float least, int n, cf32* out)
{
    const auto* in = reinterpret_cast<const float*>(x);
    auto* y = reinterpret_cast<float*>(out);
#pragma omp simd
    for (long i = 0; i < n; i++) {
        const float once = scale * weights[i] < 1 ? scale * weights[i] : 1;
        const float weight = once * (once > least ? once : least);
        y[2 * i] = in[2 * i] * weight;
        y[2 * i + 1] = in[2 * i + 1] * weight;
    }
}

LORA_DTS_VECTORISED void weigh_and_add(const cf32* x, const float* weights, const cf32* y, int n,
                                       cf32* out)
{
    const auto *a = reinterpret_cast<const float*>(x), *b = reinterpret_cast<const float*>(y);
    auto* sum = reinterpret_cast<float*>(out);
#pragma omp simd
    for (long i = 0; i < n; i++) {
        sum[2 * i] = a[2 * i] * weights[i] + b[2 * i];
        sum[2 * i + 1] = a[2 * i + 1] * weights[i] + b[2 * i + 1];
    }
}

LORA_DTS_VECTORISED void mean_powers_of_four(const cf32* x, int n, float* out)
{
    const auto* f = reinterpret_cast<const float*>(x);
#pragma omp simd
    for (long i = 0; i < n; i++) {
        float sum = 0;
        for (int k = 0; k < 8; k++)
            sum += f[8 * i + k] * f[8 * i + k];
        out[i] = sum / 4;
    }
}

// Counting the smaller values of each has no branch, and is ten times as fast as std::nth_element.
LORA_DTS_VECTORISED float median_of_32(const float* x)
{
    constexpr int count = 32;
    int smaller[count] = {};
    for (int k = 0; k < count; k++) {
#pragma omp simd
        for (int i = 0; i < count; i++)
            smaller[i] += x[k] < x[i];
    }
    float lower = 0, upper = 0;
#pragma omp simd reduction(max : lower, upper)
    for (int i = 0; i < count; i++) {
        const float under = smaller[i] < count / 2 ? x[i] : 0;
        const float upto = smaller[i] <= count / 2 ? x[i] : 0;
        lower = under > lower ? under : lower;
        upper = upto > upper ? upto : upper;
    }
    return (lower + upper) / 2;
}

LORA_DTS_VECTORISED void to_levels(const cf32* bins, int n, uint8_t* levels)
{
    static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "two levels are written as one word");
    using pair = uint16_t __attribute__((may_alias, aligned(1)));
    auto* out = reinterpret_cast<pair*>(levels);
    const auto* f = reinterpret_cast<const float*>(bins);
    const int knee = eighths_of_octaves(knee_level);
    // Interpolating from four bins keeps 90 % of a tone's energy.
    constexpr float half_scale = 1 / (2 + 2.F / 9);
#pragma omp simd
    for (long i = 0; i < n; i++) {
        const long k = 2 * i;
        const float re = f[k] - f[k + 2] + (f[k - 2] - f[k + 4]) * (1.F / 3);
        const float im = f[k + 1] - f[k + 3] + (f[k - 1] - f[k + 5]) * (1.F / 3);
        out[i] = static_cast<uint16_t>(level_of(f[k] * f[k] + f[k + 1] * f[k + 1], knee) |
                                       level_of((re * re + im * im) * half_scale, knee) << 8);
    }
}

LORA_DTS_VECTORISED uint8_t average_rows(const uint8_t* const* rows, int count, int n,
                                         uint8_t* __restrict means)
{
    uint8_t top = 0;
    const uint8_t *a = rows[0], *b = rows[1];
    if (count == 2) {
        for (int i = 0; i < n; i++)
            top = std::max(top, means[i] = mean(a[i], b[i]));
        return top;
    }
    const uint8_t *c = rows[2], *d = rows[3];
    if (count == 4) {
        for (int i = 0; i < n; i++)
            top = std::max(top, means[i] = mean(mean(a[i], b[i]), mean(c[i], d[i])));
        return top;
    }
    const uint8_t *e = rows[4], *f = rows[5], *g = rows[6], *h = rows[7];
    for (int i = 0; i < n; i++)
        top = std::max(top, means[i] = mean(mean(mean(a[i], b[i]), mean(c[i], d[i])),
                                            mean(mean(e[i], f[i]), mean(g[i], h[i]))));
    return top;
}

} // namespace gr::lora_dts
