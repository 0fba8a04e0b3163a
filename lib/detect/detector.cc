// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/detector.h>

#include "detect/channel_watch.h"
#include "dsp/check.h"

namespace gr::lora_dts {

struct detector::impl : channel_watch {
    using channel_watch::channel_watch;

    step gather(std::vector<detected_frame>& out)
    {
        return [this, &out] {
            for (detected_frame& each : take_bursts(*this))
                out.push_back(std::move(each));
            return no_sample;
        };
    }
};

detector::detector(const detector_settings& settings)
{
    settings.validate();
    d_impl = std::make_unique<impl>(settings);
}

detector::~detector() = default;

std::vector<detected_frame> detector::push(const cf32* samples, size_t count)
{
    std::vector<detected_frame> found;
    d_impl->push(samples, count, d_impl->gather(found));
    return found;
}

std::vector<detected_frame> detector::finish()
{
    std::vector<detected_frame> found;
    d_impl->finish(d_impl->gather(found));
    return found;
}

detector_statistics detector::statistics() const { return d_impl->statistics(); }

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
