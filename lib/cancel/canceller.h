// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cancel/open_frame.h"
#include "cancel/retry_budget.h"
#include "cancel/search_plan.h"

#include <list>

namespace gr::lora_dts {

/// Successive cancellation on one channel: reads each frame, subtracts what is sure of it, and
/// reads and searches again where that has changed the samples. docs/crowd.md explains it.
///
/// A frame is first read as soon as it is whole. All other work is done in rounds, whose times
/// follow from the count of samples, as every decision does.
class canceller
{
public:
    /// `delay` is the longest after its end that a frame may come out, in the watch's samples.
    canceller(channel_watch& watch, int64_t delay, double max_wrong_chance);
    canceller(const canceller&) = delete; // its frames point into it
    ~canceller();

    /// Call after each block of the watch. It does no more than first readings while `behind`.
    void advance(const std::function<bool()>& behind, std::vector<frame>& out);
    /// Does all the work that is left, and reports every frame that is still open.
    void finish(const std::function<bool()>& behind, std::vector<frame>& out);
    /// The first sample that it may still need.
    int64_t begin() const;

private:
    void read_new_frames();
    void run_round(int64_t quiet_since, const std::function<bool()>& behind);
    bool revisit(open_frame& current, int64_t quiet_since);
    void read(open_frame& current, effort allowed, bool last_chance);
    void announce(const open_frame& source, double energy);
    void expire(candidate& found, const char* why);
    void report(open_frame& current);
    void close_frames(int64_t settled_before, const std::function<bool()>& behind,
                      std::vector<frame>& out);
    int64_t settled_before() const;
    bool overdue(const open_frame& current) const;
    bool sheds(const std::function<bool()>& behind);

    channel_watch& d_watch;
    residual d_samples;
    int64_t d_delay;
    double d_max_wrong_chance;
    int64_t d_round_size;
    retry_budget d_budget;
    int64_t d_last_round = 0;
    std::vector<search_plan> d_plans;
    std::list<open_frame> d_frames; ///< strongest first
    std::vector<frame> d_out;
};

} // namespace gr::lora_dts
