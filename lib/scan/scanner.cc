// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/scan.h>

#include "frontend/blanker.h"
#include "scan/copy_filter.h"
#include "scan/scan_channel.h"
#include "scan/search_shedder.h"
#include "scan/slope_search.h"
#include "scan/worker_pool.h"

#include <chrono>
#include <cmath>
#include <list>
#include <sstream>

namespace gr::lora_dts {
namespace {

constexpr size_t blanker_block = 1024;
constexpr size_t max_channels = 128; // it bounds the work and the memory on any input
constexpr double reported_step_hz = 1e3;

/// From a frame's end until any other that overlaps it has come out.
double patience_s(const scan_settings& settings)
{
    receiver_settings slowest = settings.receiver;
    slowest.bw_hz = settings.searched_bws_hz().front();
    const int sf = *std::max_element(slowest.sfs.begin(), slowest.sfs.end());
    return longest_frame_s(slowest.format(sf, false)) + slowest.longest_delay_s();
}

} // namespace

struct scanner::impl {
    struct search {
        search(const family_plan& family, const slope_plan& plan, const band_spectra& from,
               std::deque<white_stream>& streams)
            : finder(family, plan, from, streams), source(from)
        {
        }
        slope_search finder;
        const band_spectra& source;
    };

    explicit impl(const scan_settings& chosen);
    void step(double input_end_s);
    void search_and_receive(double input_end_s);
    void start_channels(const search& from, const std::vector<sighted_preamble>& found);
    void collect(double now_s);
    frame placed(sighting seen) const;

