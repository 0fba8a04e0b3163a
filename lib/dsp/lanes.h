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

} // namespace gr::lora_dts
