// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/api.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>

// Marks a loop that VOLK has no kernel for. It is compiled once per instruction set, and the
// loader picks the best that the processor has.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define LORA_DTS_VECTORISED                                                                        \
    __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#define LORA_DTS_CHOOSES_INSTRUCTIONS
#else
#define LORA_DTS_VECTORISED
#endif

namespace gr::lora_dts {

inline constexpr double pi = 3.14159265358979323846;
inline constexpr double two_pi = 2 * pi;

/// A phase in cycles at sample i: phase + freq * i + rate * i^2 / 2.
struct sweep {
    double phase = 0;
    double freq = 0;
    double rate = 0;

    double at(double i) const { return phase + (freq + 0.5 * rate * i) * i; }
    /// The same sweep with sample `i` as its origin.
    sweep from(double i) const { return {at(i), freq + rate * i, rate}; }
    sweep operator+(const sweep& o) const
    {
        return {phase + o.phase, freq + o.freq, rate + o.rate};
    }
    sweep operator-() const { return {-phase, -freq, -rate}; }
};

/// out[i] = in[i] * exp(j 2 pi s.at(i)), to 2e-4 rad and 2e-5 of its size however long the run.
/// `out` may be `in`.
void mix(const cf32* in, cf32* out, size_t n, const sweep& s);

/// out[i] = exp(j 2 pi s.at(i)), of exactly unit size.
void generate(cf32* out, size_t n, const sweep& s);

/// The sums of x[i] and of i * x[i].
struct moments {
    cf32 sum;
    cf32 ramp;
};
moments sum_moments(const cf32* x, size_t n);

/// The sum of x[i]^2 + y[i]^2.
float energy(const float* x, const float* y, size_t n);
/// The sum of |x[i]|^2.
inline float energy(const cf32* x, size_t n)
{
    const auto* parts = reinterpret_cast<const float*>(x);
    return energy(parts, parts + n, n);
}

/// The sums of |x[i]|^2 and of |x[i]|^4.
struct power_moments {
    double second;
    double fourth;
};
power_moments sum_power_moments(const cf32* x, size_t n);

/// The sum of x[i] * conj(y[i]).
cf32 correlate(const cf32* x, const cf32* y, size_t n);

/// out[i] += gain * x[i].
void add_scaled(const cf32* x, cf32 gain, cf32* out, size_t n);

/// out[i] = x[i] * weights[i].
void weigh(const cf32* x, const float* weights, int n, cf32* out);

/// out[i] = conj(x[i]).
void conjugates(const cf32* x, size_t n, cf32* out);

/// out[i] = |x[i]|.
void magnitudes(const cf32* x, float* out, size_t n);

/// Bit i is set if x[i] >= floor, for n up to 32.
uint32_t mask_above(const float* x, uint32_t n, float floor);

/// Calls found(i) for each x[i] >= floor. They are few and far apart, which a branch on each
/// value would predict badly.
template <typename Found>
void for_each_above(const float* x, size_t n, float floor, Found found)
{
    const auto size = static_cast<uint32_t>(n);
    for (uint32_t start = 0; start < size; start += 32)
        for (uint32_t mask = mask_above(x + start, std::min(32U, size - start), floor); mask;
             mask &= mask - 1)
            found(static_cast<int>(start) + __builtin_ctz(mask));
}

/// The largest of n >= 1 values, none of them NaN.
float largest(const float* x, size_t n);
size_t index_of_largest(const float* x, size_t n);

/// Whether every value is a number under 1e30 in size, so that sums of them stay finite too.
bool all_finite(const float* x, size_t n);

} // namespace gr::lora_dts
