// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/listener.h"
#include "frontend/front_end.h"

#include <deque>

namespace gr::lora_dts {

/// One channel's front end, with a listener for each SF and IQ polarity behind it.
class channel_watch
{
public:
    /// Called after each block of samples. It returns the first sample that it may still need.
    using step = std::function<int64_t()>;

    explicit channel_watch(const detector_settings& settings);
    channel_watch(const channel_watch&) = delete; // its listeners point into it

    void push(const cf32* samples, size_t count, const step& after_block);
    /// Ends the input, and goes on through silence until every frame is whole.
    void finish(const step& after_block);

    /// The frames that have become whole since the last call.
    candidate_list take_complete();

    front_end& input() { return d_input; }
    std::deque<listener>& listeners() { return d_listeners; }
    sample_view view(const listener& reader) const
    {
        return d_input.view(reader.space().format.invert_iq);
    }
    detector_statistics& counts() { return d_counts; }
    detector_statistics statistics() const;

private:
    void advance(const step& after_block);

    front_end d_input;
    detector_statistics d_counts;
    std::deque<listener> d_listeners;
    bool d_finished = false;
    int64_t d_seen = 0;
};

/// Takes the frames that are whole as bursts, for a receiver that subtracts nothing.
std::vector<detected_frame> take_bursts(channel_watch& watch);

} // namespace gr::lora_dts
