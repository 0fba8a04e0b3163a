// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/doppler_correction.h>

#include "blocks/buffered_block.h"
#include "blocks/pmt_number.h"
#include "blocks/stream_check.h"
#include "blocks/stream_clock.h"
#include "channel/doppler_follower.h"
#include "dsp/check.h"
#include "dsp/kernels.h"

#include <gnuradio/io_signature.h>

#include <cmath>
#include <mutex>

namespace gr::lora_dts {
namespace {

constexpr double segment_s = 0.02;
constexpr double max_doppler_hz = 1e8;

class doppler_correction_impl final : public doppler_correction
{
public:
    doppler_correction_impl(double sample_rate, std::optional<double> start_time,
                            double max_jerk_hz_s2)
        : gr::sync_block("doppler_correction", gr::io_signature::make(1, 1, sizeof(cf32)),
                         gr::io_signature::make(1, 1, sizeof(cf32))),
          d_sample_rate(sample_rate),
          d_fresh{{sample_rate, start_time},
                  doppler_follower(max_jerk_hz_s2),
                  stream_check(sample_rate)},
          d_segment(std::max(1LL, std::llround(segment_s * sample_rate))),
          d_stream(d_fresh)
    {
        const pmt::pmt_t port = pmt::intern("doppler");
        message_port_register_in(port);
        set_msg_handler(port, [this](const pmt::pmt_t& message) { handle(message); });
    }

    void set_table(const std::vector<double>& times_s, const std::vector<double>& hz) override
    {
        if (times_s.size() != hz.size())
            throw std::invalid_argument("times_s and doppler_hz must have the same length");
        for (size_t i = 0; i < hz.size(); i++) {
            check_range("times_s", times_s[i], -1e11, 1e11);
            check_range("doppler_hz", hz[i], -max_doppler_hz, max_doppler_hz);
            if (i > 0 && times_s[i] <= times_s[i - 1])
                throw std::invalid_argument("times_s must rise, and does not at index " +
                                            std::to_string(i));
        }
        const std::lock_guard guard(d_mutex);
        d_times_s = times_s;
        d_table_hz = hz;
        d_live_hz.reset();
        d_stream.follower = d_fresh.follower;
    }

    void set_doppler_hz(double hz) override
    {
        check_range("doppler_hz", hz, -max_doppler_hz, max_doppler_hz);
        const std::lock_guard guard(d_mutex);
        d_live_hz = hz;
        d_stream.reading_used = false;
    }

    double doppler_hz() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_stream.removed.freq * d_sample_rate;
    }

    std::optional<double> unix_s() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_stream.clock.unix_s(static_cast<double>(d_stream.sample));
    }

    bool start() override
    {
        const std::lock_guard guard(d_mutex);
        if (d_run.is_new_run(*this))
            d_stream = d_fresh;
        return true;
    }

    bool stop() override
    {
        const std::lock_guard guard(d_mutex);
        d_stream.check.finish(*d_logger);
        return true;
    }

    int work(int n, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const auto* in = static_cast<const cf32*>(inputs[0]);
        auto* out = static_cast<cf32*>(outputs[0]);
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, 0, 0, n);

        const std::lock_guard guard(d_mutex);
        stream& s = d_stream;
        for (const gr::tag_t& each : tags)
            s.check.observe(each);
        s.check.advance(n, *d_logger);

        get_tags_in_window(tags, 0, 0, n, d_time_key);
        auto tag = tags.begin();
        for (uint64_t done = 0; done < static_cast<uint64_t>(n);) {
            const double counted_s = s.clock.elapsed_s(static_cast<double>(s.sample));
            for (; tag != tags.end() && tag->offset <= nitems_read(0) + done; ++tag) {
                tag->offset = s.sample;
                s.clock.observe(*tag);
            }
            const bool gap = s.clock.elapsed_s(static_cast<double>(s.sample)) != counted_s;
            if (gap || s.sample % d_segment == 0)
                begin_segment(nitems_written(0) + done);

            const uint64_t stop = tag == tags.end() ? n : tag->offset - nitems_read(0);
            const uint64_t count = std::min(stop - done, d_segment - s.sample % d_segment);
            mix(in + done, out + done, count, -s.removed);
            s.removed = s.removed.from(static_cast<double>(count));
            s.removed.phase -= std::rint(s.removed.phase);
            s.sample += count;
            done += count;
        }
        return n;
    }

