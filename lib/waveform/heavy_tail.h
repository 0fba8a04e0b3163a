// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Other frames put peaks in a dechirped spectrum, so its bins are not Gaussian noise, and a strong
// bin is no longer proof of anything. They are taken to follow Student's t distribution, with the
// spectrum's own power and kurtosis. Its `tail`, 1 - 2 / kurtosis, is 0 for noise and under 1.

#include <algorithm>
#include <cmath>

namespace gr::lora_dts {

/// What a spectrum holds besides the wanted symbol.
struct background {
    float noise; ///< mean power of a bin
    float tail;  ///< as measured, so it scatters around 0 for noise
};

/// Minus the log density of a bin whose power is `x` times the mean, but for a constant.
inline double surprise(double x, double tail)
{
    return tail > 0 ? (2 + 1 / tail) * std::log1p(tail * x) : x;
}

/// The log likelihood that such a bin holds the symbol, given what it would be in Gaussian noise.
/// That is x less the power that is left once the symbol is taken out.
inline double tempered(double gaussian, double x, double tail)
{
    return tail > 0 ? surprise(x, tail) - surprise(std::max(x - gaussian, 0.0), tail) : gaussian;
}

} // namespace gr::lora_dts
