// SPDX-License-Identifier: GPL-3.0-or-later
#include "track/signal_level.h"

namespace gr::lora_dts {
namespace {

// Real transmitters stray 0.05 to 0.14 rad from any smooth phase, so no symbol is trusted more than
// one whose noise would do the same.
constexpr float max_esn0 = 100;
constexpr float min_esn0 = 2; // of the floor; it keeps a frame that has ended from reaching zero
constexpr float strong_esn0 = 30;       // noise alone never outdoes such a symbol
constexpr float max_kappa = 1000;       // 0.03 rad
constexpr float half_bin_share = 0.64F; // of its size, that a peak between two bins shows in each

// Bins are all alike below the symbol's own lower tail and the noise's upper one, each in units of
// the noise's rms. Both are passed about once in 200,000 times.
constexpr float symbol_spread = 3.3F;
constexpr float noise_reach = 3.5F;

// A measurement joins the mean with the slow gain, unless it is off by more than chance allows.
constexpr float slow_gain = 0.15F;
constexpr float fast_gain = 0.7F;
constexpr float least_change = 0.2F;
constexpr float change_deviations = 4;
constexpr float tail_deviations = 3.5F; // so that a lone frame is read as in Gaussian noise
constexpr float least_tail = 0.05F;     // a smaller one changes no decision
constexpr float max_tail = 0.9F;

// The amplitude follows with a gain of Es/N0 over this, so strong signals follow a fade faster.
constexpr float fade_esn0 = 150;
constexpr float min_fade_gain = 0.05F;
constexpr float max_fade_gain = 0.4F;
constexpr float crowded_fade_gain = 0.1F;

} // namespace

signal_level::signal_level(float amplitude, float noise)
    : d_amplitude(amplitude), d_noise(noise), d_floor(square(amplitude) / max_esn0 + 1e-30F)
{
}

double signal_level::evidence(cf32 peak, double kappa) const
{
    const double gaussian = log_i0(std::sqrt(square(2.0 * gain() * peak.real() + kappa) +
                                             square(2.0 * gain() * peak.imag()))) -
                            (kappa > 0 ? log_i0(kappa) : 0) - esn0();
    return tempered(gaussian, static_cast<double>(power(peak)) / noise(), d_tail);
}

double signal_level::disturbed_evidence(cf32 peak, double by_size) const
{
    signal_level between = *this;
    between.d_amplitude *= half_bin_share;
    return log_sum(by_size, between.evidence(peak, 0)) - std::log(2);
}

double signal_level::misfit(cf32 peak, double kappa) const
{
    const double radial = square(magnitude(peak) - d_amplitude) / noise();
    return radial + square(std::arg(peak)) / (1 / esn0() + 2 / (kappa + 1e-30));
}

float signal_level::trust(cf32 peak) const
{
    // The weight with which Student's t takes a sample into a mean.
    const float misfit = square(magnitude(peak) - d_amplitude) / noise();
    return d_tail > 0 ? std::min(1.F, (1 + 2 * d_tail) / (1 + d_tail * misfit)) : 1;
}

float usable_kappa(const symbol_prior& prior, double kappa)
{
    // A strong symbol in noise needs no help from the phase, and would only be hurt by a wrong one.
    const float esn0 = square(prior.amplitude) / prior.noise;
    const bool needless = esn0 > strong_esn0 && prior.tail == 0;
    return static_cast<float>(std::min<double>(kappa, needless ? esn0 / 2 : max_kappa));
}

symbol_prior signal_level::prior(double kappa) const
{
    symbol_prior expected{d_amplitude, noise()};
    expected.tail = d_tail;
    expected.kappa = usable_kappa(expected, kappa);
    expected.floor = std::min(d_amplitude - symbol_spread * std::sqrt(noise()),
                              noise_reach * std::sqrt(d_noise));
    return expected;
}

bool signal_level::see_background(const background& seen, int chips)
{
    const float noise_error = std::sqrt(2 / static_cast<float>(chips));
    const bool changed =
        std::abs(seen.noise - d_noise) >
        (least_change + change_deviations * noise_error) * std::min(seen.noise, d_noise);
    d_noise += (changed ? fast_gain : slow_gain) * (seen.noise - d_noise);

    const float tail_error = 1 / std::sqrt(static_cast<float>(chips));
    const bool entered = seen.tail - d_mean_tail > least_change + change_deviations * tail_error;
    const float gain = std::max(slow_gain, 1 / static_cast<float>(++d_spectra));
    d_mean_tail += (entered ? std::max(gain, fast_gain) : gain) * (seen.tail - d_mean_tail);
    // A mean that forgets with a gain g is worth 2 / g measurements.
    const float averaged = std::min(static_cast<float>(d_spectra), 2 / slow_gain);
    const float by_chance = tail_deviations * tail_error / std::sqrt(averaged);
    // Peaks that lie under the floor do not matter.
    const float tail = d_mean_tail * square(d_noise / noise());
    d_tail = tail > std::max(by_chance, least_tail) ? std::min(tail, max_tail) : 0;
    return entered && d_tail > 0;
}

void signal_level::see_peak(cf32 peak, float weight)
{
    // Noise lifts a magnitude by about noise / 4A.
    const float seen = magnitude(peak) - d_noise / (4 * std::max(d_amplitude, std::sqrt(noise())));
    const float gain = std::clamp(esn0() / fade_esn0, min_fade_gain, max_fade_gain);
    // Among other frames, the amplitude is what tells this one from them, so it must not drift.
    d_amplitude +=
        weight * trust(peak) * (d_tail > 0 ? crowded_fade_gain : gain) * (seen - d_amplitude);
    d_amplitude = std::max(d_amplitude, std::sqrt(min_esn0 * d_floor));
}

} // namespace gr::lora_dts
