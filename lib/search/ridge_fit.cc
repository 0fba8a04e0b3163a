// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/ridge_fit.h"

#include "dsp/maths.h"

#include <algorithm>
#include <numeric>

namespace gr::lora_dts {
namespace {

// How far the ridge finder's bin and slope can be off, and a step of slope that costs 0.05 dB.
constexpr int bin_error_steps = 8;
constexpr double max_slope_error = 0.21;
constexpr double slope_step = 0.03;
constexpr double tuned_slope_error = 0.025; // rms, once it has been tuned
constexpr double rate_margin = 4 * tuned_slope_error;
// Independent rates that the phase fit tries, for each bin per symbol of its range.
constexpr double trials_per_rate = 60;
// Noise rarely passes either: this coherent Es/N0 beyond the log of the trials, or this mean size.
constexpr double convincing_esn0 = 11;
constexpr float convincing_size = 2.4F;
constexpr float magnitude_bias = 0.5F; // by which noise lifts a squared mean magnitude
// No window counts for too much, since a fade or a step in tuning can empty one.
constexpr float max_window_esn0 = 14;
constexpr double max_window_size = 1.3;
constexpr int length = ridge::length;
constexpr double middle_time = -(length - 1) / 2.0;
constexpr int parts = 8;          // a window's sum in this many parts can still be retuned by a bin
constexpr int max_parts_late = 3; // noise can make the worse of two staggers the better
// What a preamble that is barely convincing loses in the worst of the search's windows.
constexpr double misalignment_shortfall = 6;
constexpr int steps_per_bin = 16;
constexpr int max_step = 20;

using window_parts = std::array<cf32, parts>;
using tuning_table = std::array<cf32, 2 * max_step + 1>;

/// Dechirps a window and takes off a tone whose phase is zero at the window's middle.
window_parts dechirp(const sample_view& view, const search_space& space, int64_t start, double bin,
                     double rate)
{
    thread_local std::vector<cf32> product;
    product.resize(space.size);
    const double size = space.size;
    const sweep tone = sweep{0, bin / size, rate / square(size)}.from(-size / 2);
    mix(view.read(start, space.size, product.data()), product.data(), space.size,
        -(upchirp_sweep(space.chips, space.oversampling) + tone));
    window_parts sums;
    const size_t part = space.size / parts;
    for (size_t i = 0; i < parts; i++)
        sums[i] = sum_moments(&product[i * part], part).sum / static_cast<float>(size);
    return sums;
}

/// What turns each part to each small step off the bin at which its window was dechirped.
const std::array<tuning_table, parts>& part_turns()
{
    static const auto turns = [] {
        std::array<tuning_table, parts> table;
        for (int i = 0; i < parts; i++)
            for (int step = -max_step; step <= max_step; step++)
                table[i][step + max_step] =
                    phasor(-((i + 0.5) / parts - 0.5) * step / steps_per_bin);
        return table;
    }();
    return turns;
}

/// A window's peak at each of those steps.
tuning_table retune(const window_parts& sums)
{
    const auto& turns = part_turns();
    tuning_table peaks{};
    for (int i = 0; i < parts; i++)
        for (size_t step = 0; step < peaks.size(); step++)
            peaks[step] += sums[i] * turns[i][step];
    return peaks;
}

/// Corrections to a ridge's bin at its middle, and to its slope.
struct nudge {
    double bin = 0;
    double slope = 0;

