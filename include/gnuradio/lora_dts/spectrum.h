// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/api.h>

#include <vector>

namespace gr::lora_dts {

/// The mean power in each of `bins` bins, from 0 Hz up, over all whole pieces of that many samples.
/// Their mean, a radio's DC spike, is left out.
LORA_DTS_API std::vector<float> mean_spectrum(const cf32* samples, size_t count, int bins);

} // namespace gr::lora_dts
