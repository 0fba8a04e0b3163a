// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/frame.h>

namespace gr::lora_dts {

/// The likelihood of every value of every data symbol. Midambles are dropped.
LORA_DTS_API soft_frame demodulate(const compensated_frame& input);

/// The most likely value of each symbol, with no regard to the code.
LORA_DTS_API std::vector<uint16_t> strongest_symbols(const soft_frame& input);

} // namespace gr::lora_dts