    size_t step(int time) const
    {
        const long nearest = std::lrint((bin + slope * (time - middle_time)) * steps_per_bin);
        return std::clamp<long>(nearest, -max_step, max_step) + max_step;
    }
};

template <typename Score>
nudge best_nudge(const search_space& space, Score score)
{
    const auto slopes =
        static_cast<int>(std::lround(std::min(space.max_slope(), max_slope_error) / slope_step));
    nudge best;
    float top = -1;
    for (int slope = -slopes; slope <= slopes; slope++) {
        for (int step = -bin_error_steps; step <= bin_error_steps; step++) {
            const nudge next{static_cast<double>(step) / steps_per_bin, slope * slope_step};
            if (const float value = score(next); value > top) {
                top = value;
                best = next;
            }
        }
    }
    return best;
}

/// Parts by which the chirps start later than the windows. A window has the tone only where it
/// holds one chirp, so as many of its first parts are empty, or for early chirps of its last.
int parts_late(const std::array<window_parts, length>& windows, const nudge& tuned,
               const phase_fit& phase)
{
    window_parts sums{};
    for (int i = 0; i < length; i++) {
        const cf32 in_phase = phasor(-sweep{0, phase.freq, phase.rate}.at(-i));
        for (int part = 0; part < parts; part++)
            sums[part] += windows[i][part] * part_turns()[part][tuned.step(-i)] * in_phase;
    }
    int best = 0;
    float top = 0;
    for (int late = -max_parts_late; late <= max_parts_late; late++) {
        const cf32 sum = std::accumulate(sums.begin() + std::max(late, 0),
                                         sums.end() + std::min(late, 0), cf32());
        if (const float gain = power(sum) / static_cast<float>(parts - std::abs(late));
            gain > top) {
            top = gain;
            best = late;
        }
    }
    return best;
}

} // namespace

ridge_fit fit_ridge(const sample_view& view, const search_space& space, const ridge& found)
{
    std::array<window_parts, length> windows; // latest first
    std::array<tuning_table, length> tables;
    for (int i = 0; i < length; i++) {
        windows[i] = dechirp(view, space, found.start - int64_t{i} * space.size,
                             found.bin - found.slope * i, found.slope);
        tables[i] = retune(windows[i]);
    }
    const nudge tuned = best_nudge(space, [&](const nudge& trial) {
        float sum = 0;
        for (int i = 0; i < length; i++)
            sum += magnitude(tables[i][trial.step(-i)]);
        return sum;
    });

    std::vector<timed_peak> peaks(length);
    for (int i = 0; i < length; i++)
        peaks[i] = {-i, tables[i][tuned.step(-i)] / std::sqrt(found.noise)};
    limit_outliers(peaks);
    float size = 0;
    for (const timed_peak& p : peaks)
        size += magnitude(p.peak) / length;

    const double slope = found.slope + tuned.slope;
    const double reach = space.model.max_drift() + rate_margin, limit = space.max_rate();
    const phase_fit phase = fit_phase(peaks, std::clamp(slope - reach, -limit, limit),
                                      std::clamp(slope + reach, -limit, limit));

    // The slope less the rate is the drift, but a poor measure of a drift that is surely small.
    const double spread = square(space.model.max_drift() / 2);
    const double drift = (phase.rate - slope) * spread / (spread + square(tuned_slope_error));
    const double bin =
        found.bin + found.slope * middle_time + tuned.bin - (phase.rate - drift) * middle_time;
    const double trials = std::log(space.chips * (1 + trials_per_rate * space.max_rate()));
    const double excess = power(phase.sum) / length - convincing_esn0 - trials;
    const bool convincing = excess > 0 || size > convincing_size;
    return {found.start,
            bin,
            drift,
            phase,
            found.noise,
            std::max(square(size) - magnitude_bias, 1.F),
            convincing,
            convincing || excess > -misalignment_shortfall
                ? static_cast<double>(parts_late(windows, tuned, phase)) / parts
                : 0};
}

ridge_fit fit_aligned_ridge(const sample_view& view, const search_space& space, const ridge& found)
{
    const ridge_fit first = fit_ridge(view, space, found);
    if (first.late == 0)
        return first;
    ridge moved = found;
    moved.start += std::llrint(first.late * space.size);
    moved.slope = first.slope();
    moved.bin = first.bin + first.late * (space.chips + moved.slope);
    const ridge_fit second = fit_ridge(view, space, moved);
    return power(second.phase.sum) > power(first.phase.sum) ? second : first;
}

double upchirp_evidence(const sample_view& view, const search_space& space, const ridge_fit& fit,
                        int time, int value)
{
    const window_parts sums = dechirp(view, space, fit.start + int64_t{time} * space.size,
                                      fit.bin + fit.slope() * time + value, fit.phase.rate);
    const double esn0 = std::min(fit.esn0, max_window_esn0);
    const double size = magnitude(std::accumulate(sums.begin(), sums.end(), cf32())) /
                        std::sqrt(fit.noise * fit.esn0);
    return log_i0(2 * esn0 * std::min(size, max_window_size)) - esn0;
}

} // namespace gr::lora_dts
