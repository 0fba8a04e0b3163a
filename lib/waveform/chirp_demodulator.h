// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/frame.h>

#include "dsp/fft.h"
#include "waveform/heavy_tail.h"

namespace gr::lora_dts {

/// Dechirps one symbol at one sample per chip and reads its spectrum.
class chirp_demodulator
{
public:
    /// This thread's demodulator for an SF.
    static chirp_demodulator& get(int sf);

    explicit chirp_demodulator(int sf);

    /// Computes the spectrum that the other methods read. A whole chirp gives its own amplitude.
    void transform(const cf32* chips, bool down = false);

    /// |2 A z / noise + kappa| for each bin z: the log likelihood that the bin holds the symbol,
    /// but for a slowly varying term. It is coherent for a large kappa and a magnitude for 0.
    /// With a `tail` it is tempered, so that only a bin like the expected one scores high.
    void likelihoods(const symbol_prior& prior, float* out) const;

    /// The strongest bin.
    int peak();

    /// Noise power in a bin, from the half of the spectrum that is furthest from the symbol.
    float noise(int symbol) const;
    /// That noise, and the tail of all bins but the symbol's nearest.
    background background_of(int symbol) const;

    cf32 bin(int index) const { return d_fft.out()[index]; }

private:
    int d_chips;
    volk::vector<cf32> d_up;
    volk::vector<cf32> d_down;
    volk::vector<float> d_power;
    fft d_fft;
};

} // namespace gr::lora_dts
