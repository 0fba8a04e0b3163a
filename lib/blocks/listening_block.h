// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/receiver_settings.h>

#include "blocks/correction_log.h"
#include "blocks/frame_stream.h"
#include "blocks/ordinary_frame_watch.h"
#include "blocks/stream_check.h"
#include "blocks/stream_clock.h"

#include <mutex>

namespace gr::lora_dts {

/// A block that runs a `detector` or a `receive_chain` on its input, and dates the frames of
/// either. Its settings can change while it runs.
template <typename Search, typename Frame>
class listening_block : public burst_writer<cf32, Frame>
{
protected:
    /// The class that derives from it calls `listen` before the block runs.
    listening_block(double sample_rate, std::optional<double> start_time)
        : d_sample_rate(sample_rate),
          d_start_time(start_time),
          d_clock(sample_rate, start_time),
          d_check(sample_rate)
    {
    }

    virtual std::unique_ptr<Search> make_search(const receiver_settings& settings) = 0;
    /// Called on the block's thread, before the search gets more samples.
    virtual void prepare(Search& /*current*/) {}
    /// The same, after it has had them.
    virtual void searched(const Search& /*current*/) {}
    /// If not, the stream's tags cannot disagree with its settings, but for the rate.
    virtual bool hears_one_channel() const { return true; }

    /// From any thread. The settings hold from the next sample on.
    void listen(const receiver_settings& settings)
    {
        if (settings.sample_rate != d_sample_rate)
            throw std::invalid_argument("sample_rate cannot change once the block is made");
        // Made here, so that the stream does not wait for it.
        search next{settings, make_search(settings), ordinary_frame_watch(settings)};
        const std::lock_guard lock(d_mutex);
        d_next = std::move(next);
    }

    detector_statistics counts() const
    {
        const std::lock_guard lock(d_mutex);
        return d_counts;
    }

private:
    struct search {
        receiver_settings settings;
        std::unique_ptr<Search> finder;
        ordinary_frame_watch watch;
    };

    size_t take(const cf32* samples, size_t n, const std::vector<gr::tag_t>& tags) override
    {
        adopt_next_search();
        // A frame waits for the rest of the samples that were taken with it. Frames that come out
        // together wake the next block once, and share what it has in the cache.
        const double most_s = d_now->settings.live ? 0.05 : 0.25;
        n = std::min(n, static_cast<size_t>(most_s * d_sample_rate) + 1);
        constexpr double longest_frame_chips = 1 << 22;
        const double memory_s =
            longest_frame_chips / d_now->settings.bw_hz + d_now->settings.longest_delay_s();
        for (gr::tag_t tag : tags) {
            if (tag.offset >= n)
                break;
            tag.offset += d_taken;
            d_clock.observe(tag);
            d_check.observe(tag);
            d_corrections.observe(tag, memory_s * d_sample_rate);
        }
        d_taken += n;
        d_check.advance(n, *this->d_logger);
        if (d_check.describes_frames())
            d_now->watch.end();
        d_now->watch.push(samples, n, d_now->finder->statistics().frames, *this->d_logger);
        prepare(*d_now->finder);
        queue(d_now->finder->push(samples, n));
        return n;
    }

    void flush() override
    {
        if (!d_now)
            return;
        d_check.finish(*this->d_logger);
        d_now->watch.finish(*this->d_logger);
        queue(d_now->finder->finish());
    }

    bool busy() override { return !d_found.empty(); }

    void generate() override
    {
        this->write(std::move(d_found.front()));
        d_found.pop_front();
    }

    void restart() override
    {
        if (!d_now)
            return;
        d_now->finder = make_search(d_now->settings);
        d_clock = stream_clock(d_sample_rate, d_start_time);
        d_now->watch = ordinary_frame_watch(d_now->settings);
        d_check = stream_check(d_sample_rate);
        expect_settings();
        d_corrections = {};
        d_found.clear();
        d_taken = 0;
        const std::lock_guard lock(d_mutex);
        d_counts = d_earlier = {};
    }

    void expect_settings()
    {
        if (hears_one_channel())
            d_check.expect(d_now->settings);
    }

    void adopt_next_search()
    {
        std::optional<search> next;
        {
            const std::lock_guard lock(d_mutex);
            next.swap(d_next);
        }
        if (next && d_now) {
            // The search lags its input, so it may still hold frames that have already ended.
            std::vector<Frame> last = d_now->finder->finish();
            const auto cut = std::remove_if(last.begin(), last.end(),
                                            [](const Frame& each) { return each.info.truncated; });
            const auto lost = static_cast<uint64_t>(last.end() - cut);
            last.erase(cut, last.end());
            queue(std::move(last));
            d_earlier += d_now->finder->statistics();
            d_earlier.frames -= lost;
        }
        if (next) {
            d_now = std::move(next);
            expect_settings();
        }
    }

    void queue(std::vector<Frame> found)
    {
        for (Frame& each : found) {
            stream_context& stream = each.info.stream;
            stream.first_sample = d_earlier.samples;
            const double sample =
                static_cast<double>(d_earlier.samples) + each.info.time_s * d_sample_rate;
            stream.lost_s = d_clock.elapsed_s(sample) - sample / d_sample_rate;
            stream.unix_s = d_clock.unix_s(sample);
            d_corrections.apply(sample, stream);
            d_found.push_back(std::move(each));
        }
        searched(*d_now->finder);
        const std::lock_guard lock(d_mutex);
        d_counts = d_now->finder->statistics() += d_earlier;
    }

    const double d_sample_rate;
    const std::optional<double> d_start_time;
    stream_clock d_clock;
    stream_check d_check;
    correction_log d_corrections;
    std::optional<search> d_now;   ///< empty until the first samples come
    detector_statistics d_earlier; ///< of the searches that have been replaced
    std::deque<Frame> d_found;
    uint64_t d_taken = 0; ///< the scheduler's count starts again when a graph is locked

    // Other threads touch only these, so they never wait for a search to end.
    mutable std::mutex d_mutex;
    std::optional<search> d_next;
    detector_statistics d_counts;
};

} // namespace gr::lora_dts