    scan_settings settings;
    std::vector<family_plan> plans;
    std::deque<band_spectra> spectra;
    std::deque<std::deque<white_stream>> streams; ///< for each family
    std::list<search> searches;                   ///< those that are shed first come last
    std::optional<search_shedder> shedder;
    std::list<scan_channel> channels;
    copy_filter copies;
    std::optional<worker_pool> workers;
    blanker impulses;
    std::vector<cf32> input; ///< of one step
    size_t filled = 0;
    uint64_t steps = 0;
    bool finished = false;
    scan_statistics counts;
    std::vector<frame> out;
};

scanner::impl::impl(const scan_settings& chosen)
    : settings(chosen),
      plans(plan_scan(settings)),
      copies(patience_s(settings)),
      input(static_cast<size_t>(std::ceil(scan_step_s * settings.receiver.sample_rate)))
{
    std::list<search> inverted;
    for (const family_plan& family : plans) {
        const band_spectra& source = spectra.emplace_back(family, settings.receiver.sample_rate);
        streams.emplace_back();
        for (const slope_plan& slope : family.searches)
            (slope.chirp_hz_s > 0 ? searches : inverted)
                .emplace_back(family, slope, source, streams.back());
    }
    searches.splice(searches.end(), inverted);
    shedder.emplace(searches.size());
    const size_t cores = std::min<size_t>(std::thread::hardware_concurrency(), searches.size() + 1);
    workers.emplace(settings.threads > 0 ? settings.threads : static_cast<int>(cores));
}

void scanner::impl::start_channels(const search& from, const std::vector<sighted_preamble>& found)
{
    for (const sighted_preamble& next : found) {
        if (std::any_of(channels.begin(), channels.end(),
                        [&](scan_channel& each) { return each.adopt(next); }))
            continue;
        if (channels.size() == max_channels) {
            counts.expired++;
            continue;
        }
        channels.emplace_back(settings, from.source, next, ++counts.receivers);
        if (settings.receiver.log) {
            std::ostringstream line;
            line << std::fixed << next.end_s << " s  SF" << next.format.sf << "  "
                 << std::lround(next.format.bw_hz) << " Hz wide"
                 << (next.format.invert_iq ? ", inverted" : "") << " at "
                 << std::lround(next.carrier_hz) << " Hz: a preamble with the energy "
                 << std::lround(next.energy) << " starts receiver " << counts.receivers;
            settings.receiver.log(line.str());
        }
    }
}

void scanner::impl::search_and_receive(double input_end_s)
{
    std::vector<worker_pool::task> tasks;
    for (band_spectra& each : spectra)
        for (int i = 0, blocks = each.add(input.data(), input.size()); i < blocks; i++)
            tasks.emplace_back([&each, i] { each.transform(i); });
    workers->run(std::exchange(tasks, {}));

    for (std::deque<white_stream>& family : streams)
        for (white_stream& each : family)
            tasks.emplace_back([&each] { each.advance(); });
    workers->run(std::exchange(tasks, {}));

    for (search& each : searches) {
        if (tasks.size() < shedder->active())
            tasks.emplace_back([&each] { each.finder.advance(); });
        else
            each.finder.skip();
    }
    workers->run(std::exchange(tasks, {}));

    for (search& each : searches)
        start_channels(each, each.finder.take_found());
    double strongest = 0;
    for (const scan_channel& each : channels)
        strongest = std::max(strongest, each.energy());
    for (scan_channel& each : channels) {
        each.compare(strongest);
        tasks.emplace_back([&each, input_end_s] { each.advance(input_end_s); });
    }
    workers->run(tasks);
}

/// The frame with its carrier given from the channel's centre, or from a round frequency near it.
frame scanner::impl::placed(sighting seen) const
{
    frame_info& info = seen.read.info;
    const double center_hz = settings.center_hz.value_or(0);
    const double offset_hz = settings.channel_hz.value_or(
        std::rint((center_hz + seen.carrier_hz()) / reported_step_hz) * reported_step_hz -
        center_hz);
    const double shift_hz = std::exchange(info.stream.offset_hz, offset_hz) - offset_hz;
    info.freq_offset_hz += shift_hz;
    for (carrier_estimate& each : info.estimates)
        each.hz += shift_hz;
    if (settings.center_hz)
        info.stream.freq_hz = center_hz + offset_hz;
    return std::move(seen.read);
}

void scanner::impl::collect(double now_s)
{
    double settled_s = now_s;
    for (scan_channel& each : channels) {
        for (const std::string& line : each.take_log())
            settings.receiver.log(line);
        for (sighting& seen : each.take_sightings())
            copies.add(std::move(seen), now_s);
        if (each.finished()) {
            const detector_statistics own = each.statistics();
            counts.preambles += own.preambles;
            counts.headers_failed += own.headers_failed;
            counts.filtered += own.filtered;
            counts.retries += own.retries;
            counts.retries_shed += own.retries_shed;
            counts.expired += own.expired;
        } else {
            settled_s = std::min(settled_s, each.settled_s());
        }
    }
    channels.remove_if([](const scan_channel& each) { return each.finished(); });
    for (sighting& seen : copies.release(now_s, settled_s)) {
        const auto [low_hz, high_hz] = settings.carriers_hz(seen.read.info.format.bw_hz);
        if (seen.carrier_hz() < low_hz || seen.carrier_hz() > high_hz)
            continue;
        counts.frames++;
        out.push_back(placed(std::move(seen)));
    }
    counts.copies = copies.dropped();
}

void scanner::impl::step(double input_end_s)
{
    const auto began = std::chrono::steady_clock::now();
    for (size_t done = 0; done < filled; done += blanker_block)
        counts.bad_samples += impulses.clean(&input[done], std::min(blanker_block, filled - done));
    std::fill(input.begin() + static_cast<long>(std::exchange(filled, 0)), input.end(), cf32());
    const double step_s = static_cast<double>(input.size()) / settings.receiver.sample_rate;
    search_and_receive(input_end_s);
    collect(static_cast<double>(++steps) * step_s);
    if (settings.receiver.live) {
        counts.shed_s += shedder->shed_share() > 0 ? step_s : 0;
        const std::chrono::duration<double> busy = std::chrono::steady_clock::now() - began;
        shedder->update(busy.count(), step_s);
        counts.shed_share = shedder->shed_share();
    }
}

scanner::scanner(const scan_settings& settings) : d_impl(std::make_unique<impl>(settings)) {}

scanner::~scanner() = default;

std::vector<frame> scanner::push(const cf32* samples, size_t count)
{
    impl& self = *d_impl;
    if (self.finished)
        throw std::logic_error("the input has already been finished");
    for (size_t done = 0; done < count;) {
        const size_t taken = std::min(count - done, self.input.size() - self.filled);
        std::copy_n(samples + done, taken, &self.input[self.filled]);
        done += taken;
        self.counts.samples += taken;
        if ((self.filled += taken) == self.input.size())
            self.step(HUGE_VAL);
    }
    return std::exchange(self.out, {});
}

std::vector<frame> scanner::finish()
{
    impl& self = *d_impl;
    if (std::exchange(self.finished, true))
        return {};
    const double end_s =
        static_cast<double>(self.counts.samples) / self.settings.receiver.sample_rate;
    const auto lags = [&](const band_spectra& each) {
        return static_cast<double>(each.end_hop()) * each.hop_s() < end_s;
    };
    while (std::any_of(self.spectra.begin(), self.spectra.end(), lags))
        self.step(end_s);
    for (scan_channel& each : self.channels)
        each.finish();
    self.collect(HUGE_VAL);
    return std::exchange(self.out, {});
}

scan_statistics scanner::statistics() const { return d_impl->counts; }

} // namespace gr::lora_dts
