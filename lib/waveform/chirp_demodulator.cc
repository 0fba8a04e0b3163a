// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/chirp_demodulator.h"

#include <gnuradio/lora_dts/demodulate.h>

#include "dsp/maths.h"

#include <volk/volk.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <stdexcept>

namespace gr::lora_dts {
namespace {

LORA_DTS_VECTORISED void shifted_magnitudes(const cf32* z, int n, float gain, float kappa,
                                            float least, float inverse_ceiling_power, float* out)
{
    const auto* f = reinterpret_cast<const float*>(z);
#pragma omp simd
    for (int i = 0; i < n; i++) {
        const float re = f[2 * i], im = f[2 * i + 1];
        float trust = 2 - (re * re + im * im) * inverse_ceiling_power;
        trust = trust > 1 ? 1 : trust;
        trust = trust < 0 ? 0 : trust;
        float size = std::sqrt(square(gain * trust * re + kappa) + square(gain * trust * im));
        size = size > least ? size : least;
        // A square may have overflowed. With std::min, GCC does not vectorise this for ARM.
        out[i] = size < 1e18F ? size : 1e18F;
    }
}

/// The natural logarithm of a positive number, to 0.0004. The library's does not vectorise.
[[gnu::always_inline]] inline float fast_log(float x)
{
    int32_t bits = 0;
    std::memcpy(&bits, &x, sizeof bits);
    const auto exponent = static_cast<float>((bits >> 23) - 127);
    bits = (bits & 0x7FFFFF) | 0x3F800000;
    float mantissa = 0;
    std::memcpy(&mantissa, &bits, sizeof bits);
    const float t = mantissa - 1;
    return exponent * 0.693147F + t * (0.99744F + t * (-0.47128F + t * (0.22569F - t * 0.05875F)));
}

/// `tempered` for every bin. The bins times `scale` have unit noise, and the symbol `amplitude`.
LORA_DTS_VECTORISED void tempered_magnitudes(const cf32* z, int n, float scale, float amplitude,
                                             float kappa, float tail, float least, float* out)
{
    const auto* f = reinterpret_cast<const float*>(z);
    const float gain = 2 * amplitude, offset = kappa + square(amplitude), exponent = 2 + 1 / tail;
#pragma omp simd
    for (int i = 0; i < n; i++) {
        const float re = f[2 * i] * scale, im = f[2 * i + 1] * scale;
        float x = re * re + im * im;
        x = x < 1e18F ? x : 1e18F; // it may have overflowed
        float left = x + offset - std::sqrt(square(gain * re + kappa) + square(gain * im));
        left = left > 0 ? left : 0;
        const float score = exponent * fast_log((1 + tail * x) / (1 + tail * left));
        out[i] = score > least ? score : least;
    }
}

/// Calls use(first, count) for `count` bins from `first` on, around the end of the spectrum.
template <typename Use>
void for_bins(int first, int count, int chips, Use use)
{
    first &= chips - 1;
    const int before_end = std::min(count, chips - first);
    use(first, before_end);
    use(0, count - before_end);
}

} // namespace

chirp_demodulator& chirp_demodulator::get(int sf)
{
    thread_local std::map<int, chirp_demodulator> all;
    return all.try_emplace(sf, sf).first->second;
}

chirp_demodulator::chirp_demodulator(int sf)
    : d_chips(1 << sf),
      d_up(d_chips, 1.F / static_cast<float>(d_chips)),
      d_down(d_up),
      d_power(d_chips),
      d_fft(d_chips)
{
    mix(d_up.data(), d_up.data(), d_chips, upchirp_sweep(d_chips, 1));
    mix(d_down.data(), d_down.data(), d_chips, -upchirp_sweep(d_chips, 1));
}

void chirp_demodulator::transform(const cf32* chips, bool down)
{
    volk_32fc_x2_multiply_32fc(d_fft.in(), chips, (down ? d_up : d_down).data(), d_chips);
    d_fft.run();
}

void chirp_demodulator::likelihoods(const symbol_prior& prior, float* out) const
{
    if (prior.tail > 0) {
        const float scale = 1 / std::sqrt(prior.noise), amplitude = prior.amplitude * scale;
        const float floor = std::max(prior.floor, 0.F) * scale;
        const auto least = static_cast<float>(
            tempered((2 * floor - amplitude) * amplitude, square(floor), prior.tail));
        tempered_magnitudes(d_fft.out(), d_chips, scale, amplitude, prior.kappa, prior.tail,
                            floor > 0 ? least : -1e18F, out);
        return;
    }
    const float gain = 2 * prior.amplitude / prior.noise;
    shifted_magnitudes(d_fft.out(), d_chips, gain, prior.kappa, prior.kappa + gain * prior.floor,
                       1 / square(prior.ceiling), out);
}

int chirp_demodulator::peak()
{
    volk_32fc_magnitude_squared_32f(d_power.data(), d_fft.out(), d_chips);
    return static_cast<int>(index_of_largest(d_power.data(), d_chips));
}

float chirp_demodulator::noise(int symbol) const
{
    float sum = 0;
    for_bins(symbol + d_chips / 4, d_chips / 2, d_chips,
             [&](int first, int count) { sum += energy(d_fft.out() + first, count); });
    return sum * 2 / static_cast<float>(d_chips);
}

background chirp_demodulator::background_of(int symbol) const
{
    const int skirt = d_chips / 16, bins = d_chips - 2 * skirt;
    double second = 0, fourth = 0;
    for_bins(symbol + skirt, bins, d_chips, [&](int first, int count) {
        const power_moments sums = sum_power_moments(d_fft.out() + first, count);
        second += sums.second;
        fourth += sums.fourth;
    });
    return {noise(symbol),
            fourth > 0 ? static_cast<float>(1 - 2 * square(second) / (bins * fourth)) : 0};
}

soft_frame demodulate(const compensated_frame& input)
{
    const frame_format& format = input.info.format;
    const frame_layout layout(format, symbol_count(format, input.info.payload_bytes));
    const size_t n = layout.chips;
    if (input.priors.size() != static_cast<size_t>(layout.slots) ||
        input.chips.size() != layout.slots * n)
        throw std::invalid_argument("the chips do not fit the frame's length");

    soft_frame soft{input.info, std::vector<float>(layout.data_symbols * n), input.coarse};
    chirp_demodulator& demodulator = chirp_demodulator::get(format.sf);
    for (int symbol = 0; symbol < layout.data_symbols; symbol++) {
        const int slot = layout.slot_of(symbol);
        demodulator.transform(&input.chips[slot * n]);
        demodulator.likelihoods(input.priors[slot], &soft.likelihoods[symbol * n]);
        soft.crowded = soft.crowded || input.priors[slot].tail > 0;
    }
    return soft;
}

std::vector<uint16_t> strongest_symbols(const soft_frame& input)
{
    const size_t n = input.info.format.chips();
    std::vector<uint16_t> symbols;
    for (size_t start = 0; start + n <= input.likelihoods.size(); start += n)
        symbols.push_back(static_cast<uint16_t>(index_of_largest(&input.likelihoods[start], n)));
    return symbols;
}

} // namespace gr::lora_dts
