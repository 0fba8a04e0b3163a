// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/radio_clock.h>

#include "dsp/check.h"

#include <algorithm>

namespace gr::lora_dts {

namespace {

// The reader has caught up once the lateness has not fallen by this much for so many samples.
constexpr double clear_fall_s = 0.005;
constexpr double settling_s = 0.5;
constexpr double caught_up_s = 0.1;
// A backlog must outlast this window to be mistaken for lost time.
constexpr double steady_window_s = 10;
constexpr double tolerance_s = 0.02;
// The clock may be out by the tolerance before a gap, and the host's reading by as much after it.
constexpr double agreement_s = 2 * tolerance_s;
// The blocks downstream take a step back of over 2 s for a clock that has been reset.
constexpr double longest_step_back_s = 1.5;

} // namespace

radio_clock::radio_clock(double sample_rate, bool follow_host)
    : d_sample_rate(sample_rate), d_follow_host(follow_host), d_settled(!follow_host)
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
    if (d_settled)
        d_floor_s = d_skipped_s;
    d_skipped_s += gap_s;
    d_stamped_s = d_skipped_s;
    if (d_follow_host || !d_settled)
        unsettle();
    else if (d_least_s)
        *d_least_s += gap_s;
    return true;
}

void radio_clock::lose_samples()
{
    if (d_settled) {
        d_floor_s = d_skipped_s;
        if (!d_follow_host && d_least_s)
            d_host_ahead_s = std::min(d_host_ahead_s.value_or(INFINITY), *d_least_s - d_skipped_s);
    }
    d_stamped_s.reset();
    unsettle();
}

bool radio_clock::arrive(std::uint64_t end, double host_s)
{
    const double before_s = d_skipped_s;
    const double skipped_s = host_s - end / d_sample_rate;
    d_arrived = end;
    if (d_settled)
        follow(end, skipped_s);
    else
        measure_gap(end, skipped_s - d_host_ahead_s.value_or(0));
    return d_skipped_s != before_s;
}

bool radio_clock::caught_up() const
{
    return d_settled || (d_least_s && d_arrived >= d_window_start + caught_up_s * d_sample_rate);
}

void radio_clock::settle()
{
    d_settled = true;
    d_least_s.reset();
    d_window_start = d_arrived;
}

void radio_clock::unsettle()
{
    d_settled = false;
    d_least_s.reset();
    d_last_fall_s = INFINITY;
}

void radio_clock::measure_gap(std::uint64_t end, double skipped_s)
{
    const double least_s = std::min(skipped_s, d_least_s.value_or(skipped_s));
    d_least_s = least_s;
    const bool agree = d_stamped_s && std::abs(*d_stamped_s - least_s) <= agreement_s;
    d_skipped_s = std::max(d_floor_s, agree ? *d_stamped_s : least_s);
    if (least_s < d_last_fall_s - clear_fall_s) {
        d_last_fall_s = least_s;
        d_window_start = end;
    }
    // No gap is shorter than none, so at the floor there is nothing left to wait for.
    if (least_s <= d_floor_s || end >= d_window_start + settling_s * d_sample_rate)
        settle();
}

void radio_clock::follow(std::uint64_t end, double skipped_s)
{
    d_least_s = std::min(skipped_s, d_least_s.value_or(skipped_s));
    if (end < d_window_start + steady_window_s * d_sample_rate)
        return;
    const double error_s = *d_least_s - d_skipped_s;
    if (!d_follow_host) {
        d_host_ahead_s = error_s;
    } else if (std::abs(error_s) > tolerance_s) {
        d_skipped_s += std::max(error_s, -longest_step_back_s);
        d_unreported_gaps += error_s > agreement_s; // A crystal only just passes the tolerance.
    }
    settle();
}

} // namespace gr::lora_dts
