// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/channel_watch.h"

#include <set>

namespace gr::lora_dts {

channel_watch::channel_watch(const detector_settings& settings)
    : d_input(settings.sample_rate, settings.bw_hz * settings.oversampling(), settings.offset_hz,
              settings.bank)
{
    for (const int sf : std::set<int>(settings.sfs.begin(), settings.sfs.end()))
        for (const bool inverted : {false, true})
            if (settings.invert_iq.value_or(inverted) == inverted)
                d_listeners.emplace_back(settings, sf, inverted, d_counts);
    for (size_t i = 0; !settings.invert_iq && i < d_listeners.size(); i++)
        d_listeners[i].set_mirror(d_listeners[i ^ 1]);
}

void channel_watch::advance(const step& after_block)
{
    if (d_input.view().end == d_seen)
        return;
    d_seen = d_input.view().end;
    for (listener& each : d_listeners)
        each.advance(view(each));
    int64_t begin = after_block();
    for (const listener& each : d_listeners)
        begin = std::min(begin, each.begin());
    d_input.forget_before(begin);
}

void channel_watch::push(const cf32* samples, size_t count, const step& after_block)
{
    if (d_finished)
        throw std::logic_error("the input has already been finished");
    for (size_t done = 0; done < count;) {
        done += d_input.fill(samples + done, count - done);
        advance(after_block);
    }
}

void channel_watch::finish(const step& after_block)
{
    d_finished = true;
    const auto drained = [&](const listener& each) { return each.drained(d_input.input_end()); };
    while (!std::all_of(d_listeners.begin(), d_listeners.end(), drained)) {
        d_input.pad();
        advance(after_block);
    }
}

candidate_list channel_watch::take_complete()
{
    candidate_list whole;
    for (listener& each : d_listeners)
        each.take_complete(view(each), whole);
    return whole;
}

detector_statistics channel_watch::statistics() const
{
    detector_statistics counts = d_counts;
    counts.samples = d_input.samples();
    counts.bad_samples = d_input.bad_samples();
    return counts;
}

std::vector<detected_frame> take_bursts(channel_watch& watch)
{
    std::vector<detected_frame> bursts;
    for (const auto& frame : watch.take_complete()) {
        if (frame->header.state() == header_reader::status::filtered)
            continue;
        frame->log("passed on");
        bursts.push_back(frame->header.cut(watch.view(*frame->owner), watch.input().input_end()));
    }
    watch.counts().frames += bursts.size();
    return bursts;
}

} // namespace gr::lora_dts
