// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// For the loops that compilers vectorise poorly by themselves.

#include <gnuradio/lora_dts/api.h>

namespace gr::lora_dts {

inline constexpr int lanes = 8; // a wider vector than the processor's own would be kept in memory
using floats = float __attribute__((vector_size(lanes * sizeof(float)), aligned(4), may_alias));

/// Four samples.
inline const floats& floats_at(const cf32* first)
{
    return *reinterpret_cast<const floats*>(first);
}
inline floats& floats_at(cf32* first) { return *reinterpret_cast<floats*>(first); }

/// Multiplies four samples by four, as they lie in pairs. A vector is not returned, since how that
/// is done depends on the instruction set.
[[gnu::always_inline]] inline void multiply(floats& x, const floats& by)
{
    constexpr floats signs = {-1, 1, -1, 1, -1, 1, -1, 1};
    x = x * __builtin_shufflevector(by, by, 0, 0, 2, 2, 4, 4, 6, 6) +
        signs * (__builtin_shufflevector(x, x, 1, 0, 3, 2, 5, 4, 7, 6) *
                 __builtin_shufflevector(by, by, 1, 1, 3, 3, 5, 5, 7, 7));
}

} // namespace gr::lora_dts
