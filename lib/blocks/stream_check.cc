// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stream_check.h"

#include "blocks/pmt_number.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <utility>

namespace gr::lora_dts {
namespace {

// The search covers a clock that is 65 ppm off, and a pass takes 25 of those.
constexpr double rate_tolerance = 40e-6;
// A radio that follows a pass is retuned by up to 25 ppm, with no change to the settings.
constexpr double freq_tolerance = 30e-6;
// A control that sets two blocks reaches one of them first.
constexpr double grace_s = 0.5;
constexpr size_t max_warnings = 32; // a control that is dragged gives one for each value

bool differ(double a, double b, double tolerance) { return std::abs(a - b) > tolerance * b; }

} // namespace

std::string describe_pilots(int downchirps, int midamble_interval)
{
    return fmt::format("{} downchirps and {}", downchirps,
                       midamble_interval > 0
                           ? fmt::format("a midamble every {} symbols", midamble_interval)
                           : "no midambles");
}

void stream_check::expect(const detector_settings& settings)
{
    d_settings = settings;
    d_signal = nullptr; // That burst was for the settings before.
    d_changed = true;
}

void stream_check::observe(const gr::tag_t& tag)
{
    static const pmt::pmt_t rate = pmt::intern("rx_rate"), freq = pmt::intern("rx_freq"),
                            signal = pmt::intern("lora_signal");
    if (!tag.value)
        return;
    if (pmt::eq(tag.key, rate))
        d_stream_rate = number_in(tag.value);
    else if (pmt::eq(tag.key, freq))
        d_center_hz = number_in(tag.value);
    else if (pmt::eq(tag.key, signal))
        d_signal = tag.value;
    else
        return;
    d_changed = true;
}

void stream_check::advance(size_t samples, gr::logger& log)
{
    if (std::exchange(d_changed, false))
        if (std::string now = disagreement(); now != d_pending) {
            d_pending = std::move(now);
            d_pending_s = 0;
        }
    d_pending_s += static_cast<double>(samples) / d_sample_rate;
    if (!std::exchange(d_started, true) || d_pending_s > grace_s)
        finish(log);
}

void stream_check::finish(gr::logger& log)
{
    if (!d_pending.empty() && d_said.size() < max_warnings && d_said.insert(d_pending).second)
        log.warn("{:s}", d_pending);
}

std::optional<double> stream_check::signal(const char* key) const
{
    return number_at(d_signal, key);
}

std::string stream_check::disagreement() const
{
    for (const std::optional<double>& rate : {d_stream_rate, signal("sample_rate")})
        if (rate > 0.0 && differ(*rate, d_sample_rate, rate_tolerance))
            return fmt::format("Sample Rate is {:.10g}, but the stream's tags say {:.10g}; set it "
                               "to that, unless a block on the way resamples",
                               d_sample_rate, *rate);
    if (!d_settings)
        return "";
    if (const std::optional<double> freq_hz = d_settings->freq_hz) {
        const double offset_hz = d_settings->offset_hz;
        if (d_center_hz > 0.0 && differ(*d_center_hz + offset_hz, *freq_hz, freq_tolerance))
            return fmt::format("Frequency is {:.10g} Hz, but the stream is centred on {:.10g} Hz "
                               "and Channel Offset is {:.10g} Hz; that frequency needs an offset "
                               "of {:.10g} Hz, unless a block on the way shifts the stream",
                               *freq_hz, *d_center_hz, offset_hz, *freq_hz - *d_center_hz);
    }
    return disagreement_of_frames();
}

std::string stream_check::disagreement_of_frames() const
{
    const detector_settings& own = *d_settings;
    if (const auto hz = signal("bw_hz"); hz && differ(*hz, own.bw_hz, rate_tolerance))
        return fmt::format("Bandwidth is {:.10g} Hz, but the stream's frames have {:.10g} Hz",
                           own.bw_hz, *hz);
    if (const auto hz = signal("offset_hz");
        hz && std::abs(*hz - own.offset_hz) > own.search_offset_hz())
        return fmt::format(
            "Channel Offset is {:.10g} Hz, but the stream's frames are at {:.10g} Hz",
            own.offset_hz, *hz);
    if (const auto sf = signal("sf"); sf && std::count(own.sfs.begin(), own.sfs.end(), *sf) == 0)
        return fmt::format("Spreading Factor leaves out SF{:g}, which the stream's frames have",
                           *sf);
    const auto count = [&](const char* key, int otherwise) {
        const double value = signal(key).value_or(-1);
        return value >= 0 && value <= INT_MAX ? static_cast<int>(value) : otherwise;
    };
    const int downchirps = count("downchirps", own.downchirps);
    const int interval = count("midamble_interval", own.midamble_interval);
    if (downchirps != own.downchirps || interval != own.midamble_interval)
        return fmt::format("it expects {}, but the stream's frames have {}; give both ends the "
                           "same Estimator, Downchirps and Midamble Interval",
                           describe_pilots(own.downchirps, own.midamble_interval),
                           describe_pilots(downchirps, interval));
    if (const auto hz = signal("freq_hz");
        hz && own.freq_hz && differ(*hz, *own.freq_hz, freq_tolerance))
        return fmt::format("Frequency is {:.10g} Hz, but the Doppler Channel's is {:.10g} Hz",
                           *own.freq_hz, *hz);
    return "";
}

} // namespace gr::lora_dts
