// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/preamble_search.h"

namespace gr::lora_dts {
namespace {

// With two, a chirp fills at least 3/4 of some window: 1.1 dB lost on average. A ridge is found far
// enough under a frame that can be read, and its fit moves the windows onto the chirps.
constexpr int staggers = 2;
constexpr double same_ridge_bins = 3; // noise moves a weak ridge's end by up to half of this
constexpr float level_share = 0.97F;  // a long preamble's ridge stays level, and its end is wanted
constexpr double patience_windows = 2;

} // namespace

preamble_search::preamble_search(const search_space& space) : d_size(space.size)
{
    for (int i = 0; i < staggers; i++)
        d_staggers.push_back({ridge_finder(space, 0.5 / staggers), -i * d_size / staggers, {}});
}

void preamble_search::take_window(const sample_view& view, stagger& windows,
                                  std::vector<ridge>& out) const
{
    std::vector<held_ridge>& rising = windows.rising;
    const auto age = [&](const ridge& held) {
        return static_cast<double>(windows.next_start - held.start) / d_size;
    };
    for (const ridge& found : windows.finder.push(view, windows.next_start)) {
        const auto held = std::find_if(rising.begin(), rising.end(), [&](const ridge& each) {
            return age(each) > 0 &&
                   std::abs(found.bin - each.bin - found.slope * age(each)) < same_ridge_bins;
        });
        if (held == rising.end())
            rising.push_back({found, found.start});
        else if (found.strength > level_share * held->strength)
            *held = {found, held->since};
    }
    if (rising.empty())
        return;
    for (held_ridge& held : rising) {
        if (held.start - held.since >= longest_held_ridge * d_size) {
            held.since = held.start;
            out.emplace_back(held).goes_on = true;
        }
    }
    const auto over = std::stable_partition(rising.begin(), rising.end(), [&](const ridge& held) {
        return age(held) < patience_windows;
    });
    out.insert(out.end(), over, rising.end());
    rising.erase(over, rising.end());
}

void preamble_search::advance(const sample_view& view, int64_t end, std::vector<ridge>& out)
{
    for (stagger& windows : d_staggers)
        for (; windows.next_start + d_size <= end; windows.next_start += d_size)
            take_window(view, windows, out);
}

void preamble_search::restart(const sample_view& view, int64_t begin)
{
    for (int i = 0; i < staggers; i++) {
        d_staggers[i].next_start = begin - i * d_size / staggers;
        d_staggers[i].finder.restart(view, d_staggers[i].next_start);
        d_staggers[i].rising.clear();
    }
}

void preamble_search::search(const sample_view& view, int64_t begin, int64_t end,
                             std::vector<ridge>& out)
{
    restart(view, begin);
    advance(view, end, out);
    for (const stagger& windows : d_staggers)
        out.insert(out.end(), windows.rising.begin(), windows.rising.end());
}

} // namespace gr::lora_dts
