// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/chirp_demodulator.h"

#include <gnuradio/lora_dts/demodulate.h>

#include "dsp/maths.h"

#include <volk/volk.h>

#include <algorithm>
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
        const float size = std::sqrt(square(gain * trust * re + kappa) + square(gain * trust * im));
        out[i] = std::min(size > least ? size : least, 1e18F); // a square may have overflowed
    }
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
    const int first = (symbol + d_chips / 4) & (d_chips - 1);
    const int before_end = std::min(d_chips / 2, d_chips - first);
    return (energy(d_fft.out() + first, before_end) +
            energy(d_fft.out(), d_chips / 2 - before_end)) *
           2 / static_cast<float>(d_chips);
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
