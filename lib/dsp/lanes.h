// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// For the loops that compilers vectorise poorly by themselves.

#include <gnuradio/lora_dts/api.h>

namespace gr::lora_dts {

inline constexpr int lanes = 8; // a wider vector than the processor's own would be kept in memory
using floats = float __attribute__((vector_size(lanes * sizeof(float))));

/// The same at any address. Only a pointer that is spelt so keeps that: GCC loses it in `auto`, and
/// Clang in an alias or a reference.
typedef floats unaligned_floats __attribute__((aligned(alignof(float)), may_alias));

/// Four samples.
inline const unaligned_floats* floats_at(const cf32* first)
{
    return reinterpret_cast<const unaligned_floats*>(first);
}
inline unaligned_floats* floats_at(cf32* first)
{
    return reinterpret_cast<unaligned_floats*>(first);
}

/// The order in which the cheapest shuffles leave eight samples. It is its own inverse.
inline constexpr int sample_of_lane[lanes] = {0, 1, 4, 5, 2, 3, 6, 7};

/// Eight samples with I and Q apart, in that order. They fill one line of the cache.
struct alignas(2 * sizeof(floats)) split_samples {
    floats re, im;

    [[gnu::always_inline]] void load(const cf32* first)
    {
        const floats low = *floats_at(first), high = *floats_at(first + lanes / 2);
        re = __builtin_shufflevector(low, high, 0, 2, 8, 10, 4, 6, 12, 14);
        im = __builtin_shufflevector(low, high, 1, 3, 9, 11, 5, 7, 13, 15);
    }

    [[gnu::always_inline]] void store(cf32* first) const
    {
        *floats_at(first) = __builtin_shufflevector(re, im, 0, 8, 1, 9, 4, 12, 5, 13);
        *floats_at(first + lanes / 2) = __builtin_shufflevector(re, im, 2, 10, 3, 11, 6, 14, 7, 15);
    }

    [[gnu::always_inline]] void operator*=(const split_samples& other)
    {
        const floats real = re * other.re - im * other.im;
        im = re * other.im + im * other.re;
        re = real;
    }
};

} // namespace gr::lora_dts
