// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/ridge_finder.h"

namespace gr::lora_dts {

/// Windows after which a ridge that stays level is given out as one that goes on.
inline constexpr int longest_held_ridge = 12;

/// Runs ridge finders along a stream, on windows that are staggered in time.
///
/// A ridge is strongest when its last window holds the preamble's last chirp, so each is held until
/// it has stopped growing.
class preamble_search
{
public:
    explicit preamble_search(const search_space& space);

    /// Takes the windows that end by the sample `end`, and appends the ridges that are over.
    void advance(const sample_view& view, int64_t end, std::vector<ridge>& out);
    /// Goes on from the window at `begin`, whatever it took before.
    void restart(const sample_view& view, int64_t begin);
    /// Appends the ridges of the windows from `begin` to `end`, whatever it took before.
    void search(const sample_view& view, int64_t begin, int64_t end, std::vector<ridge>& out);

    /// The first sample of the next window.
    int64_t position() const { return d_staggers.front().next_start; }
    /// Whether a ridge is under way.
    bool holds_any() const
    {
        return std::any_of(d_staggers.begin(), d_staggers.end(),
                           [](const stagger& each) { return !each.rising.empty(); });
    }

private:
    struct held_ridge : ridge {
        int64_t since;
    };
    struct stagger {
        ridge_finder finder;
        int64_t next_start;
        std::vector<held_ridge> rising; ///< the best so far of each ridge now under way
    };

    void take_window(const sample_view& view, stagger& windows, std::vector<ridge>& out) const;

    int d_size;
    std::vector<stagger> d_staggers;
};

} // namespace gr::lora_dts
