// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/receiver_settings.h>

namespace gr::lora_dts {

/// Throws std::invalid_argument for the first number that is outside its declared range.
void check_declared_ranges(const receiver_settings& settings);

} // namespace gr::lora_dts
