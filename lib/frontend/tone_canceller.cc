// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/tone_canceller.h"

#include "dsp/maths.h"

#include <volk/volk.h>

#include <algorithm>
#include <numeric>

namespace gr::lora_dts {
namespace {

constexpr size_t max_tones = 6;
constexpr int piece = 32; // samples that share one amplitude
// The notch is about gain / (pi * piece) of the sample rate wide: 0.1 % of a channel.
constexpr float gain = 0.06F;
// A carrier stands this far above the bins around it in every snapshot.
constexpr float min_prominence = 6;
// A notch rings as a chirp crosses it, which leaves an echo of the frame. A carrier with less than
// this share of the power does less harm than that.
constexpr float ringing_share = 1e-3F;
// Blocks between snapshots. They are odd and differ, so no chirp is at one frequency in every
// snapshot.
constexpr unsigned spacing[] = {5, 7, 3, 9, 7};

} // namespace

tone_canceller::tone_canceller() : d_fft(block), d_window(block), d_steady(block)
{
    for (int i = 0; i < block; i++)
        d_window[i] = static_cast<float>(square(std::sin(pi * (i + 0.5) / block)));
    d_spectra.fill(std::vector<float>(block));
}

void tone_canceller::learn(const cf32* samples)
{
    // VOLK's kernel for this may run through ORC, which leaves flush-to-zero on in the caller.
    std::transform(samples, samples + block, d_window.begin(), d_fft.in(), std::multiplies<>());
    volk_32fc_magnitude_squared_32f(d_spectra[d_snapshots++ % snapshots].data(), d_fft.run(),
                                    block);
    if (d_snapshots >= snapshots)
        update_tones();
}

void tone_canceller::update_tones()
{
    d_steady = d_spectra[0];
    for (const std::vector<float>& spectrum : d_spectra)
        std::transform(spectrum.begin(), spectrum.end(), d_steady.begin(), d_steady.begin(),
                       [](float a, float b) { return std::min(a, b); });
    const auto at = [](const std::vector<float>& x, int bin) { return x[bin & (block - 1)]; };
    const auto mean = [&](int bin) {
        float sum = 0;
        for (const std::vector<float>& spectrum : d_spectra)
            sum += at(spectrum, bin);
        return sum / snapshots;
    };
    // The least of `snapshots` noise powers has 1 / snapshots of their mean. A median passes over a
    // second carrier nearby.
    const auto floor_beside = [&](int bin, int side) {
        std::array<float, 16> beside{};
        for (int i = 0; i < 16; i++)
            beside[i] = at(d_steady, bin + side * (4 + i));
        return median(beside) * snapshots / std::log(2.F);
    };

    d_unclaimed = d_steady;
    for (tone& known : d_tones)
        known.misses++;
    for (size_t round = 0; round < max_tones; round++) {
        const auto bin = static_cast<int>(index_of_largest(d_unclaimed.data(), block));
        if (d_unclaimed[bin] <=
            min_prominence * std::max(floor_beside(bin, -1), floor_beside(bin, 1)))
            break;
        // Under a Hann window three magnitudes give a tone's frequency exactly.
        const float left = std::sqrt(mean(bin - 1)), right = std::sqrt(mean(bin + 1));
        const double fraction = 2 * (right - left) / (left + 2 * std::sqrt(mean(bin)) + right);
        const double freq = wrap_cycles((bin + fraction) / block);
        const auto known = std::find_if(d_tones.begin(), d_tones.end(), [&](const tone& other) {
            return std::abs(wrap_cycles(other.freq - freq)) < 1.5 / block;
        });
        const float level = d_steady[bin] / square(block / 2.F);
        if (known != d_tones.end()) {
            known->power = level;
            known->misses = 0;
        } else if (d_tones.size() < max_tones) {
            d_tones.push_back({freq, level, 0, false, 0});
        }
        // Its skirt reaches as far as the spectrum keeps falling.
        d_unclaimed[bin] = 0;
        for (const int side : {-1, 1})
            for (int k = bin + side; at(d_steady, k) < at(d_steady, k - side); k += side)
                d_unclaimed[k & (block - 1)] = 0;
    }
    const auto gone = [](const tone& known) { return known.misses > 2 * snapshots; };
    d_tones.erase(std::remove_if(d_tones.begin(), d_tones.end(), gone), d_tones.end());
}

void tone_canceller::cancel(tone& target, cf32* samples)
{
    mix(samples, samples, block, {0, -target.freq, 0});
    if (!target.settled)
        target.amplitude = std::accumulate(samples, samples + block, cf32()) / float{block};
    target.settled = true;

    const cf32 before = target.amplitude;
    for (cf32* x = samples; x < samples + block; x += piece) {
        cf32 error = 0;
        for (int i = 0; i < piece; i++)
            error += x[i] -= target.amplitude;
        target.amplitude += error * (gain / piece);
    }
    mix(samples, samples, block, {0, target.freq, 0});

    const double slip = std::arg(target.amplitude * std::conj(before)) / two_pi / block;
    target.amplitude *= phasor(target.freq * block);
    target.freq += 0.25 * slip;
}

void tone_canceller::process(cf32* samples)
{
    if (d_blocks++ == d_next_snapshot) {
        learn(samples);
        d_next_snapshot += spacing[d_snapshots % std::size(spacing)];
    }
    for (tone& target : d_tones) {
        if (target.power > ringing_share * energy(samples, block) / block)
            cancel(target, samples);
        else
            target.settled = false;
    }
}

} // namespace gr::lora_dts
