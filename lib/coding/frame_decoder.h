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
    frame received; ///< not yet withheld, however doubtful
    std::vector<uint16_t> symbols{};
    /// For each symbol, the share of its block's list that agrees with it, by likelihood.
    std::vector<float> certainties{};

    /// Whether its symbols are known well enough to build on, if not yet to report.
    bool likely() const { return received.wrong_chance < 1.0 / 20; }
    /// Whether a CRC says so too.
    bool checked() const { return likely() && received.crc == crc_status::ok; }
};

/// Picks a payload from the candidates of each of a frame's blocks.
decoded_frame decode_blocks(std::vector<block_list> blocks, const frame_info& info);

/// Whether its chance of being wrong is over the limit, or over a tenth of that if it is weak or
/// has no CRC.
bool is_doubtful(const frame& received, double max_wrong_chance);
/// Marks it as bad if so.
void withhold_if_doubtful(frame& received, double max_wrong_chance);

/// The payload that `decode` would choose. It is never withheld, and its chance of being wrong is
/// not to be used: weighing the rivals is a third of the work on a damaged frame.
frame decode_unweighed(const soft_frame& input);

/// The candidates of each block.
std::vector<block_list> list_blocks(const soft_frame& input);

} // namespace gr::lora_dts
