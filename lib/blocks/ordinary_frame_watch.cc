// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ordinary_frame_watch.h"

#include "blocks/stream_check.h"

namespace gr::lora_dts {
namespace {

// The search may find an ordinary frame's header too. Of this many, the watch would have read one.
constexpr uint64_t convincing_frames = 8;

} // namespace

ordinary_frame_watch::ordinary_frame_watch(const detector_settings& settings)
    : d_downchirps(settings.downchirps), d_midamble_interval(settings.midamble_interval)
{
    const frame_format usual;
    if (d_downchirps == usual.downchirps && d_midamble_interval == usual.midamble_interval)
        return;
    receiver_settings ordinary(settings);
    ordinary.downchirps = usual.downchirps;
    ordinary.midamble_interval = usual.midamble_interval;
    ordinary.cancel = false;
    ordinary.log = nullptr;
    d_receiver.emplace(ordinary, make_estimator("tracking", ordinary.fft_padding));
}

void ordinary_frame_watch::push(const cf32* samples, size_t count, uint64_t found, gr::logger& log)
{
    if (found >= convincing_frames)
        end();
    if (d_receiver)
        judge(d_receiver->push(samples, count), log);
}

void ordinary_frame_watch::finish(gr::logger& log)
{
    if (d_receiver)
        judge(d_receiver->finish(), log);
    end();
}

void ordinary_frame_watch::judge(const std::vector<frame>& frames, gr::logger& log)
{
    for (const frame& each : frames) {
        const frame_format& format = each.info.format;
        // A frame that ends before its first midamble is of both kinds.
        if (each.crc == crc_status::bad ||
            (d_downchirps == format.downchirps &&
             symbol_count(format, each.info.payload_bytes) <= d_midamble_interval))
            continue;
        log.warn("it expects {:s}, but ordinary frames arrive, which it cannot read; they need the "
                 "estimator tracking, point or none",
                 describe_pilots(d_downchirps, d_midamble_interval));
        return end();
    }
}

} // namespace gr::lora_dts
