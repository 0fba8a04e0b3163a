// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/frame_format.h>

#include <cstdint>
#include <vector>

namespace gr::lora_dts {

/// Data symbols for 0 to 255 bytes, as chips send them: a textbook value is one higher, mod 2^SF.
/// The last block is padded with zeros.
LORA_DTS_API std::vector<uint16_t> encode(const std::vector<uint8_t>& payload,
                                          const frame_format& format);

/// The same, with the last block padded by the low nibbles of `filling`, as far as it reaches. Real
/// chips pad with whatever their buffer holds.
LORA_DTS_API std::vector<uint16_t> encode(const std::vector<uint8_t>& payload,
                                          const frame_format& format,
                                          const std::vector<uint8_t>& filling);

/// A pilot (symbol 0) after every `interval` symbols, none after the last. 0 inserts none.
LORA_DTS_API std::vector<uint16_t> insert_midambles(const std::vector<uint16_t>& symbols,
                                                    int interval);

} // namespace gr::lora_dts
