// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cancel/replica.h"
#include "track/frame_reader.h"

namespace gr::lora_dts {

/// The chirps of a reading that are sure enough to subtract, along their smoothed trajectory: all
/// of a frame with a good CRC, and of any other the preamble and the symbols of its sure blocks.
std::vector<known_chirp> sure_chirps(const frame_reading& reading);

} // namespace gr::lora_dts
