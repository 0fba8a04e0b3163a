// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "track/frame_follower.h"

namespace gr::lora_dts {

/// What is known of a frame that is to be read across jumps.
struct jump_task {
    frame_format format;
    int symbols;                        ///< to read: whole blocks
    bool count_preamble;                ///< and not take the format's length
    std::optional<frame_header> header; ///< to hold the first block to
    bool whole = false;                 ///< these are all of its symbols, and the payload is wanted
    /// For each slot that has one, the log likelihood that nothing had jumped by then.
    std::vector<float> steadiness{};
};

/// Where each chirp of a frame was found.
struct frame_guide {
    preamble_track preamble;
    std::vector<guided_chirp> slots;
    double likelihood; ///< the log of that of the data's peaks, over that of peaks at random
    bool jumped;       ///< the carrier or the timing did, and not only the phase or the gain
    double doubt;      ///< the chance that the payload is another; 1 if none was found
};

/// Reads a strong frame whose carrier, timing, phase or gain may jump at any moment. Each chirp's
/// peak is measured by itself, and the code then tells values from jumps. Empty unless the frame's
/// peaks stand alone, well over the noise. `guess` needs only the rate and the rough time.
std::optional<frame_guide> read_across_jumps(const chirp_reader& reader, const track_model& model,
                                             const sync_state& guess, const jump_task& task);

} // namespace gr::lora_dts
