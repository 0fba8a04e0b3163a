// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receive/backlog.h"

#include <cstddef>

namespace gr::lora_dts {

/// How many of its searches a live scan can afford. It gives up whole searches for a long while,
/// since one that is interrupted often would miss every slow preamble.
class search_shedder
{
public:
    explicit search_shedder(size_t searches) : d_all(searches), d_active(searches) {}

    size_t active() const { return d_active; }
    double shed_share() const
    {
        return 1 - static_cast<double>(d_active) / static_cast<double>(d_all);
    }

    /// Takes the time that a step took, and the time of its samples.
    void update(double busy_s, double signal_s)
    {
        d_lag.update(d_busy_s += busy_s, d_signal_s += signal_s);
        const double load = busy_s / signal_s;
        d_load += (load - d_load) * signal_s / calm_s;
        d_since_change_s += signal_s;
        const auto now = static_cast<double>(d_active);
        if (d_lag.too_long() && load > wanted_load && d_active > 0) {
            // One slow step must not end the search, so at most half of it goes at once.
            d_active = static_cast<size_t>(now * std::max(wanted_load / load, 0.5));
            d_since_change_s = 0;
        } else if (!d_lag.too_long() && d_active < d_all && d_since_change_s > calm_s &&
                   d_load < wanted_load) {
            const double room = now * (std::min(wanted_load / d_load, 2.0) - 1);
            d_active = std::min(d_all, d_active + std::max<size_t>(static_cast<size_t>(room), 1));
            d_since_change_s = 0;
        }
    }

private:
    static constexpr double wanted_load = 0.8; // it leaves room to catch up, and for frames
    static constexpr double calm_s = 1;

    size_t d_all;
    size_t d_active;
    backlog d_lag;
    double d_busy_s = 0, d_signal_s = 0;
    double d_load = 0;
    double d_since_change_s = 0;
};

} // namespace gr::lora_dts
