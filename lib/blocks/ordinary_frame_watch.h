// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>
#include <gnuradio/lora_dts/receive.h>

namespace gr::lora_dts {

/// A search that expects pilots makes nothing of ordinary frames. So this listens for those beside
/// it, and warns of the first. It costs as much as the search, and ends once that has proved right.
class ordinary_frame_watch
{
public:
    /// It does nothing if these are the settings of ordinary frames.
    explicit ordinary_frame_watch(const detector_settings& settings);

    /// `found` is the number of frames that the search itself has given.
    void push(const cf32* samples, size_t count, uint64_t found, gr::logger& log);
    void finish(gr::logger& log);
    void end() { d_receiver.reset(); }

private:
    void judge(const std::vector<frame>& frames, gr::logger& log);

    int d_downchirps;
    int d_midamble_interval;
    std::optional<receive_chain> d_receiver;
};

} // namespace gr::lora_dts
