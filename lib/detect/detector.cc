// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/detector.h>

#include "detect/listener.h"
#include "dsp/check.h"
#include "frontend/front_end.h"

#include <deque>
#include <set>

namespace gr::lora_dts {

struct detector::impl {
    explicit impl(const detector_settings& settings)
        : input(settings.sample_rate, settings.bw_hz * settings.oversampling(), settings.offset_hz),
          both_polarities(!settings.invert_iq)
    {
        for (const int sf : std::set<int>(settings.sfs.begin(), settings.sfs.end()))
            for (const bool inverted : {false, true})
                if (settings.invert_iq.value_or(inverted) == inverted)
                    listeners.emplace_back(settings, sf, inverted);
    }

    sample_view view(const listener& reader) const { return input.view(reader.format().invert_iq); }

    void advance(double input_end, std::vector<detected_frame>& out)
    {
        if (input.view().end == seen)
            return;
        seen = input.view().end;
        for (listener& each : listeners)
            each.advance(view(each), counts);
        int64_t begin = seen;
        const size_t before = out.size();
        for (size_t i = 0; i < listeners.size(); i++) {
            const listener* mirror = both_polarities ? &listeners[i ^ 1] : nullptr;
            listeners[i].collect(view(listeners[i]), input_end, mirror, out);
            begin = std::min(begin, listeners[i].begin());
        }
        counts.frames += out.size() - before;
        input.forget_before(begin);
    }

    front_end input;
    std::deque<listener> listeners;
    bool both_polarities;
    bool finished = false;
    int64_t seen = 0;
    detector_statistics counts;
};

detector::detector(const detector_settings& settings)
{
    settings.validate();
    d_impl = std::make_unique<impl>(settings);
}

detector::~detector() = default;

std::vector<detected_frame> detector::push(const cf32* samples, size_t count)
{
    if (d_impl->finished)
        throw std::logic_error("the input has already been finished");
    std::vector<detected_frame> found;
    for (size_t done = 0; done < count;) {
        done += d_impl->input.fill(samples + done, count - done);
        d_impl->advance(d_impl->input.input_end(), found);
    }
    return found;
}

std::vector<detected_frame> detector::finish()
{
    impl& self = *d_impl;
    self.finished = true;
    const double input_end = self.input.input_end();
    const auto drained = [&](const listener& each) {
        return each.drained(self.view(each), input_end);
    };
    std::vector<detected_frame> found;
    while (!std::all_of(self.listeners.begin(), self.listeners.end(), drained)) {
        self.input.pad();
        self.advance(input_end, found);
    }
    return found;
}

detector_statistics detector::statistics() const
{
    detector_statistics counts = d_impl->counts;
    counts.samples = d_impl->input.samples();
    counts.bad_samples = d_impl->input.bad_samples();
    return counts;
}

detected_frame with_known_timing(std::vector<cf32> samples, const frame_format& format,
                                 int payload_bytes, double max_rate_hz_s)
{
    check_range("max_rate_hz_s", max_rate_hz_s, 0, 1e5);
    if (!all_finite(reinterpret_cast<const float*>(samples.data()), 2 * samples.size()))
        throw std::invalid_argument("the samples must be finite");
    const frame_layout layout(format, symbol_count(format, payload_bytes));
    detected_frame result;
    result.info.format = format;
    result.info.format.ldro = format.uses_ldro();
    result.info.stream.sample_rate = format.bw_hz;
    result.info.payload_bytes = payload_bytes;
    result.info.truncated = static_cast<long>(samples.size()) < layout.end() - layout.start;
    result.info.time_s = static_cast<double>(-layout.start) / format.bw_hz;
    result.samples = std::move(samples);
    if (format.invert_iq)
        for (cf32& x : result.samples)
            x = std::conj(x);
    result.oversampling = 1;
    result.origin = -layout.start;
    result.timing_known = true;
    result.max_rate_hz_s = max_rate_hz_s;
    return result;
}

} // namespace gr::lora_dts
