// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/frame.h>

#include "coding/block_decoder.h"
#include "coding/framing.h"

namespace gr::lora_dts {

/// Drops the first blocks whose header is not valid or, if one is `expected`, not that one.
/// Returns the header of the best that is left; with none left, the list is not changed.
std::optional<frame_header> keep_valid_headers(block_list& first, const frame_format& format,
                                               const std::optional<frame_header>& expected);

/// A frame, with the symbols that it was read as. Those of the last block's padding are among them.
struct decoded_frame {
    frame received;
    /// It may still be reported as bad, if that is too little proof.
    bool passed_crc = false;
    std::vector<uint16_t> symbols{};
    /// For each symbol, the share of its block's list that agrees with it, by likelihood.
    std::vector<float> certainties{};
    /// The chance that the blocks are right which no CRC vouches for.
    double unchecked_certainty = 1;
};

/// Picks a payload from the candidates of each of a frame's blocks. It asks more of a `crowded`
/// frame, whose likelihoods are rougher and which is read many times.
decoded_frame decode_blocks(std::vector<block_list> blocks, const frame_info& info, bool crowded);

/// The candidates of each block.
std::vector<block_list> list_blocks(const soft_frame& input);

} // namespace gr::lora_dts
