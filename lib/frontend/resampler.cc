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

double kernel(double t) { return sinc(t) * kaiser_60_db(t / half_span); }

/// Works out `together` outputs side by side, since each sum must wait for its own last term.
/// At a `whole` ratio they have one filter, which saves nearly half of the loads.
template <size_t together, bool whole = false>
[[gnu::always_inline]] inline void filter_some(const cf32* in, const float* filters, int taps,
                                               int phases, double time, double step, size_t first,
                                               cf32* out)
{
    const floats *x[together], *h[together];
    for (size_t k = 0; k < together; k++) {
        if (whole && k > 0) {
            x[k] = &floats_at(reinterpret_cast<const cf32*>(x[k - 1]) + static_cast<long>(step));
            continue;
        }
        const double t = time + step * static_cast<double>(first + k);
        const auto index = static_cast<long>(t);
        // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is never negative, and lround is a call.
        const auto phase = static_cast<long>((t - static_cast<double>(index)) * phases + 0.5);
        x[k] = reinterpret_cast<const floats*>(in + index);
        h[k] = reinterpret_cast<const floats*>(filters + phase * 2 * taps);
    }
    floats sums[together] = {};
    for (int i = 0; i < 2 * taps / lanes; i++)
        for (size_t k = 0; k < together; k++)
            sums[k] += x[k][i] * h[whole ? 0 : k][i];
    for (size_t k = 0; k < together; k++) {
        const floats sum =
            sums[k] + __builtin_shufflevector(sums[k], sums[k], 4, 5, 6, 7, 0, 1, 2, 3);
        out[first + k] = {sum[0] + sum[2], sum[1] + sum[3]};
    }
}

/// VOLK's dot product spends more on the call and on its tail than on filters this short.
LORA_DTS_VECTORISED void filter(const cf32* in, const float* filters, int taps, int phases,
                                double time, double step, cf32* out, size_t count)
{
    constexpr size_t together = 4;
    size_t k = 0;
    if (step == std::floor(step))
        for (; k + 2 * together <= count; k += 2 * together)
            filter_some<2 * together, true>(in, filters, taps, phases, time, step, k, out);
    for (; k + together <= count; k += together)
        filter_some<together>(in, filters, taps, phases, time, step, k, out);
    for (; k < count; k++)
        filter_some<1>(in, filters, taps, phases, time, step, k, out);
}

} // namespace

resampler::resampler(double ratio)
    : d_ratio(ratio),
      d_taps(static_cast<int>(std::ceil(2 * half_span * ratio / 8)) * 8),
      d_phases(static_cast<int>(std::ceil(phases_per_output / ratio))),
      d_filters(static_cast<size_t>(d_phases + 1) * 2 * d_taps),
      d_first(1 - d_taps / 2)
{
    std::fill_n(d_input.extend(-d_first), -d_first, cf32());
    for (size_t phase = 0, i = 0; phase <= static_cast<size_t>(d_phases); phase++) {
        for (int64_t tap = d_first; tap < d_first + d_taps; tap++, i += 2) {
            const double t = static_cast<double>(tap) - static_cast<double>(phase) / d_phases;
            d_filters[i] = d_filters[i + 1] = static_cast<float>(kernel(t / ratio) / ratio);
        }
    }
}

void resampler::push(const cf32* in, size_t count, sample_queue& out)
{
    if (d_ratio == 1) {
        std::copy_n(in, count, out.extend(count));
        return;
    }
    std::copy_n(in, count, d_input.extend(count));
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
           out.extend(ready), ready);
    d_produced += static_cast<int64_t>(ready);

    const auto used = static_cast<int64_t>(next_start());
    d_input.drop(used);
    d_first += used;
}

} // namespace gr::lora_dts
