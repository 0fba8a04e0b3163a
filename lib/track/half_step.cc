// SPDX-License-Identifier: GPL-3.0-or-later
#include "track/half_step.h"

#include "dsp/maths.h"
#include "track/jump_prior.h"

namespace gr::lora_dts {
namespace {

constexpr double half_step = 0.5;
// About one in 300 such jumps makes a wrong block that passes a single parity symbol.
constexpr double wrong_share = 0.003;

/// The log likelihood that a chirp lies half a step to either side of the track, over that it lies
/// on it. `pull` is its sum weighted for the delay or the frequency, with the variance 1/12.
double off_track(const measurement& m, cf32 pull)
{
    const float size = magnitude(m.seen.peak);
    if (!(size * m.gain > 0))
        return 0;
    const double information = 2 * square(two_pi) * m.gain * size / 12;
    const double slope = 2 * two_pi * m.gain * (pull * std::conj(m.seen.peak)).imag() / size;
    return log_sum(slope * half_step, -slope * half_step) - std::log(2) -
           information * square(half_step) / 2;
}

} // namespace

double half_step_doubt(const frame_reading& reading)
{
    const frame_format& format = reading.follower.format();
    if (format.crc || format.cr > 1)
        return 0;
    const frame_layout layout(format, reading.follower.symbols());
    const std::vector<measurement>& history = reading.follower.history();
    const int later = layout.slots - layout.slot_of(first_block(format).symbols());
    double odds = 0;
    for (auto m = history.end() - later; m < history.end(); ++m)
        for (const auto pull : {&observation::by_delay, &observation::by_freq}) {
            const double both = off_track(m[-1], m[-1].seen.*pull) + off_track(*m, m->seen.*pull);
            odds +=
                jump_chance * one_step_chance / half_step * std::exp(std::min(both, max_log_odds));
        }
    return wrong_share * odds / (1 + odds);
}

} // namespace gr::lora_dts
