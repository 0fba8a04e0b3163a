// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/kernels.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::lora_dts {
namespace {

// Phase restarts from double precision this often, which keeps float phase below 64 cycles.
constexpr int run = 128;
constexpr int lanes = 16; // floats in the widest vector

/// x less the nearest integer, for |x| < 2^31. Unlike rint, it vectorises with plain SSE2 too.
template <typename T>
inline T wrap(T x)
{
    return x - static_cast<T>(static_cast<int>(x + std::copysign(T(0.5), x)));
}

/// Taylor series of the half angle, doubled: no branch, and an error under 1e-5.
inline void sincos_cycles(float cycles, float& sine, float& cosine)
{
    const float x = wrap(cycles) * static_cast<float>(pi);
    const float y = x * x;
    const float s =
        x * (1 + y * (-1.f / 6 + y * (1.f / 120 + y * (-1.f / 5040 + y * (1.f / 370800)))));
    const float c =
        1 +
        y * (-0.5f + y * (1.f / 24 + y * (-1.f / 720 + y * (1.f / 40320 - y * (1.f / 3696000)))));
    sine = 2 * s * c;
    cosine = c * c - s * s;
}

/// Turns `count` samples, of which the first is number `first` of its run.
[[gnu::always_inline]] inline void turn(const cf32* in, cf32* out, int first, int count,
                                        float phase, float freq, float half_rate)
{
    const auto* x = reinterpret_cast<const float*>(in);
    auto* y = reinterpret_cast<float*>(out);
#pragma omp simd
    for (int i = 0; i < count; i++) {
        const auto t = static_cast<float>(first + i);
        float sine, cosine;
        sincos_cycles(phase + (freq + half_rate * t) * t, sine, cosine);
        const float re = x[2 * i], im = x[2 * i + 1];
        y[2 * i] = re * cosine - im * sine;
        y[2 * i + 1] = re * sine + im * cosine;
    }
}

} // namespace

LORA_DTS_VECTORISED void mix(const cf32* in, cf32* out, size_t n, const sweep& s)
{
    for (size_t done = 0; done < n; done += run) {
        const sweep local = s.from(static_cast<double>(done));
        const auto phase = static_cast<float>(local.phase - std::rint(local.phase));
        const auto freq = static_cast<float>(local.freq - std::rint(local.freq));
        const auto half_rate = static_cast<float>(0.5 * local.rate);
        const int count = static_cast<int>(std::min<size_t>(run, n - done));
        const int whole = count / lanes * lanes;
        turn(in + done, out + done, 0, whole, phase, freq, half_rate);
        if (whole < count) {
            // One more vector is much faster than the last few samples one by one.
            std::array<cf32, lanes> rest{};
            std::copy(in + done + whole, in + done + count, rest.begin());
            turn(rest.data(), rest.data(), whole, lanes, phase, freq, half_rate);
            std::copy_n(rest.begin(), count - whole, out + done + whole);
        }
    }
}

void generate(cf32* out, size_t n, const sweep& s)
{
    std::fill_n(out, n, cf32(1));
    mix(out, out, n, s);
}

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
