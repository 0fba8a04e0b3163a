// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/kernels.h"

#include <algorithm>
#include <cmath>

namespace gr::lora_dts {

template <typename T>
constexpr T square(T x)
{
    return x * x;
}

/// The upper one, if there are two. `values` must not be empty.
template <typename Values>
typename Values::value_type median(Values values)
{
    const auto middle = values.begin() + static_cast<long>(values.size() / 2);
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

/// Unlike std::norm, which may take a square root and square it again.
inline float power(cf32 z) { return z.real() * z.real() + z.imag() * z.imag(); }
inline float magnitude(cf32 z) { return std::sqrt(power(z)); }

/// Into [-0.5, 0.5].
inline double wrap_cycles(double cycles) { return cycles - std::rint(cycles); }

inline cf32 phasor(double cycles)
{
    return std::polar(1.F, static_cast<float>(two_pi * wrap_cycles(cycles)));
}

/// log(e^a + e^b)
inline double log_sum(double a, double b)
{
    return std::max(a, b) + std::log1p(std::exp(-std::abs(a - b)));
}

/// The logarithm of the Bessel function I0, to 0.003. std::cyl_bessel_i overflows and is slow.
inline double log_i0(double x)
{
    if (x > 5)
        return x - 0.5 * std::log(two_pi * x) + 1 / (8 * x - 4);
    double sum = 1;
    for (int k = 9; k > 0; k--)
        sum = 1 + sum * x * x / (4 * k * k);
    return std::log(sum);
}

inline double sinc(double x) { return x == 0 ? 1 : std::sin(pi * x) / (pi * x); }

/// The window, from -1 to 1, of a filter that stops 60 dB.
inline double kaiser_60_db(double x)
{
    constexpr double beta = 5.65;
    return std::abs(x) < 1 ? std::exp(log_i0(beta * std::sqrt(1 - x * x)) - log_i0(beta)) : 0;
}

/// The phase of upchirp 0 of `n` chips, against the sample.
inline sweep upchirp_sweep(int n, int oversampling)
{
    return {0, -0.5 / oversampling, 1.0 / (n * square(oversampling))};
}

} // namespace gr::lora_dts
