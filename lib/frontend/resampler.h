// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sample_queue.h"

#include <volk/volk_alloc.hh>

#include <cstdint>

namespace gr::lora_dts {

/// Samples that will soon be read. A stream's come from another core's cache, and fetching them a
/// few at a time during arithmetic hides that wait.
struct read_ahead {
    const cf32 *next = nullptr, *end = nullptr;

    [[gnu::always_inline]] void fetch(long count)
    {
        constexpr long line = 64 / sizeof(cf32);
        for (; count > 0 && end - next >= line; count -= line, next += line)
            __builtin_prefetch(next, 0, 2);
    }
};

/// A polyphase resampler for any ratio. Output k is the input at time k * ratio, with no delay.
///
/// It is flat to 0.4 of the output rate and stops from 0.6 of it, whatever the input rate. So a
/// slower input keeps its images, and they restore the part of a shifted chirp that was aliased.
class resampler
{
public:
    /// `ratio` is the input rate over the output rate.
    explicit resampler(double ratio);

    /// The input that waits. Its owner adds to it, and may change what it has added until `run`.
    sample_queue& input() { return d_input; }
    /// Appends every output that the input so far allows.
    void run(sample_queue& out, read_ahead coming = {});

private:
    double d_ratio;
    int d_taps;
    int d_phases;
    volk::vector<float> d_filters; ///< for each phase, every tap twice: for I and for Q
    sample_queue d_input;
    int64_t d_first; ///< the number of d_input[0]
    int64_t d_produced = 0;
};

} // namespace gr::lora_dts
