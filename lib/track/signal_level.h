// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/frame.h>

#include "dsp/maths.h"
#include "waveform/heavy_tail.h"

namespace gr::lora_dts {

/// A frame's amplitude and what else its spectra hold, followed from symbol to symbol.
class signal_level
{
public:
    signal_level(float amplitude, float noise);

    float amplitude() const { return d_amplitude; }
    /// The noise to weigh symbols by.
    float noise() const { return d_noise + d_floor; }
    /// Takes out of such a noise what only a strong frame needs in it: the floor that stands for
    /// its transmitter's faults. It makes a weak frame seem less sure than it is.
    float true_noise(float noise) const { return std::hypot(noise - d_floor, d_floor); }
    float esn0() const { return square(d_amplitude) / noise(); }
    float gain() const { return d_amplitude / noise(); }
    /// See heavy_tail.h. It is 0 unless other frames' peaks are beyond doubt.
    float tail() const { return d_tail; }

    /// The log likelihood that `peak` is this signal and not the background.
    double evidence(cf32 peak, double kappa) const;
    /// The log likelihood that `peak` has lost its phase, and perhaps its place between two bins,
    /// over its being the background. `by_size` is its evidence with no phase.
    double disturbed_evidence(cf32 peak, double by_size) const;
    /// The power by which `peak` is off what is expected, over what noise and `kappa` allow.
    double misfit(cf32 peak, double kappa) const;
    /// From 1 down to 0, as the size of `peak` shows that another frame's lies on it.
    float trust(cf32 peak) const;
    symbol_prior prior(double kappa) const;

    /// Takes the background of one spectrum. Returns whether other frames have just come into it.
    bool see_background(const background& seen, int chips);
    void see_peak(cf32 peak, float weight);

private:
    float d_amplitude;
    float d_noise;
    float d_floor;
    float d_mean_tail = 0;
    float d_tail = 0;
    int d_spectra = 0;
};

/// The share of a phase's inverse variance `kappa` that a symbol with this prior is to rely on.
float usable_kappa(const symbol_prior& prior, double kappa);

} // namespace gr::lora_dts
