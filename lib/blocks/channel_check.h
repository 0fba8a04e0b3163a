// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>
#include <gnuradio/lora_dts/channel.h>
#include <gnuradio/tags.h>

#include <set>
#include <string>

namespace gr::lora_dts {

/// Warns where a Doppler Channel's settings disagree with what the tags of its input say.
class channel_check
{
public:
    /// Each kind of disagreement is logged once.
    void observe(const gr::tag_t& tag, const channel_config& config, gr::logger& log);

private:
    std::set<std::string> d_warned;
};

/// A `lora_signal` tag's value, with the channel's frequency if it had none.
pmt::pmt_t with_frequency(const pmt::pmt_t& signal, const channel_config& config);

} // namespace gr::lora_dts
