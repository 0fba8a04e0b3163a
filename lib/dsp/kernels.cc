// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/kernels.h"

#include "dsp/lanes.h"

#include <algorithm>
#include <cmath>

namespace gr::lora_dts {
namespace {

constexpr size_t each = lanes / 2; // samples in a vector

/// The sum of four samples.
[[gnu::always_inline]] inline cf32 total(const floats& x)
{
    const floats two = x + __builtin_shufflevector(x, x, 4, 5, 6, 7, 0, 1, 2, 3);
    const floats one = two + __builtin_shufflevector(two, two, 2, 3, 0, 1, 6, 7, 4, 5);
    return {one[0], one[1]};
}

} // namespace

LORA_DTS_VECTORISED moments sum_moments(const cf32* x, size_t n)
{
    // The ramp of 16 samples is their sum times the first one's index, and a part that is fixed.
    constexpr size_t together = 4;
    constexpr floats within = {0, 0, 1, 1, 2, 2, 3, 3};
    floats sums[together] = {}, ramp{};
    size_t i = 0;
    for (; i + together * each <= n; i += together * each) {
        floats all{};
        for (size_t k = 0; k < together; k++) {
            sums[k] += *floats_at(x + i + k * each);
            all += *floats_at(x + i + k * each);
        }
        ramp += all * static_cast<float>(static_cast<int>(i));
    }
    floats sum{};
    for (size_t k = 0; k < together; k++) {
        sum += sums[k];
        ramp += sums[k] * (within + static_cast<float>(k * each));
    }
    for (; i + each <= n; i += each) {
        sum += *floats_at(x + i);
        ramp += *floats_at(x + i) * (within + static_cast<float>(static_cast<int>(i)));
    }
    moments result{total(sum), total(ramp)};
    for (; i < n; i++)
        result = {result.sum + x[i], result.ramp + x[i] * static_cast<float>(static_cast<int>(i))};
    return result;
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
    floats straight{}, crossed{};
    size_t i = 0;
    for (; i + each <= n; i += each) {
        const floats a = *floats_at(x + i), b = *floats_at(y + i);
        straight += a * b;
        crossed += a * __builtin_shufflevector(b, b, 1, 0, 3, 2, 5, 4, 7, 6);
    }
    const cf32 real = total(straight), imag = total(crossed);
    cf32 sum{real.real() + real.imag(), imag.imag() - imag.real()};
    for (; i < n; i++)
        sum += x[i] * std::conj(y[i]);
    return sum;
}

LORA_DTS_VECTORISED void add_scaled(const cf32* x, cf32 gain, cf32* out, size_t n)
{
    const floats by_other = floats{-1, 1, -1, 1, -1, 1, -1, 1} * gain.imag();
    size_t i = 0;
    for (; i + each <= n; i += each) {
        const floats a = *floats_at(x + i);
        *floats_at(out + i) = *floats_at(out + i) + a * gain.real() +
                              __builtin_shufflevector(a, a, 1, 0, 3, 2, 5, 4, 7, 6) * by_other;
    }
    for (; i < n; i++)
        out[i] += gain * x[i];
}

LORA_DTS_VECTORISED void magnitudes(const cf32* x, float* out, size_t n)
{
    const auto* f = reinterpret_cast<const float*>(x);
#pragma omp simd
    for (size_t i = 0; i < n; i++)
        out[i] = std::sqrt(f[2 * i] * f[2 * i] + f[2 * i + 1] * f[2 * i + 1]);
}

LORA_DTS_VECTORISED uint32_t mask_above(const float* x, uint32_t n, float floor)
{
    uint32_t mask = 0;
#pragma omp simd reduction(| : mask)
    for (uint32_t i = 0; i < n; i++)
        mask |= static_cast<uint32_t>(x[i] >= floor) << i;
    return mask;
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
