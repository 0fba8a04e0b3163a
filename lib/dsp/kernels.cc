// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/kernels.h"

#include <algorithm>
#include <cmath>

namespace gr::lora_dts {

LORA_DTS_VECTORISED moments sum_moments(const cf32* x, size_t n)
{
    const auto* f = reinterpret_cast<const float*>(x);
    const int count = static_cast<int>(n);
    float re = 0, im = 0, ramp_re = 0, ramp_im = 0;
#pragma omp simd reduction(+ : re, im, ramp_re, ramp_im)
    for (int i = 0; i < count; i++) {
        re += f[2 * i];
        im += f[2 * i + 1];
        ramp_re += static_cast<float>(i) * f[2 * i];
        ramp_im += static_cast<float>(i) * f[2 * i + 1];
    }
    return {{re, im}, {ramp_re, ramp_im}};
}

LORA_DTS_VECTORISED float energy(const cf32* x, size_t n)
{
    const auto* f = reinterpret_cast<const float*>(x);
    // Two sums, or each addition would wait for the last.
    float first = 0, second = 0;
#pragma omp simd reduction(+ : first, second)
    for (size_t i = 0; i < n; i++) {
        first += f[i] * f[i];
        second += f[n + i] * f[n + i];
    }
    return first + second;
}

LORA_DTS_VECTORISED power_moments sum_power_moments(const cf32* x, size_t n)
{
    const auto* f = reinterpret_cast<const float*>(x);
    double second = 0, fourth = 0;
#pragma omp simd reduction(+ : second, fourth)
    for (size_t i = 0; i < n; i++) {
        const double power = f[2 * i] * f[2 * i] + f[2 * i + 1] * f[2 * i + 1];
        second += power;
        fourth += power * power;
    }
    return {second, fourth};
}

LORA_DTS_VECTORISED cf32 correlate(const cf32* x, const cf32* y, size_t n)
{
    const auto *a = reinterpret_cast<const float*>(x), *b = reinterpret_cast<const float*>(y);
    float re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
    for (size_t i = 0; i < n; i++) {
        re += a[2 * i] * b[2 * i] + a[2 * i + 1] * b[2 * i + 1];
        im += a[2 * i + 1] * b[2 * i] - a[2 * i] * b[2 * i + 1];
    }
    return {re, im};
}

LORA_DTS_VECTORISED void add_scaled(const cf32* x, cf32 gain, cf32* out, size_t n)
{
    const auto* a = reinterpret_cast<const float*>(x);
    auto* sum = reinterpret_cast<float*>(out);
    const float c = gain.real(), s = gain.imag();
#pragma omp simd
    for (size_t i = 0; i < n; i++) {
        sum[2 * i] += a[2 * i] * c - a[2 * i + 1] * s;
        sum[2 * i + 1] += a[2 * i] * s + a[2 * i + 1] * c;
    }
}

LORA_DTS_VECTORISED float largest(const float* x, size_t n)
{
    float top = x[0];
#pragma omp simd reduction(max : top)
    for (size_t i = 0; i < n; i++)
        top = x[i] > top ? x[i] : top;
    return top;
}

LORA_DTS_VECTORISED size_t index_of_largest(const float* x, size_t n)
{
    const float top = largest(x, n);
    int index = 0;
    for (int i = 0; i < static_cast<int>(n); i++)
        index = std::max(index, x[i] == top ? i : 0);
    return index;
}

LORA_DTS_VECTORISED bool all_finite(const float* x, size_t n)
{
    int finite = 1;
    for (size_t i = 0; i < n; i++)
        finite &= std::abs(x[i]) < 1e30F;
    return finite != 0;
}

} // namespace gr::lora_dts
