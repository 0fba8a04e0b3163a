// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "track/frame_follower.h"

namespace gr::lora_dts {

/// How much work a frame gets. Each level does all that the one before it does.
enum class effort {
    lone,      ///< one reading only if other frames' peaks show, since those are the likelier cause
    all,       ///< every way of reading it, each until it has lost lock for good
    to_the_end ///< every chirp is read, even so
};

/// A frame, followed to its end and decoded.
struct frame_reading {
    frame_follower follower;
    compensated_frame output;
    decoded_frame decoded{};
    std::vector<smoothed_state> track{}; ///< one for each of the follower's measurements
    std::vector<double> evidence{};      ///< after each block
    std::vector<bool> locked{};          ///< for each block

    /// Whether no block lost lock.
    bool steady() const { return std::count(locked.begin(), locked.end(), false) == 0; }
    /// Whether the phases fit, as they do only at the right place and with a steady carrier.
    bool coherent() const;
};

/// Reads a frame the likeliest way, and other ways if that fails. docs/receiver.md lists them.
/// The samples are those of `chirps`, not of `found`.
frame_reading read_frame(const chirp_reader& chirps, const detected_frame& found,
                         const sync_state& guess, effort allowed);

} // namespace gr::lora_dts
