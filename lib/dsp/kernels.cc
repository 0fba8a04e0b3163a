// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/kernels.h"

#include "dsp/lanes.h"

#include <algorithm>
#include <cmath>

namespace gr::lora_dts {

moments sum_moments(const cf32* x, size_t n)
{
    return vectorised([=](auto lanes) {
        constexpr size_t each = lanes / 2; // samples in a vector
        // The ramp of two vectors is their sum times the first one's index, and a fixed part.
        floats<lanes> even{}, odd{}, ramp{};
        size_t i = 0;
        for (; i + 2 * each <= n; i += 2 * each) {
            const auto a = load<floats<lanes>>(x + i), b = load<floats<lanes>>(x + i + each);
            even += a;
            odd += b;
            ramp += (a + b) * static_cast<float>(static_cast<int>(i));
        }
        if (i + each <= n) {
            even += load<floats<lanes>>(x + i);
            ramp += load<floats<lanes>>(x + i) * static_cast<float>(static_cast<int>(i));
            i += each;
        }
        ramp += (even + odd) * counting<lanes, 2>() + odd * static_cast<float>(each);
        moments sums{sum_of_samples(even + odd), sum_of_samples(ramp)};
        for (; i < n; i++)
            sums = {sums.sum + x[i], sums.ramp + x[i] * static_cast<float>(static_cast<int>(i))};
        return sums;
    });
}

float energy(const float* x, const float* y, size_t n)
{
    return vectorised([=](auto lanes) {
        floats<lanes> sums{};
        size_t i = 0;
        for (; i + lanes <= n; i += lanes)
            sums += split_samples<lanes>{load<floats<lanes>>(x + i), load<floats<lanes>>(y + i)}
                        .powers();
        float sum = sum_of_lanes(sums);
        for (; i < n; i++)
            sum += x[i] * x[i] + y[i] * y[i];
        return sum;
    });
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

cf32 correlate(const cf32* x, const cf32* y, size_t n)
{
    return vectorised([=](auto lanes) {
        floats<lanes> straight{}, crossed{};
        size_t i = 0;
        for (; i + lanes / 2 <= n; i += lanes / 2) {
            const auto a = load<floats<lanes>>(x + i), b = load<floats<lanes>>(y + i);
            straight += a * b;
            crossed += a * swap_pairs(b);
        }
        const cf32 imag = sum_of_samples(crossed);
        cf32 sum{sum_of_lanes(straight), imag.imag() - imag.real()};
        for (; i < n; i++)
            sum += x[i] * std::conj(y[i]);
        return sum;
    });
}

void add_scaled(const cf32* x, cf32 gain, cf32* out, size_t n)
{
    vectorised([=](auto lanes) {
        const floats<lanes> imag = floats<lanes>{} + gain.imag();
        const floats<lanes> by_other = shuffle<in_turn<0>>(-imag, imag);
        size_t i = 0;
        for (; i + lanes / 2 <= n; i += lanes / 2) {
            const auto a = load<floats<lanes>>(x + i);
            store(out + i,
                  load<floats<lanes>>(out + i) + a * gain.real() + swap_pairs(a) * by_other);
        }
        for (; i < n; i++)
            out[i] += gain * x[i];
    });
}

LORA_DTS_VECTORISED void weigh(const cf32* x, const float* weights, int n, cf32* out)
{
    const auto* in = reinterpret_cast<const float*>(x);
    auto* y = reinterpret_cast<float*>(out);
#pragma omp simd
    for (long i = 0; i < n; i++) {
        y[2 * i] = in[2 * i] * weights[i];
        y[2 * i + 1] = in[2 * i + 1] * weights[i];
    }
}

LORA_DTS_VECTORISED void conjugates(const cf32* x, size_t n, cf32* out)
{
    // As words, of which the compiler would not part I from Q.
    static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the top bit is the sign of Q");
    for (size_t i = 0; i < n; i++)
        store(out + i, load<uint64_t>(x + i) ^ uint64_t{1} << 63);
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
