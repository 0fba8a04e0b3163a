// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/radio_clock.h>

#include "dsp/check.h"

#include <algorithm>
#include <cmath>

namespace gr::lora_dts {

namespace {

struct window {
    double length_s;
    double tolerance_s;
};

// After the start or a gap of unknown length, the clock rests on one arrival and is soon refined.
constexpr window settling_window{1, 0.002};
// Later, a backlog must outlast this window to be mistaken for lost time.
constexpr window steady_window{10, 0.02};

} // namespace

radio_clock::radio_clock(double sample_rate) : d_sample_rate(sample_rate)
{
    check_range("sample_rate", sample_rate, 1e3, 1e9);
}

bool radio_clock::stamp(std::uint64_t sample, double radio_s)
{
    const double offset_s = radio_s - sample / d_sample_rate;
    const double gap_s = offset_s - d_radio_offset_s.value_or(offset_s);
    d_radio_offset_s = offset_s;
    if (!std::isfinite(gap_s) || gap_s < 0.5 / d_sample_rate)
        return false;
    d_skipped_s += gap_s;
    start_window(sample, false);
    return true;
}

void radio_clock::lose_samples() { d_gap_unknown = true; }

bool radio_clock::arrive(std::uint64_t end, double host_s)
{
    const double late_s = host_s - time_s(end);
    if (d_gap_unknown) {
        d_gap_unknown = false;
        d_skipped_s += std::max(late_s, 0.0);
        start_window(end, true);
        return late_s > 0;
    }

    const double error_s = std::min(late_s, d_least_late_s.value_or(late_s));
    d_least_late_s = error_s;
    const window& current = d_settling ? settling_window : steady_window;
    if (end < d_window_start + current.length_s * d_sample_rate)
        return false;
    const bool move = std::abs(error_s) > current.tolerance_s;
    if (move)
        d_skipped_s += error_s;
    start_window(end, false);
    return move;
}

void radio_clock::start_window(std::uint64_t sample, bool settling)
{
    d_window_start = sample;
    d_settling = settling;
    d_least_late_s.reset();
}

} // namespace gr::lora_dts
