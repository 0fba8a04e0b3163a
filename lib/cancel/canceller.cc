// SPDX-License-Identifier: GPL-3.0-or-later
#include "cancel/canceller.h"

namespace gr::lora_dts {
namespace {

using stage = open_frame::stage;

// Of the fastest SF: over half of a short frame. Shorter rounds repeat more work, and free no more.
constexpr int round_symbols = 32;
// A search waits at a lone frame for no longer. It holds back the frames that lie on that one.
constexpr int max_lag_symbols = 128;
// How much power must have gone, over that which is left, before a failed frame is read again:
// 1.8 dB. One that has a payload waits for 4 dB, to be confirmed or fitted again.
constexpr float retry_share = 0.5F;
constexpr float refit_share = 1.5F;
// These bound the work and the memory that undecodable frames can cause.
constexpr int max_readings = 12;
constexpr size_t max_frames = 4096;
// Samples are kept for this long before the delay, so that a short frame is found to the last.
constexpr int short_frame_symbols = 64;

} // namespace

canceller::canceller(channel_watch& watch, int64_t delay, double max_wrong_chance)
    : d_watch(watch),
      d_samples(watch.input()),
      d_delay(delay),
      d_max_wrong_chance(max_wrong_chance),
      // A frame may need a round to be found and another to be confirmed.
      d_round_size(
          std::min(int64_t{round_symbols} * watch.listeners().front().space().size, delay / 4)),
      d_budget(watch.listeners().back().space().size)
{
    for (listener& lane : watch.listeners()) {
        d_plans.emplace_back(lane);
        lane.set_max_lag(std::min(int64_t{max_lag_symbols} * lane.space().size, delay / 4));
    }
}

canceller::~canceller()
{
    for (listener& lane : d_watch.listeners())
        lane.set_max_lag(0);
}

bool canceller::overdue(const open_frame& current) const
{
    return d_samples.held().end >= current.where().end + d_delay;
}

/// Whether a retry must be left undone.
bool canceller::sheds(const std::function<bool()>& behind)
{
    const bool shed = behind();
    d_watch.counts().retries_shed += shed;
    return shed || d_budget.spent();
}

/// Tells the other frames and the searches what has gone from the samples.
void canceller::announce(const open_frame& source, double energy)
{
    if (!(energy > 0))
        return;
    const removal gone{source.where(),
                       static_cast<float>(energy / static_cast<double>(source.where().size())),
                       source.found().owner, d_watch.input().view().end};
    for (open_frame& other : d_frames)
        if (&other != &source)
            other.freed().add(gone, other.where(), other.found().owner);
    for (search_plan& plan : d_plans)
        if (listener& lane = plan.lane();
            &lane != gone.lane ||
            !lane.go_back(d_watch.view(lane), gone.where.begin, gone.where.end))
            plan.add(gone);
}

void canceller::expire(candidate& found, const char* why)
{
    found.drop(why);
    d_watch.counts().expired++;
}

void canceller::report(open_frame& current)
{
    if (std::optional<frame> received = current.report()) {
        d_watch.counts().frames++;
        d_watch.counts().cancelled += received->crc != crc_status::bad;
        d_out.push_back(std::move(*received));
    }
}

void canceller::read(open_frame& current, effort allowed, bool last_chance)
{
    if (current.readings() > 0) {
        d_watch.counts().retries++;
        d_budget.spend(current.where().size());
    }
    const bool had_payload = current.state() == stage::doubtful;
    const int64_t end_before = current.where().end;
    announce(current, current.read(allowed, last_chance));
    // A garbled header may have made it seem longer.
    if (current.where().end < end_before - current.found().owner->space().size && overdue(current))
        return expire(current.found(), "found too late");
    if (!had_payload && (current.state() == stage::doubtful || current.state() == stage::sure))
        d_budget.earn(current.where().size());
    if (current.state() == stage::sure)
        report(current);
}

void canceller::read_new_frames()
{
    for (const auto& found : d_watch.take_complete()) {
        const open_frame next(found, d_watch, d_samples, d_max_wrong_chance);
        const bool late = !found->first_search && overdue(next);
        if (late || d_frames.size() == max_frames) {
            expire(*found, late ? "found too late" : "too many frames are open");
            continue;
        }
        const auto weaker = [&](const open_frame& other) {
            return other.found().header.place().amplitude < found->header.place().amplitude;
        };
        d_frames.insert(std::find_if(d_frames.begin(), d_frames.end(), weaker), next);
    }
    d_frames.remove_if([](const open_frame& current) { return current.found().dropped; });
    for (open_frame& current : d_frames)
        if (current.state() == stage::unread)
            read(current, effort::lone, false);
}

/// Reads or fits a frame again, if enough has gone from on top of it. Returns whether it read it.
bool canceller::revisit(open_frame& current, int64_t quiet_since)
{
    relief& freed = current.freed();
    const float power = d_samples.power(current.where());
    const bool much =
        freed.exceeds(current.state() == stage::failed ? retry_share : refit_share, power);
    if (current.state() == stage::reported) {
        if (much)
            announce(current, current.refit());
        return false;
    }
    const bool quiet = freed.quiet_since(quiet_since);
    if ((much || (quiet && freed.matters(power))) && current.readings() < max_readings) {
        read(current, effort::lone, quiet);
        return true;
    }
    if (quiet)
        freed = {};
    return false;
}

void canceller::run_round(int64_t quiet_since, const std::function<bool()>& behind)
{
    for (bool worked = true; worked;) {
        worked = false;
        for (open_frame& current : d_frames) {
            if (!current.freed().any() || current.found().dropped)
                continue;
            if (current.state() != stage::reported && sheds(behind))
                return;
            worked = revisit(current, quiet_since) || worked;
        }
        // Frames in hand go first, so that a search sees the samples without them.
        for (auto plan = d_plans.begin(); !worked && plan != d_plans.end(); ++plan) {
            if (plan->first_pending() != no_sample && sheds(behind))
                return;
            for (const span& due : plan->take_due(d_samples, quiet_since)) {
                plan->lane().search_again(d_watch.view(plan->lane()), due.begin, due.end);
                read_new_frames();
                worked = true;
            }
        }
    }
}

/// Nothing that is known of will change the samples before this one.
int64_t canceller::settled_before() const
{
    int64_t first = no_sample;
    for (const search_plan& plan : d_plans)
        first = std::min({first, plan.first_pending(), plan.lane().first_untaken()});
    for (const open_frame& current : d_frames)
        if (current.state() != stage::reported && current.freed().any())
            first = std::min(first, current.where().begin);
    return first;
}

/// Reports as they are, and lets go of, the frames that nothing more can help. Hands out all
/// that have been reported.
void canceller::close_frames(int64_t settled_before, const std::function<bool()>& behind,
                             std::vector<frame>& out)
{
    for (auto current = d_frames.begin(); current != d_frames.end();) {
        const candidate& found = current->found();
        if (found.dropped || (!overdue(*current) && current->where().end > settled_before)) {
            ++current;
            continue;
        }
        if (current->state() == stage::failed && !current->tried_all() && !sheds(behind))
            read(*current, effort::all, true);
        if (current->state() != stage::reported && !found.dropped)
            report(*current);
        announce(*current, current->subtract_all());
        current = d_frames.erase(current);
    }
    std::move(d_out.begin(), d_out.end(), std::back_inserter(out));
    d_out.clear();
}

void canceller::advance(const std::function<bool()>& behind, std::vector<frame>& out)
{
    read_new_frames();
    int64_t settled = 0;
    if (const int64_t now = d_watch.input().view().end; now >= d_last_round + d_round_size) {
        d_budget.earn(now - d_last_round);
        run_round(d_last_round, behind);
        d_last_round = now;
        settled = settled_before();
    }
    close_frames(settled, behind, out);
}

void canceller::finish(const std::function<bool()>& behind, std::vector<frame>& out)
{
    const auto pending = [](const search_plan& plan) { return plan.first_pending() != no_sample; };
    do {
        run_round(no_sample, behind);
        close_frames(no_sample, behind, out);
    } while (!d_budget.spent() && !behind() &&
             std::any_of(d_plans.begin(), d_plans.end(), pending));
}

int64_t canceller::begin() const
{
    const int64_t longest_symbol = d_watch.listeners().back().space().size;
    // Whatever is yet to be found lies under, or a few steps before, something that is known.
    int64_t known = settled_before();
    for (const open_frame& current : d_frames)
        known = std::min(known, current.where().begin);
    int64_t first = std::max(d_samples.held().end - d_delay - short_frame_symbols * longest_symbol,
                             known - max_counted_preamble * longest_symbol);
    for (const open_frame& current : d_frames)
        first = std::min(first, current.found().header.begin());
    return first;
}

} // namespace gr::lora_dts
