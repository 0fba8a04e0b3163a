// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/doppler_channel.h>

#include "blocks/buffered_block.h"
#include "blocks/channel_check.h"
#include "blocks/frame_tags.h"
#include "blocks/pmt_number.h"

#include <gnuradio/io_signature.h>

#include <cmath>
#include <mutex>

namespace gr::lora_dts {
namespace {

constexpr double truth_interval_s = 0.1;

class doppler_channel_impl final : public doppler_channel, public buffered_block<cf32, cf32>
{
public:
    explicit doppler_channel_impl(const channel_config& config)
        : gr::block("doppler_channel", gr::io_signature::make(1, 1, sizeof(cf32)),
                    gr::io_signature::make(1, 1, sizeof(cf32))),
          d_channel(config),
          d_truth_interval(std::llround(truth_interval_s * config.sample_rate))
    {
        message_port_register_out(d_port);
        const pmt::pmt_t position = pmt::intern("position");
        message_port_register_in(position);
        set_msg_handler(position, [this](const pmt::pmt_t& message) { on_position(message); });
    }

    channel_config config() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_channel.config();
    }

    void configure(const channel_config& config) override
    {
        const std::lock_guard guard(d_mutex);
        d_channel.configure(config);
    }

    void seek(double time_s) override
    {
        const std::lock_guard guard(d_mutex);
        d_channel.seek(time_s);
    }

    void set_horizons(std::optional<std::pair<double, double>> rise_and_set_s) override
    {
        if (rise_and_set_s && !(rise_and_set_s->first <= rise_and_set_s->second))
            throw std::invalid_argument("the horizons must be the time of rise, then that of set");
        const std::lock_guard guard(d_mutex);
        d_horizons = rise_and_set_s;
    }

    channel_state state() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_channel.state(d_channel.samples_out());
    }

private:
    void on_position(const pmt::pmt_t& message)
    {
        try {
            const auto time_s = number_in(pmt::is_pair(message) ? pmt::cdr(message) : message);
            if (!time_s)
                throw std::invalid_argument("it must be a number of seconds");
            seek(*time_s);
        } catch (const std::invalid_argument& error) {
            d_logger->warn("dropped a position: {:s}", error.what());
        }
    }

    size_t take(const cf32* in, size_t n, const std::vector<gr::tag_t>& tags) override
    {
        const std::lock_guard guard(d_mutex);
        for (const gr::tag_t& tag : tags) {
            d_check.observe(tag, d_channel.config(), *d_logger);
            gr::tag_t& moved = d_in_flight.emplace_back(tag);
            moved.offset += d_taken;
            if (pmt::eq(tag.key, signal_key()))
                moved.value = with_frequency(tag.value, d_channel.config());
        }
        d_channel.push(in_view(in, n), n, output());
        d_taken += n;
        annotate(false);
        return n;
    }

    /// The next `n` input samples, with zeros for those that would arrive from below the horizon.
    const cf32* in_view(const cf32* in, size_t n)
    {
        if (!d_horizons)
            return in;
        const uint64_t newest = d_channel.samples_out();
        const double held = static_cast<double>(d_taken) - d_channel.input_position(newest);
        const double now_s = d_channel.state(newest).time_s;
        const auto index_at = [&](double time_s) {
            const double index = (time_s - now_s) * d_channel.config().sample_rate - held;
            return static_cast<size_t>(std::clamp(std::ceil(index), 0.0, static_cast<double>(n)));
        };
        const size_t first = index_at(d_horizons->first), end = index_at(d_horizons->second);
        if (end - first == n)
            return in;
        d_blocked.assign(n, 0);
        std::copy(in + first, in + end, d_blocked.data() + first);
        return d_blocked.data();
    }

    void flush() override
    {
        const std::lock_guard guard(d_mutex);
        d_channel.finish(output());
        annotate(true);
    }

    void annotate(bool last)
    {
        if (!output().empty())
            place_tags(d_channel.samples_out() - output().size(), last);
        for (; d_next_truth < d_channel.samples_out(); d_next_truth += d_truth_interval)
            if (!pmt::is_null(message_subscribers(d_port)))
                publish_truth(d_next_truth);
    }

    /// Puts each tag on the output sample nearest to its own, once that has come out.
    void place_tags(uint64_t first, bool last)
    {
        const auto count = static_cast<int64_t>(output().size());
        for (; !d_in_flight.empty(); d_in_flight.pop_front()) {
            const gr::tag_t& tag = d_in_flight.front();
            int64_t index = 0;
            for (int turn = 0; turn < 3; turn++) {
                const double short_by =
                    static_cast<double>(tag.offset) - d_channel.input_position(first + index);
                index = std::max<int64_t>(0, index + std::llround(short_by));
            }
            if (index >= count && !last)
                return;
            tag_output(std::min(index, count - 1), tag.key, tag.value);
        }
    }

    void publish_truth(uint64_t sample)
    {
        const channel_state now = d_channel.state(sample);
        settings truth{{"time_s", now.time_s},
                       {"range_m", now.range_m},
                       {"doppler_hz", now.doppler_hz},
                       {"doppler_rate_hz_s", now.doppler_rate_hz_s},
                       {"freq_offset_hz", now.freq_offset_hz},
                       {"freq_rate_hz_s", now.freq_rate_hz_s},
                       {"clock_ppm", now.clock_ppm}};
        if (now.snr_db)
            truth["snr_db"] = *now.snr_db;
        message_port_pub(
            d_port, pmt::dict_add(to_pmt(truth), pmt::intern("sample"), pmt::from_uint64(sample)));
    }

    void restart() override
    {
        const std::lock_guard guard(d_mutex);
        d_channel = channel(d_channel.config());
        d_in_flight.clear();
        d_check = {};
        d_taken = d_next_truth = 0;
    }

    const pmt::pmt_t d_port = pmt::intern("truth");
    mutable std::mutex d_mutex; ///< for d_channel and d_horizons
    channel d_channel;
    std::optional<std::pair<double, double>> d_horizons;
    std::vector<cf32> d_blocked;
    channel_check d_check;
    const uint64_t d_truth_interval;
    uint64_t d_next_truth = 0;
    uint64_t d_taken = 0;
    std::deque<gr::tag_t> d_in_flight; ///< tags of samples that are still in the delay line
};

} // namespace

doppler_channel::sptr doppler_channel::make(const channel_config& config)
{
    return gnuradio::make_block_sptr<doppler_channel_impl>(config);
}

} // namespace gr::lora_dts
