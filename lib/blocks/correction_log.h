// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/frame.h>
#include <gnuradio/tags.h>

#include <algorithm>
#include <deque>

namespace gr::lora_dts {

/// What the Doppler Correction block removed, by input sample.
class correction_log
{
public:
    void observe(const gr::tag_t& tag, double keep_samples)
    {
        static const pmt::pmt_t key = pmt::intern("doppler_correction");
        if (!pmt::eq(tag.key, key) || !tag.value || !pmt::is_pair(tag.value) ||
            !pmt::is_real(pmt::car(tag.value)) || !pmt::is_real(pmt::cdr(tag.value)))
            return;
        d_entries.push_back({static_cast<double>(tag.offset), pmt::to_double(pmt::car(tag.value)),
                             pmt::to_double(pmt::cdr(tag.value))});
        while (d_entries.front().sample < d_entries.back().sample - keep_samples)
            d_entries.pop_front();
    }

    void apply(double sample, stream_context& stream) const
    {
        if (d_entries.empty())
            return;
        auto last = std::partition_point(d_entries.begin() + 1, d_entries.end(),
                                         [&](const entry& e) { return e.sample <= sample; });
        --last;
        stream.correction_hz =
            last->hz + last->rate_hz_s * (sample - last->sample) / stream.sample_rate;
        stream.correction_rate_hz_s = last->rate_hz_s;
        stream.corrections.clear();
        while (++last != d_entries.end())
            stream.corrections.push_back(
                {(last->sample - sample) / stream.sample_rate, last->hz, last->rate_hz_s});
    }

private:
    struct entry {
        double sample;
        double hz;
        double rate_hz_s;
    };
    std::deque<entry> d_entries;
};

} // namespace gr::lora_dts
