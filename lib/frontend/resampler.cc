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

/// In whole pairs of vectors.
constexpr int taps_for(double ratio)
{
    const double pairs = 2 * half_span * ratio / lanes;
    return (static_cast<int>(pairs) + (pairs > static_cast<int>(pairs))) * lanes;
}

double kernel(double t) { return sinc(t) * kaiser_60_db(t / half_span); }

/// Adds up the four products in each of four sums.
[[gnu::always_inline]] inline void store_sums(const floats* sums, cf32* out)
{
    floats halves[2];
    for (int k = 0; k < 2; k++)
        halves[k] = __builtin_shufflevector(sums[k], sums[k + 2], 0, 1, 2, 3, 12, 13, 14, 15) +
                    __builtin_shufflevector(sums[k], sums[k + 2], 4, 5, 6, 7, 8, 9, 10, 11);
    *floats_at(out) = __builtin_shufflevector(halves[0], halves[1], 0, 1, 8, 9, 4, 5, 12, 13) +
                      __builtin_shufflevector(halves[0], halves[1], 2, 3, 10, 11, 6, 7, 14, 15);
}

/// At a whole ratio all outputs have one filter. With the ratio known to the compiler they share
/// their loads of the input too. Returns how many outputs it has made.
template <long ratio>
[[gnu::always_inline]] inline size_t decimate(const cf32* in, const float* filter, cf32* out,
                                              size_t count, read_ahead& coming)
{
    constexpr long together = 8, each = lanes / 2, vectors = taps_for(ratio) / each;
    const unaligned_floats* h = reinterpret_cast<const unaligned_floats*>(filter);
    size_t done = 0;
    for (; done + together <= count; done += together, in += together * ratio) {
        coming.fetch(together * ratio);
        floats sums[together] = {};
#pragma GCC unroll 32
        for (long first = 0; first < (together - 1) * ratio + vectors * each; first += ratio) {
            const floats x = *floats_at(in + first);
#pragma GCC unroll together
            for (long k = 0; k < together; k++)
                if (const long tap = first - k * ratio;
                    tap >= 0 && tap % each == 0 && tap < vectors * each)
                    sums[k] += x * h[tap / each];
        }
        store_sums(sums, out + done);
        store_sums(sums + each, out + done + each);
    }
    return done;
}

/// VOLK's dot product spends more on the call and on its tail than on filters this short.
LORA_DTS_VECTORISED void filter(const cf32* in, const float* filters, int taps, int phases,
                                double time, double step, cf32* out, size_t count,
                                read_ahead coming)
{
    const cf32* first = in + static_cast<long>(time);
    size_t done = step == 2   ? decimate<2>(first, filters, out, count, coming)
                  : step == 4 ? decimate<4>(first, filters, out, count, coming)
                              : 0;
    // Outputs are worked out side by side, since each sum must wait for its own last term.
    constexpr size_t together = lanes / 2;
    for (; done < count; done += together) {
        coming.fetch(static_cast<long>(together * step));
        const unaligned_floats *x[together], *h[together];
        for (size_t k = 0; k < together; k++) {
            const double t = time + step * static_cast<double>(std::min(done + k, count - 1));
            const auto index = static_cast<long>(t);
            // NOLINTNEXTLINE(bugprone-incorrect-roundings): never negative, and lround is a call.
            const auto phase = static_cast<long>((t - static_cast<double>(index)) * phases + 0.5);
            x[k] = floats_at(in + index);
            h[k] = reinterpret_cast<const unaligned_floats*>(filters + phase * 2 * taps);
        }
        floats sums[together] = {};
        for (int i = 0; i < 2 * taps / lanes; i++)
            for (size_t k = 0; k < together; k++)
                sums[k] += x[k][i] * h[k][i];
        if (done + together <= count) {
            store_sums(sums, out + done);
        } else {
            cf32 last[together];
            store_sums(sums, last);
            std::copy_n(last, count - done, out + done);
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

    filter(d_input.data(), d_filters.data(), d_taps, d_phases, next_start(), d_ratio,
           out.extend(ready), ready, coming);
    d_produced += static_cast<int64_t>(ready);

    const auto used = static_cast<int64_t>(next_start());
    d_input.drop(used);
    d_first += used;
}

} // namespace gr::lora_dts
