// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/scan.h>

#include "dsp/check.h"

#include <set>

namespace gr::lora_dts {
namespace {

constexpr size_t max_bandwidths = 16; // radios have ten
constexpr int max_threads = 256;

} // namespace

scan_settings::scan_settings()
{
    receiver.sfs = {7, 8, 9, 10, 11, 12};
    receiver.invert_iq.reset();
}

std::vector<double> scan_settings::searched_bws_hz() const
{
    const std::set<double> all(bws_hz.begin(), bws_hz.end());
    return {all.begin(), all.upper_bound(receiver.sample_rate)};
}

std::pair<double, double> scan_settings::carriers_hz(double bw_hz) const
{
    double reach_hz = receiver.sample_rate;
    if (channel_hz) {
        detector_settings told = receiver;
        told.bw_hz = bw_hz;
        told.freq_hz = center_hz;
        told.max_offset_hz.reset();
        reach_hz = told.search_offset_hz();
    }
    const double middle_hz = channel_hz.value_or(0);
    return {low_hz.value_or(middle_hz - reach_hz), high_hz.value_or(middle_hz + reach_hz)};
}

void scan_settings::validate() const
{
    check_range("the number of bandwidths", static_cast<double>(bws_hz.size()), 1, max_bandwidths);
    for (const double bw_hz : bws_hz)
        check_range("bw_hz", bw_hz, min_bw_hz, max_bw_hz);
    receiver_settings narrowest = receiver;
    narrowest.bw_hz = *std::min_element(bws_hz.begin(), bws_hz.end());
    narrowest.freq_hz = center_hz;
    narrowest.offset_hz = 0;
    narrowest.max_offset_hz.reset();
    narrowest.validate();

    const double edge_hz = receiver.sample_rate / 2;
    check_range("low_hz", low_hz.value_or(0), -edge_hz, edge_hz);
    check_range("high_hz", high_hz.value_or(edge_hz), low_hz.value_or(-edge_hz), edge_hz);
    check_range("channel_hz", channel_hz.value_or(0), -edge_hz, edge_hz);
    check_range("threads", threads, 0, max_threads);
}

} // namespace gr::lora_dts
