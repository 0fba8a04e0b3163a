// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/frame.h>

#include <string>
#include <variant>

namespace gr::lora_dts {

using report_value = std::variant<bool, int64_t, double, std::string>;
using report = std::vector<std::pair<std::string, report_value>>;

/// A frame's settings and measurements under the keys of JSON output and PDU metadata, which
/// docs/outputs.md lists.
LORA_DTS_API report describe(const frame_info& info);

/// The same, after `payload` in hex and `crc`.
LORA_DTS_API report describe(const frame& received);

/// What the estimator took the carrier to be, with an entry for each slot in each column.
struct estimate_report {
    std::vector<double> time_s; ///< of the slot's middle, after the frame's own `time_s`
    std::vector<double> hz;     ///< as `freq_offset_hz`: it includes what was removed upstream
    std::vector<double> rate_hz_s;
    std::vector<uint8_t> midamble; ///< 1 for a pilot, 0 for a data symbol
};

/// Empty until the frame has been through an estimator.
LORA_DTS_API estimate_report describe_estimates(const frame_info& info);

} // namespace gr::lora_dts
