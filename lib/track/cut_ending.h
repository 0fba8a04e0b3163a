// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "track/frame_reader.h"

namespace gr::lora_dts {

/// The chance that a jump inside a symbol of the last block made the reading's payload out of
/// another.
///
/// Such a jump cuts that symbol in two and shifts those after it. Parity then fits the cut symbol
/// to the shifted ones, and the CRC is nearly blind there. So each payload that it cannot tell from
/// this one is held against the spectra: its cut symbol must show as two pieces, the second as far
/// from the first as the later peaks are from their values.
double cut_ending_doubt(const chirp_reader& reader, const frame_reading& reading);

} // namespace gr::lora_dts
