// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/frame.h>

#include "coding/block_decoder.h"

namespace gr::lora_dts {

/// The odds that another payload was sent than the one made of candidate `ranks[b]` of each block
/// b, given that this one passes the CRC or that there is none.
///
/// They are the likelihood of all other payloads that would pass too, over its own. LoRa's CRC
/// passes far more than one in 65536 of the likeliest errors: it adds the last two payload bytes in
/// unchanged, and these often share a block with it. So the CRC is worked out for every listed
/// rival, and for every one that differs in the fewest symbols or in one more.
double wrong_odds(const std::vector<block_list>& blocks, const std::vector<size_t>& ranks,
                  const frame_info& info);

} // namespace gr::lora_dts
