// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/modulator.h>

#include "blocks/buffered_block.h"
#include "blocks/frame_tags.h"
#include "channel/uplink_burst.h"
#include "dsp/check.h"

#include <gnuradio/io_signature.h>

#include <chrono>
#include <cmath>
#include <mutex>

namespace gr::lora_dts {
namespace {

constexpr size_t zeros_at_once = 4096;

std::optional<double> number_at(const settings& frame, const char* key)
{
    const auto found = frame.find(key);
    if (found == frame.end())
        return std::nullopt;
    return setting_number(key, found->second);
}

double unix_now_s()
{
    using namespace std::chrono;
    return duration<double>(system_clock::now().time_since_epoch()).count();
}

void check_gap(double gap_s) { check_range("gap_s", gap_s, 0, 86400); }

class modulator_impl final : public modulator, public buffered_block<uint16_t, cf32>
{
public:
    modulator_impl(double sample_rate, double offset_hz, double amplitude, double gap_s,
                   bool continuous)
        : gr::block("modulator", gr::io_signature::make(1, 1, sizeof(uint16_t)),
                    gr::io_signature::make(1, 1, sizeof(cf32))),
          d_continuous(continuous)
    {
        check_range("sample_rate", sample_rate, 1e3, 1e9);
        d_config.sample_rate = sample_rate;
        set_offset_hz(offset_hz);
        set_amplitude(amplitude);
        set_gap_s(gap_s);
    }

    void set_offset_hz(double offset_hz) override
    {
        check_range("offset_hz", offset_hz, -d_config.sample_rate / 2, d_config.sample_rate / 2);
        const std::lock_guard guard(d_mutex);
        d_config.offset_hz = offset_hz;
    }

    void set_amplitude(double amplitude) override
    {
        check_range("amplitude", amplitude, 0, burst_config::max_amplitude);
        const std::lock_guard guard(d_mutex);
        d_config.amplitude = amplitude;
    }

    void set_gap_s(double gap_s) override
    {
        check_gap(gap_s);
        const std::lock_guard guard(d_mutex);
        d_gap_s = gap_s;
    }

    void set_freq_hz(std::optional<double> freq_hz) override
    {
        check_range("freq_hz", freq_hz.value_or(1), 1, 1e12);
        const std::lock_guard guard(d_mutex);
        d_freq_hz = freq_hz;
    }

    void set_uplink(const std::optional<trajectory>& path, double freq_hz) override
    {
        std::optional<channel_config> link;
        if (path) {
            link.emplace();
            link->sample_rate = d_config.sample_rate;
            link->freq_hz = freq_hz;
            link->path = *path;
            link->precompensate = true;
            link->validate();
        }
        const std::lock_guard guard(d_mutex);
        d_uplink = link;
    }

    void check(const settings& frame) const override { plan({{}, frame}); }

private:
    struct transmission {
        uplink_burst samples;
        uint64_t zeros; ///< still to come after the samples
        std::optional<double> tx_time;
        settings signal;

        uint64_t remaining() const { return samples.remaining() + zeros; }
    };

    transmission plan(tagged_frame next) const
    {
        const frame_format format = with_settings({}, next.frame);
        const std::lock_guard guard(d_mutex);
        burst_config config = d_config;
        config.offset_hz = number_at(next.frame, "offset_hz").value_or(config.offset_hz);
        config.amplitude = number_at(next.frame, "amplitude").value_or(config.amplitude);
        const double gap_s = number_at(next.frame, "gap_s").value_or(d_gap_s);
        check_gap(gap_s);
        const auto tx_time = number_at(next.frame, "tx_time");
        check_range("tx_time", tx_time.value_or(0), 0, 1e11);

        std::optional<channel_config> link = d_uplink;
        if (link) {
            link->start_s =
                number_at(next.frame, "uplink_time_s").value_or(tx_time.value_or(unix_now_s()));
            link->offset_hz = config.offset_hz;
            link->bw_hz = format.bw_hz;
        }
        return {{burst(std::move(next.symbols), format, config), link},
                static_cast<uint64_t>(std::llround(gap_s * config.sample_rate)),
                tx_time,
                describe_signal(format, config)};
    }

    settings describe_signal(const frame_format& format, const burst_config& config) const
    {
        settings signal{{"sample_rate", config.sample_rate},
                        {"bw_hz", format.bw_hz},
                        {"offset_hz", config.offset_hz},
                        {"sf", static_cast<double>(format.sf)},
                        {"downchirps", static_cast<double>(format.downchirps)},
                        {"midamble_interval", static_cast<double>(format.midamble_interval)},
                        {"signal_power", config.amplitude * config.amplitude}};
        if (d_freq_hz) // A frame with an offset of its own is on another channel.
            signal["freq_hz"] = *d_freq_hz + (config.offset_hz - d_config.offset_hz);
        return signal;
    }

    size_t take(const uint16_t* in, size_t n, const std::vector<gr::tag_t>& tags) override
    {
        const size_t used = d_reader.read(in, n, tags, *d_logger);
        auto next = d_reader.take();
        if (!next)
            return used;
        try {
            d_sending = plan(std::move(*next));
        } catch (const std::invalid_argument& error) {
            d_logger->warn("dropped a frame: {:s}", error.what());
            return used;
        }
        tag_output(0, length_key(), pmt::from_long(static_cast<long>(d_sending->remaining())));
        tag_output(0, signal_key(), to_pmt(d_sending->signal));
        if (!d_continuous)
            tag_output(0, pmt::intern("tx_sob"), pmt::PMT_T);
        if (const auto time = d_sending->tx_time)
            tag_output(0, pmt::intern("tx_time"),
                       pmt::make_tuple(pmt::from_uint64(static_cast<uint64_t>(*time)),
                                       pmt::from_double(*time - std::floor(*time))));
        generate();
        return used;
    }

    bool busy() override { return d_sending.has_value(); }

    void generate() override
    {
        if (d_sending->samples.remaining() > 0) {
            d_sending->samples.read(output());
        } else {
            output().resize(std::min<uint64_t>(d_sending->zeros, zeros_at_once));
            d_sending->zeros -= output().size();
        }
        if (d_sending->remaining() > 0)
            return;
        if (!d_continuous)
            tag_output(output().size() - 1, pmt::intern("tx_eob"), pmt::PMT_T);
        d_sending.reset();
    }

    bool fills_idle_time() override { return d_continuous; }
    void fill() override { output().resize(zeros_at_once / 4); }

    void restart() override
    {
        d_reader = {};
        d_sending.reset();
    }

    const bool d_continuous;
    mutable std::mutex d_mutex; ///< for the four settings below
    burst_config d_config;
    double d_gap_s = 0;
    std::optional<double> d_freq_hz;
    std::optional<channel_config> d_uplink;

    frame_reader d_reader;
    std::optional<transmission> d_sending;
};

} // namespace

modulator::sptr modulator::make(double sample_rate, double offset_hz, double amplitude,
                                double gap_s, bool continuous)
{
    return gnuradio::make_block_sptr<modulator_impl>(sample_rate, offset_hz, amplitude, gap_s,
                                                     continuous);
}

} // namespace gr::lora_dts