private:
    /// All that belongs to one run.
    struct stream {
        stream_clock clock;
        doppler_follower follower;
        stream_check check;
        uint64_t sample = 0;
        sweep removed{}; ///< from `sample` on
        bool reading_used = false;
        std::optional<double> assumed_start_s{};
        bool outside_table = false;
    };

    void handle(const pmt::pmt_t& message)
    {
        try {
            std::optional<double> hz =
                number_in(pmt::is_pair(message) ? pmt::cdr(message) : message);
            if (!hz && pmt::is_dict(message))
                hz = number_in(pmt::dict_ref(message, pmt::intern("doppler_hz"), pmt::PMT_NIL));
            if (!hz)
                throw std::invalid_argument("it holds no number of hertz");
            set_doppler_hz(*hz);
        } catch (const std::invalid_argument& error) {
            d_logger->warn("dropped a message: {:s}", error.what());
        }
    }

    void begin_segment(uint64_t tag_offset)
    {
        stream& s = d_stream;
        double hz = 0, rate_hz_s = 0;
        if (d_live_hz) {
            const double now_s = s.clock.elapsed_s(static_cast<double>(s.sample));
            if (!std::exchange(s.reading_used, true))
                s.follower.update(now_s, *d_live_hz);
            s.follower.advance(now_s);
            hz = s.follower.hz();
            rate_hz_s = s.follower.rate_hz_s();
        } else if (!d_times_s.empty()) {
            const double now_s = table_time_s();
            const double length_s =
                static_cast<double>(d_segment - s.sample % d_segment) / d_sample_rate;
            hz = table_hz(now_s, 0);
            rate_hz_s = (table_hz(now_s, length_s) - hz) / length_s;
        }
        s.removed.freq = hz / d_sample_rate;
        s.removed.rate = rate_hz_s / (d_sample_rate * d_sample_rate);
        add_item_tag(0, tag_offset, d_tag_key,
                     pmt::cons(pmt::from_double(hz), pmt::from_double(rate_hz_s)));
    }

    double table_time_s()
    {
        stream& s = d_stream;
        const auto sample = static_cast<double>(s.sample);
        std::optional<double> now_s = s.clock.unix_s(sample);
        if (!now_s && !s.assumed_start_s) {
            d_logger->warn("no start_time and no dated rx_time tag: starting at the table's start");
            s.assumed_start_s = d_times_s.front() - s.clock.elapsed_s(sample);
        }
        if (!now_s)
            now_s = *s.assumed_start_s + s.clock.elapsed_s(sample);
        const bool outside = *now_s < d_times_s.front() || *now_s > d_times_s.back();
        if (outside && !s.outside_table)
            d_logger->warn("Unix time {:.1f} is outside the Doppler table, which runs from {:.1f} "
                           "to {:.1f}: holding its nearest value",
                           *now_s, d_times_s.front(), d_times_s.back());
        s.outside_table = outside;
        return *now_s;
    }

    /// At `later_s` after `time_s`. They stay apart because a Unix time would round the first.
    double table_hz(double time_s, double later_s) const
    {
        const size_t next = std::upper_bound(d_times_s.begin(), d_times_s.end(), time_s + later_s) -
                            d_times_s.begin();
        if (next == 0 || next == d_times_s.size())
            return d_table_hz[next == 0 ? 0 : next - 1];
        const double weight =
            (time_s - d_times_s[next - 1] + later_s) / (d_times_s[next] - d_times_s[next - 1]);
        return d_table_hz[next - 1] + weight * (d_table_hz[next] - d_table_hz[next - 1]);
    }

    const pmt::pmt_t d_time_key = pmt::intern("rx_time");
    const pmt::pmt_t d_tag_key = pmt::intern("doppler_correction");
    const double d_sample_rate;
    const stream d_fresh;
    const uint64_t d_segment; ///< samples that share one frequency rate
    run_watch d_run;

    mutable std::mutex d_mutex; ///< for all below
    stream d_stream;
    std::vector<double> d_times_s, d_table_hz;
    std::optional<double> d_live_hz;
};

} // namespace

doppler_correction::sptr doppler_correction::make(double sample_rate,
                                                  const std::vector<double>& times_s,
                                                  const std::vector<double>& doppler_hz,
                                                  std::optional<double> start_time,
                                                  double max_jerk_hz_s2)
{
    const sptr block =
        gnuradio::make_block_sptr<doppler_correction_impl>(sample_rate, start_time, max_jerk_hz_s2);
    block->set_table(times_s, doppler_hz);
    return block;
}

} // namespace gr::lora_dts
