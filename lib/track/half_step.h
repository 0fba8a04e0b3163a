// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// A jump by half a chip or half a bin puts each peak between two values, at little cost to its size
// or its phase. The track takes it up within a few symbols, of which two may have been misread.

#include "track/frame_reader.h"

namespace gr::lora_dts {

/// The chance that such a jump made a wrong block. Only 4/5 with no CRC lets one pass.
double half_step_doubt(const frame_reading& reading);

} // namespace gr::lora_dts
