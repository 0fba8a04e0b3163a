// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// A jump of the carrier or the timing shifts all later values. The parity of the blocks after it
// shows that, but in the last two it can make a wrong payload that passes.

#include "track/frame_reader.h"

namespace gr::lora_dts {

/// For each symbol of the last two blocks, the odds that something jumped as it began, from the
/// phases and sizes of the peaks. Empty among other frames, which are the likelier cause.
std::vector<double> late_jump_odds(const frame_reading& reading);

/// The chance that such a jump made the reading's payload out of another.
double late_jump_doubt(const frame_reading& reading, const std::vector<double>& odds);

} // namespace gr::lora_dts
