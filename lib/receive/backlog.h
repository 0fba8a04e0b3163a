// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>

namespace gr::lora_dts {

/// How far a receiver is behind a source that cannot wait. It grows with the time spent working and
/// shrinks with the signal worked through, so it needs no sight of the buffers in between.
class backlog
{
public:
    /// Both are totals so far.
    void update(double busy_s, double signal_s)
    {
        d_behind_s =
            std::clamp(d_behind_s + (busy_s - d_busy_s) - (signal_s - d_signal_s), 0.0, buffered_s);
        d_busy_s = busy_s;
        d_signal_s = signal_s;
    }

    bool too_long() const { return d_behind_s > buffered_s / 4; }

private:
    static constexpr double buffered_s = 1; // by the Radio Monitor; what comes later is lost

    double d_busy_s = 0;
    double d_signal_s = 0;
    double d_behind_s = 0;
};

} // namespace gr::lora_dts
