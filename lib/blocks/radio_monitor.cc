// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/radio_monitor.h>

#include "blocks/stream_check.h"
#include "dsp/check.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/lora_dts/radio_clock.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <deque>
#include <mutex>
#include <utility>

namespace gr::lora_dts {

namespace {

// Drivers scale the last code of an 8-bit converter to between 127/128 and 1.
constexpr float clipping_level = 0.99f;
constexpr double max_buffer_samples = 4e6;
// SoapyHackRF, which has the longest, keeps 15 transfers of 131,072 samples through an overflow.
constexpr double longest_backlog_samples = 2e6;
// At an RTL-SDR's lowest rate, a transfer comes each 0.6 s.
constexpr double longest_silence_s = 1;

double host_time()
{
    const auto now = std::chrono::system_clock::now();
    return std::chrono::duration<double>(now.time_since_epoch()).count();
}

void measure(const gr_complex* samples, int count, radio_totals& totals)
{
    const auto* parts = reinterpret_cast<const float*>(samples);
    double energy = 0;
    int clipped = 0;
    for (int n = 0; n < count; n++) {
        const float i = parts[2 * n], q = parts[2 * n + 1];
        energy += i * i + q * q;
        clipped += std::max(std::abs(i), std::abs(q)) >= clipping_level;
    }
    totals.samples += count;
    totals.clipped += clipped;
    if (std::isfinite(energy))
        totals.energy += energy;
}

/// Samples that came in one call, with no gap among them.
struct piece {
    std::vector<gr_complex> samples;
    double skipped_s = 0; ///< their time minus the sample count
    bool after_gap = false;
    bool after_overflow = false;
    size_t given = 0;
};

class radio_monitor_impl : public radio_monitor
{
public:
    radio_monitor_impl(double sample_rate, std::optional<double> start_time,
                       std::optional<double> duration_s, bool timestamps)
        : gr::sync_block("radio_monitor", gr::io_signature::make(1, 1, sizeof(gr_complex)),
                         gr::io_signature::make(1, 1, sizeof(gr_complex))),
          d_sample_rate(sample_rate),
          d_duration_s(duration_s.value_or(INFINITY)),
          d_timestamps(timestamps),
          d_clock(sample_rate, !start_time)
    {
        check_range("start_time", start_time.value_or(0), 0, 1e11);
        check_range("duration_s", d_duration_s, 0, INFINITY);
        d_totals.start_time = start_time;
        set_fixed_rate(false);
        set_tag_propagation_policy(TPP_DONT);
        set_min_output_buffer(0, std::lround(std::min(sample_rate, max_buffer_samples)));
    }

    radio_totals totals() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_totals;
    }

    void finish() override { d_finished = true; }

    void forecast(int, gr_vector_int& required) override
    {
        const bool can_give = !d_held.empty() && (d_clock.settled() || has_dried_up());
        required[0] = can_give ? 0 : 1;
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        const std::lock_guard lock(d_mutex);
        const bool measuring = !d_clock.settled();
        if (available[0] > 0 && !d_finished && (measuring || d_held.empty()))
            take(static_cast<const gr_complex*>(in[0]), available[0]);
        const auto held = static_cast<double>(nitems_read(0) - nitems_written(0));
        if (measuring && (has_dried_up() || held > longest_backlog_samples + d_sample_rate))
            d_clock.settle();
        if (measuring && d_clock.settled())
            date_held();
        if (d_held.empty())
            return d_finished ? WORK_DONE : 0;
        return d_clock.settled() ? give(static_cast<gr_complex*>(out[0]), room) : 0;
    }

    int work(int, gr_vector_const_void_star&, gr_vector_void_star&) override
    {
        throw std::logic_error("radio_monitor holds samples back, so it has a general_work");
    }

private:
    bool has_dried_up() const
    {
        const auto input = detail()->input(0);
        const bool is_silent = input->done() || host_time() > d_arrived_s + longest_silence_s;
        return d_finished || (is_silent && input->items_available() == 0);
    }

    void take(const gr_complex* samples, int available)
    {
        // A piece stops short of the next tag, so that time jumps only at its first sample.
        const std::uint64_t first = nitems_read(0);
        int count = available;
        get_tags_in_window(d_tags, 0, 0, available);
        for (const tag_t& tag : d_tags)
            if (tag.offset > first)
                count = std::min(count, static_cast<int>(tag.offset - first));

        // Where gaps follow each other closely, what lies between them goes out first.
        if (!d_held.empty() && d_clock.caught_up() && has_break_at(first)) {
            d_clock.settle();
            return;
        }
        piece& taken = d_held.emplace_back();
        taken.samples.assign(samples, samples + count);
        read_tags_at(first, taken);
        d_check.advance(count, *d_logger);
        d_arrived_s = host_time();
        d_clock.arrive(first + count, d_arrived_s - d_host_origin_s);
        taken.skipped_s = d_clock.time_s(0);
        d_totals.received += count;
        consume(0, count);
    }

    bool has_break_at(std::uint64_t sample) const
    {
        return std::any_of(d_tags.begin(), d_tags.end(), [&](const tag_t& tag) {
            return tag.offset == sample && (tag.key == d_time_key || tag.key == d_rate_key);
        });
    }

