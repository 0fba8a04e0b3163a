// SPDX-License-Identifier: GPL-3.0-or-later
#include "track/true_place.h"

#include "dsp/fft.h"

namespace gr::lora_dts {
namespace {

// Of the symbols that must agree. Random phases reach it once in some thousand short frames.
constexpr float min_agreement = 0.6F;

} // namespace

std::vector<int> shifts_to_true_place(const frame_reading& reading)
{
    const frame_format& format = reading.follower.format();
    const std::vector<measurement>& history = reading.follower.history();
    const int n = format.chips();
    const auto phase = [](const observation& seen) {
        return seen.reference.phase + std::arg(seen.peak) / two_pi;
    };

    // Second differences leave out the carrier's phase and frequency, and make its rate a constant.
    fft by_shift(n);
    float count = 0;
    for (size_t i = 2; i < history.size(); i++) {
        const observation &a = history[i - 2].seen, &b = history[i - 1].seen, &c = history[i].seen;
        if (a.sent.down || a.sent.start < 0)
            continue;
        by_shift.in()[(a.sent.value - 2 * b.sent.value + c.sent.value) & (n - 1)] +=
            phasor(phase(a) - 2 * phase(b) + phase(c));
        count++;
    }
    const cf32* sums = by_shift.run();
    const int period = n / later_block(format).step();
    const auto weaker = [](cf32 a, cf32 b) { return power(a) < power(b); };
    const auto late = static_cast<int>(std::max_element(sums, sums + period, weaker) - sums);

    // With LDRO, places a period apart have the same phases, so those are no reason to move.
    std::vector<int> shifts;
    if (late != 0 && magnitude(sums[late]) > min_agreement * count)
        for (int alias = late; alias < n; alias += period)
            shifts.push_back(alias < n / 2 ? -alias : n - alias);
    return shifts;
}

} // namespace gr::lora_dts
