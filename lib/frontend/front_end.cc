// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/front_end.h"

#include <gnuradio/lora_dts/detector.h>

#include "dsp/maths.h"

#include <utility>

namespace gr::lora_dts {

front_end::front_end(double input_rate, double output_rate, double offset_hz,
                     const std::shared_ptr<filter_bank>& shared)
    : d_ratio(input_rate / output_rate),
      d_decimation(filter_bank::decimation(input_rate, output_rate)),
      d_block_size(static_cast<size_t>(std::ceil(tone_canceller::block * d_ratio))),
      d_resampler(d_ratio / d_decimation)
{
    if (d_decimation > 1) {
        d_band = std::make_unique<sub_band>(shared ? shared : make_filter_bank(input_rate),
                                            input_rate, d_decimation, offset_hz);
        d_block_size = d_band->hop();
        offset_hz -= d_band->centre_hz();
    }
    d_shift.freq = -offset_hz / input_rate * d_decimation;
}

size_t front_end::fill(const cf32* samples, size_t count)
{
    const size_t taken = std::min(count, d_block_size - d_filled);
    if (d_band)
        d_band->offer(d_samples, samples, taken);
    else
        std::copy_n(samples, taken, d_resampler.input().extend(taken));
    d_filled += taken;
    d_samples += taken;
    if (d_filled == d_block_size)
        process_block(d_band ? read_ahead() : read_ahead{samples + taken, samples + count});
    return taken;
}

void front_end::pad()
{
    if (d_band)
        d_band->end_stream();
    else
        std::fill_n(d_resampler.input().extend(d_block_size - d_filled), d_block_size - d_filled,
                    cf32());
    process_block();
}

/// Completes a block at the back of the resampler's queue, and returns its size.
size_t front_end::clean_block()
{
    sample_queue& waiting = d_resampler.input();
    const size_t filled = std::exchange(d_filled, 0);
    if (d_band) {
        const sub_band::block next = d_band->take();
        std::copy(next.samples.begin(), next.samples.end(), waiting.extend(next.samples.size()));
        d_bad_samples = next.bad_samples;
        return next.samples.size();
    }
    if (filled > 0)
        d_bad_samples += d_blanker.clean(waiting.data() + (waiting.size() - d_block_size), filled);
    return d_block_size;
}

void front_end::process_block(read_ahead coming)
{
    const size_t count = clean_block();
    if (d_shift.freq != 0) {
        cf32* fresh = d_resampler.input().data() + (d_resampler.input().size() - count);
        mix(fresh, fresh, count, d_shift);
        d_shift.phase = wrap_cycles(d_shift.at(static_cast<double>(count)));
    }
    d_resampler.run(d_history, coming);

    constexpr int64_t block = tone_canceller::block;
    const int64_t end = d_first + static_cast<int64_t>(d_history.size());
    if (d_clean_end == 0) {
        // A frame may start with the input, so carriers are looked for before anything is passed
        // on.
        if (end < tone_canceller::snapshots * block)
            return;
        for (int snapshot = tone_canceller::snapshots - 1; snapshot >= 0; snapshot--)
            d_canceller.learn(d_history.data() + snapshot * block);
    }
    for (; d_clean_end + block <= end; d_clean_end += block)
        d_canceller.process(d_history.data() + (d_clean_end - d_first));
}

std::vector<double> front_end::image_shifts() const
{
    constexpr double reach =
        1; // a signal lies within 0.4 of the output rate, and the filter ends at 0.6
    std::vector<double> shifts;
    for (int order = 1; order * d_ratio < reach; order++)
        for (const double shift : {order * d_ratio, -order * d_ratio})
            if (std::none_of(shifts.begin(), shifts.end(), [&](double known) {
                    return std::abs(wrap_cycles(known - shift)) < 1e-9;
                }))
                shifts.push_back(shift);
    return shifts;
}

void front_end::forget_before(int64_t sample)
{
    // Waiting until half of the history is stale keeps the cost of moving the rest constant. The
    // cap keeps the longest frames from needing twice their size.
    constexpr int64_t max_stale = 1 << 21;
    const int64_t stale = std::min(sample, d_clean_end) - d_first;
    if (stale < std::min(static_cast<int64_t>(d_history.size()) / 2, max_stale))
        return;
    d_history.drop(stale);
    d_first += stale;
}

} // namespace gr::lora_dts
