// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/resampler.h"

#include "dsp/lanes.h"
#include "dsp/maths.h"

#include <algorithm>

namespace gr::lora_dts {
namespace {

// Kaiser's formulas give 60 dB for a transition of 0.2 of the output rate.
constexpr double half_span = 9; // output samples
// Taking the nearest of this many phases in an output sample leaves an error of -55 dB.
constexpr double phases_per_output = 256;

constexpr int tap_group = max_lanes / 2; // the samples of the widest vector

constexpr int taps_for(double ratio)
{
    const double groups = 2 * half_span * ratio / tap_group;
    return (static_cast<int>(groups) + (groups > static_cast<int>(groups))) * tap_group;
}

double kernel(double t) { return sinc(t) * kaiser_60_db(t / half_span); }

/// Adds up the products in each of `count` sums, and leaves those samples in the first.
template <int count, typename Vector>
void add_up(Vector* sums)
{
    if constexpr (count > 1) {
#pragma GCC unroll 4
        for (int k = 0; k < count / 2; k++)
            sums[k] = shuffle<alternate_groups<2, 0>>(sums[2 * k], sums[2 * k + 1]) +
                      shuffle<alternate_groups<2, 1>>(sums[2 * k], sums[2 * k + 1]);
        add_up<count / 2>(sums);
    }
}

/// At a whole ratio all outputs have one filter. With the ratio known to the compiler they share
/// their loads of the input too. Returns how many outputs it has made.
template <int lanes, long ratio>
size_t decimate(const cf32* in, const float* filter, cf32* out, size_t count, read_ahead& coming)
{
    constexpr long together = 8, each = lanes / 2, taps = taps_for(ratio);
    size_t done = 0;
    for (; done + together <= count; done += together, in += together * ratio) {
        coming.fetch(together * ratio);
        floats<lanes> sums[together] = {};
#pragma GCC unroll 64
        for (long first = 0; first <= (together - 1) * ratio + taps - each; first += 2) {
            const auto x = load<floats<lanes>>(in + first);
#pragma GCC unroll 8
            for (long k = 0; k < together; k++)
                if (const long tap = first - k * ratio; tap >= 0 && tap % each == 0 && tap < taps)
                    sums[k] += x * load<floats<lanes>>(filter + 2 * tap);
        }
#pragma GCC unroll 4
        for (long k = 0; k < together; k += each) {
            add_up<each>(sums + k);
            store(out + done + k, sums[k]);
        }
    }
    return done;
}

/// VOLK's dot product spends more on the call and on its tail than on filters this short.
template <int lanes>
void filter(const cf32* in, const float* filters, int taps, int phases, double time, double step,
            cf32* out, size_t count, read_ahead coming)
{
    const cf32* first = in + static_cast<long>(time);
    size_t done = step == 2   ? decimate<lanes, 2>(first, filters, out, count, coming)
                  : step == 4 ? decimate<lanes, 4>(first, filters, out, count, coming)
                              : 0;
    // As many outputs as fill a vector are placed and added up at once.
    constexpr int together = lanes / 2;
    using places = typename vector_of<int, together>::type;
    using times = typename vector_of<double, together>::type;
    const times ahead = __builtin_convertvector(counting<together>(), times);
    const times last = times{} + static_cast<double>(count - 1);
    for (; done < count; done += together) {
        coming.fetch(static_cast<long>(together * step));
        const times number = ahead + static_cast<double>(static_cast<long>(done));
        const times t = time + step * (number < last ? number : last);
        const places index = __builtin_convertvector(t, places);
        const places phase = __builtin_convertvector(
            (t - __builtin_convertvector(index, times)) * static_cast<double>(phases) + 0.5,
            places);
        const places start = phase * (2 * taps);
        floats<lanes> sums[together] = {};
#pragma GCC unroll 8
        for (int k = 0; k < together; k++) {
            const cf32* x = in + index[k];
            const float* h = filters + start[k];
            for (long i = 0; i < taps; i += lanes / 2)
                sums[k] += load<floats<lanes>>(x + i) * load<floats<lanes>>(h + 2 * i);
        }
        add_up<together>(sums);
        if (done + together <= count) {
            store(out + done, sums[0]);
        } else {
            cf32 rest[together];
            store(rest, sums[0]);
            std::copy_n(rest, count - done, out + done);
        }
    }
}

} // namespace

resampler::resampler(double ratio)
    : d_ratio(ratio),
      d_taps(taps_for(ratio)),
      d_phases(static_cast<int>(std::ceil(phases_per_output / ratio))),
      d_filters(static_cast<size_t>(d_phases + 1) * 2 * d_taps),
      d_first(ratio == 1 ? 0 : 1 - d_taps / 2)
{
    std::fill_n(d_input.extend(-d_first), -d_first, cf32());
    for (size_t phase = 0, i = 0; phase <= static_cast<size_t>(d_phases); phase++) {
        for (int64_t tap = d_first; tap < d_first + d_taps; tap++, i += 2) {
            const double t = static_cast<double>(tap) - static_cast<double>(phase) / d_phases;
            d_filters[i] = d_filters[i + 1] = static_cast<float>(kernel(t / ratio) / ratio);
        }
    }
}

void resampler::run(sample_queue& out, read_ahead coming)
{
    if (d_ratio == 1) {
        std::copy_n(d_input.data(), d_input.size(), out.extend(d_input.size()));
        return d_input.drop(d_input.size());
    }
    // Where in d_input the next output's filter starts. Long double keeps that exact for years.
    const auto next_start = [&] {
        const auto centre = d_first + d_taps / 2 - 1;
        return std::max(
            0.0, static_cast<double>(static_cast<long double>(d_produced) * d_ratio - centre));
    };
    const double room = static_cast<double>(d_input.size()) - d_taps - next_start();
    if (room < 0)
        return;
    const size_t ready = static_cast<size_t>(room / d_ratio) + 1;

    cf32* room_for_output = out.extend(ready);
    vectorised([&](auto lanes) {
        filter<lanes>(d_input.data(), d_filters.data(), d_taps, d_phases, next_start(), d_ratio,
                      room_for_output, ready, coming);
    });
    d_produced += static_cast<int64_t>(ready);

    const auto used = static_cast<int64_t>(next_start());
    d_input.drop(used);
    d_first += used;
}

} // namespace gr::lora_dts
