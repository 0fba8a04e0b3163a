// SPDX-License-Identifier: GPL-3.0-or-later
#include "track/guide_fit.h"

#include "dsp/maths.h"

namespace gr::lora_dts {
namespace {

constexpr double slip_deviations = 3; // by which a wrap's phase shows a jump in the timing
constexpr double least_slip_chips = 0.05;
constexpr double drift_step_chips = 0.05;  // over the frame
constexpr int timing_chirps = 5;           // the median of whose wraps gives a rough delay
constexpr double moved_symbols = 1.0 / 12; // the meter moves its window by no less

double nearest(double bins, double period) { return period * wrap_cycles(bins / period); }

/// The drift that the phases at the wraps agree on best. A jump in the timing only splits their
/// sum.
double fit_drift(const std::vector<free_peak>& peaks, double max_drift)
{
    const double step = drift_step_chips / (peaks.back().state.at - peaks.front().state.at);
    const auto steps = static_cast<int>(max_drift / step);
    double best = 0, top = 0;
    for (int i = -steps; i <= steps; i++) {
        cf32 sum;
        for (const free_peak& p : peaks)
            sum += phasor(p.state.delay + p.late - i * step * p.state.at) /
                   static_cast<float>(p.late_variance + square(least_slip_chips));
        if (magnitude(sum) > top) {
            top = magnitude(sum);
            best = i * step;
        }
    }
    return best;
}

struct split {
    double delay;
    double misfit; ///< chips from what the times of the wraps say
};

/// The delay at a downchirp, if nothing jumped between it and the upchirp `beside`. The others from
/// there on, in `direction`, give a rough one.
split split_at(const free_peak& down, const std::vector<free_peak>& peaks,
               const std::vector<peak_paths::step>& steps, long beside, long direction, double n)
{
    std::array<double, timing_chirps> rough{};
    for (long k = 0; k < timing_chirps; k++) {
        const long i = beside + k * direction;
        rough[k] = peaks[i].state.delay + nearest(peaks[i].wrap * n + steps[i].value, n);
    }
    std::sort(rough.begin(), rough.end());
    const double offset =
        steps[beside].offset + steps[beside].slope * (down.state.at - peaks[beside].state.at);
    const double misfit = nearest((down.bin - offset) / 2 - rough[timing_chirps / 2], n / 2);
    return {rough[timing_chirps / 2] + misfit, std::abs(misfit)};
}

} // namespace

std::vector<guided_chirp> fit_guide(const chirp_reader& reader, const track_model& model,
                                    const std::vector<free_peak>& peaks,
                                    const std::vector<peak_paths::step>& steps,
                                    const std::vector<free_peak>& downchirps)
{
    const double n = reader.chips();
    const long first_slot = std::find_if(peaks.begin(), peaks.end(),
                                         [](const free_peak& p) { return p.sent.start > 0; }) -
                            peaks.begin();
    const double drift = fit_drift(peaks, model.max_drift());
    const free_peak& down = downchirps[downchirps[0].alone ? 0 : 1];
    const split before = split_at(down, peaks, steps, first_slot - 1, -1, n),
                after = split_at(down, peaks, steps, first_slot, 1, n);
    // The sync chirps are nearer to it, so a jump more likely lies on the other side.
    const double delay =
        after.misfit + moved_symbols / 4 * n < before.misfit ? after.delay : before.delay;

    std::vector<guided_chirp> chirps;
    // `bins` is the carrier less the delay, or plus it for a downchirp.
    const auto add = [&](const free_peak& peak, int value, double bins, double slope) {
        guided_chirp next{peak.sent, peak.state, value == peak_paths::erased ? 0 : peak.amplitude,
                          peak.noise};
        next.sent.value = (next.sent.value + std::max(value, 0)) & (reader.chips() - 1);
        sync_state& state = next.state;
        state.delay = delay + drift * (state.at - down.state.at);
        if (peak.sent.start > 0 && !peak.sent.down) {
            const double moved = peak.state.delay + peak.late - state.delay;
            if (std::abs(moved) > moved_symbols * n)
                state.delay += std::rint(moved);
            if (const double slip = wrap_cycles(moved);
                std::abs(slip) > slip_deviations * std::sqrt(peak.late_variance))
                state.delay += slip;
        }
        state.freq += nearest(bins + (peak.sent.down ? -state.delay : state.delay) - state.freq, n);
        state.rate = slope + drift;
        state.drift = drift;
        state.phase += std::arg(reader.observe(next.sent, state).peak) / two_pi;
        chirps.push_back(next);
    };
    for (long i = 0; i < static_cast<long>(peaks.size()); i++) {
        if (i == first_slot)
            for (const free_peak& each : downchirps) {
                const double slope = steps[i + timing_chirps].slope;
                const double expected = down.bin + slope * (each.state.at - down.state.at);
                const bool found = each.alone && std::abs(nearest(each.bin - expected, n)) < 1;
                add(each, found ? 0 : peak_paths::erased, found ? each.bin : expected, slope);
            }
        const peak_paths::step& taken = steps[i];
        add(peaks[i], taken.value,
            taken.value == peak_paths::erased ? taken.offset : peaks[i].bin - taken.value,
            taken.slope);
    }
    return chirps;
}

} // namespace gr::lora_dts
