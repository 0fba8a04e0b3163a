// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "track/frame_follower.h"

namespace gr::lora_dts {

/// A frame's trajectory, without the chirps that another frame seems to have sent as well.
struct own_track {
    std::vector<smoothed_state> states; ///< one for each of the follower's measurements
    std::vector<bool> shared;
};

/// Every frame has the same preamble and downchirps, and the same empty symbols where it
/// is padded. Two frames on one carrier and in step add up there, which misleads the track of each.
/// So such a chirp counts only if it has the size and the phase that the other chirps predict.
///
/// The follower's symbols must be right. Empty if its own track will do, or the carrier is too
/// unsteady to predict.
std::optional<own_track> find_own_track(const frame_follower& follower);

} // namespace gr::lora_dts