    /// Each run of pieces takes its last estimate, which is its best, and none passes a later one.
    void date_held()
    {
        double skipped_s = d_clock.time_s(0);
        bool before_gap = false;
        for (auto each = d_held.rbegin(); each != d_held.rend(); ++each) {
            if (before_gap)
                skipped_s = std::min(skipped_s, each->skipped_s);
            each->skipped_s = skipped_s;
            before_gap = each->after_gap;
        }
    }

    int give(gr_complex* out, int room)
    {
        piece& next = d_held.front();
        const std::uint64_t first = nitems_written(0);
        if (!d_totals.start_time) {
            d_first_skipped_s = next.skipped_s;
            d_totals.start_time = d_host_origin_s + next.skipped_s;
        }
        const double time_s = first / d_sample_rate + next.skipped_s - d_first_skipped_s;
        const double samples_left = std::round((d_duration_s - time_s) * d_sample_rate);
        if (samples_left < 1)
            return WORK_DONE;
        if (std::exchange(next.after_gap, false) || next.skipped_s != d_tagged_s)
            tag_time(first, time_s);
        d_tagged_s = next.skipped_s;

        const auto ready = static_cast<int>(next.samples.size() - next.given);
        const auto count = static_cast<int>(std::min<double>(std::min(room, ready), samples_left));
        std::copy_n(next.samples.data() + next.given, count, out);
        measure(out, count, d_totals);
        d_totals.overflows += std::exchange(next.after_overflow, false);
        d_totals.unreported_gaps = d_clock.unreported_gaps();
        d_totals.time_s = time_s + count / d_sample_rate;
        next.given += count;
        if (count == ready)
            d_held.pop_front();
        return count;
    }

    /// Tells the clock and `taken` of a break that the source marked at this sample.
    void read_tags_at(std::uint64_t sample, piece& taken)
    {
        bool marked = false, gap_known = false, retuned = false;
        for (const tag_t& tag : d_tags) {
            if (tag.offset != sample)
                continue;
            d_check.observe(tag);
            if (tag.key == d_time_key) {
                marked = true;
                if (const auto radio_s = read_time(tag.value); radio_s && d_timestamps)
                    gap_known |= d_clock.stamp(sample, *radio_s);
            } else if (tag.key == d_rate_key) { // All that a radio with no clock sends.
                marked = true;
            } else if (tag.key == d_freq_key) {
                retuned = d_freq && !pmt::equal(tag.value, d_freq);
                d_freq = tag.value;
            }
        }
        taken.after_gap = marked && sample > 0;
        taken.after_overflow = taken.after_gap && !retuned;
        if (taken.after_gap && !gap_known)
            d_clock.lose_samples();
    }

    /// Counts from the first tag's whole second: a double cannot hold Unix time to a sample.
    std::optional<double> read_time(const pmt::pmt_t& value)
    {
        if (!pmt::is_tuple(value) || pmt::length(value) != 2)
            return std::nullopt;
        const pmt::pmt_t whole = pmt::tuple_ref(value, 0), fraction = pmt::tuple_ref(value, 1);
        if (!pmt::is_uint64(whole) || !pmt::is_real(fraction))
            return std::nullopt;
        const auto whole_s = static_cast<double>(pmt::to_uint64(whole));
        if (!d_radio_epoch_s)
            d_radio_epoch_s = whole_s;
        return whole_s - *d_radio_epoch_s + pmt::to_double(fraction);
    }

    void tag_time(std::uint64_t sample, double time_s)
    {
        double epoch_s = 0;
        const double rest_s = std::modf(*d_totals.start_time, &epoch_s) + time_s;
        const auto whole = static_cast<std::uint64_t>(std::max(epoch_s + std::floor(rest_s), 0.0));
        const double fraction = rest_s - std::floor(rest_s);
        add_item_tag(0, sample, d_time_key,
                     pmt::make_tuple(pmt::from_uint64(whole), pmt::from_double(fraction)));
    }

    const pmt::pmt_t d_time_key = pmt::mp("rx_time");
    const pmt::pmt_t d_rate_key = pmt::mp("rx_rate");
    const pmt::pmt_t d_freq_key = pmt::mp("rx_freq");
    const double d_sample_rate;
    const double d_duration_s;
    const bool d_timestamps;
    const double d_host_origin_s = std::floor(host_time());
    radio_clock d_clock;
    stream_check d_check{d_sample_rate}; ///< here, since the radio's tags go no further
    std::deque<piece> d_held;
    double d_arrived_s = 0;
    double d_first_skipped_s = 0;
    std::optional<double> d_tagged_s; ///< the skipped_s of the last tag
    std::optional<double> d_radio_epoch_s;
    pmt::pmt_t d_freq;
    std::vector<tag_t> d_tags;
    std::atomic<bool> d_finished{false};
    mutable std::mutex d_mutex;
    radio_totals d_totals;
};

} // namespace

radio_monitor::sptr radio_monitor::make(double sample_rate, std::optional<double> start_time,
                                        std::optional<double> duration_s, bool timestamps)
{
    return gnuradio::make_block_sptr<radio_monitor_impl>(sample_rate, start_time, duration_s,
                                                         timestamps);
}

} // namespace gr::lora_dts
