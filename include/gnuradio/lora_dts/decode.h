// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/frame.h>

namespace gr::lora_dts {

/// The most likely payload that passes the CRC, if there is one. It is `bad` all the same if its
/// chance of being wrong is over the limit.
LORA_DTS_API frame decode(const soft_frame& input, double max_wrong_chance);
LORA_DTS_API frame decode(const soft_frame& input);

/// Decodes symbols that were decided elsewhere: chip values, with no midambles. Reduced-rate ones
/// may be a bin off. `payload_bytes` is for frames with no header. Throws if there are too few
/// symbols or no valid header.
LORA_DTS_API frame decode_symbols(const std::vector<uint16_t>& symbols, frame_format format,
                                  int payload_bytes = 0);

} // namespace gr::lora_dts
