// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "track/frame_reader.h"

namespace gr::lora_dts {

/// A reading that is d chips late and d bins high finds every symbol v in its right bin, with a
/// phase that is off by d v / 2^SF cycles. Returns the shifts in chips that would undo what the
/// phases show: none if they show no d, and four with LDRO, which leaves them open by a quarter.
std::vector<int> shifts_to_true_place(const frame_reading& reading);

} // namespace gr::lora_dts
