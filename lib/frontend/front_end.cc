// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/front_end.h"

#include "dsp/maths.h"

namespace gr::lora_dts {

front_end::front_end(double input_rate, double output_rate, double offset_hz)
    : d_ratio(input_rate / output_rate),
      d_shift{0, -offset_hz / input_rate, 0},
      d_block(static_cast<size_t>(std::ceil(tone_canceller::block * d_ratio))),
      d_resampler(d_ratio)
{
}

size_t front_end::fill(const cf32* samples, size_t count)
{
    const size_t taken = std::min(count, d_block.size() - d_filled);
    std::copy_n(samples, taken, &d_block[d_filled]);
    d_filled += taken;
    d_samples += taken;
    if (d_filled == d_block.size())
        process_block();
    return taken;
}

void front_end::pad()
{
    std::fill(d_block.begin() + static_cast<long>(d_filled), d_block.end(), cf32());
    process_block();
}

void front_end::process_block()
{
    if (d_filled > 0)
        d_bad_samples += d_blanker.clean(d_block.data(), d_filled);
    d_filled = 0;
    if (d_shift.freq != 0) {
        mix(d_block.data(), d_block.data(), d_block.size(), d_shift);
        d_shift.phase = wrap_cycles(d_shift.at(static_cast<double>(d_block.size())));
    }
    d_resampler.push(d_block.data(), d_block.size(), d_history);

    constexpr int64_t block = tone_canceller::block;
    const int64_t end = d_first + static_cast<int64_t>(d_history.size());
    if (d_clean_end == 0) {
        // A frame may start with the input, so carriers are looked for before anything is passed
        // on.
        if (end < tone_canceller::looks * block)
            return;
        for (int look = tone_canceller::looks - 1; look >= 0; look--)
            d_canceller.learn(d_history.data() + look * block);
    }
    for (; d_clean_end + block <= end; d_clean_end += block)
        d_canceller.process(d_history.data() + (d_clean_end - d_first));
}

void front_end::forget_before(int64_t sample)
{
    // Waiting until half of the history is stale keeps the cost of moving the rest constant. The
    // cap keeps the longest frames from needing twice their size.
    constexpr int64_t max_stale = 1 << 20;
    const int64_t stale = std::min(sample, d_clean_end) - d_first;
    if (stale < std::min(static_cast<int64_t>(d_history.size()) / 2, max_stale))
        return;
    d_history.drop(stale);
    d_first += stale;
}

} // namespace gr::lora_dts
