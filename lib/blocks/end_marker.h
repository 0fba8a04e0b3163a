// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/lora_dts/api.h>

namespace gr::lora_dts {

/// Passes samples and tags on, and after the last adds one zero with the tag `stream_end`. GNU
/// Radio tells a sink nothing when its input ends, so one that holds frames back could not give
/// them up.
LORA_DTS_API gr::block_sptr make_end_marker();

} // namespace gr::lora_dts
