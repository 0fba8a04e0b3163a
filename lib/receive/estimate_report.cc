// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/report.h>

#include <algorithm>

namespace gr::lora_dts {
namespace {

/// What a Doppler Correction removed at `time_s` after the first downchirp's start.
carrier_estimate correction_at(const stream_context& stream, double time_s)
{
    const auto next =
        std::partition_point(stream.corrections.begin(), stream.corrections.end(),
                             [&](const carrier_estimate& each) { return each.time_s <= time_s; });
    const carrier_estimate last =
        next == stream.corrections.begin()
            ? carrier_estimate{0, stream.correction_hz, stream.correction_rate_hz_s}
            : *std::prev(next);
    return {time_s, last.hz + last.rate_hz_s * (time_s - last.time_s), last.rate_hz_s};
}

} // namespace

estimate_report describe_estimates(const frame_info& info)
{
    const frame_layout layout(info.format, symbol_count(info.format, info.payload_bytes));
    estimate_report columns;
    int slot = 0;
    for (const carrier_estimate& each : info.estimates) {
        const carrier_estimate removed = correction_at(info.stream, each.time_s);
        columns.time_s.push_back(each.time_s);
        columns.hz.push_back(each.hz + removed.hz);
        columns.rate_hz_s.push_back(each.rate_hz_s + removed.rate_hz_s);
        columns.midamble.push_back(layout.is_midamble(slot++));
    }
    return columns;
}

} // namespace gr::lora_dts
