// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/frame_format.h>

#include "track/tracking_filter.h"

#include <cmath>

namespace gr::lora_dts {

/// The ranges of a search for one SF, in bins and symbols.
struct search_space {
    search_space(const frame_format& known, int samples_per_chip, double max_offset_hz,
                 double rate_hz_s, bool timing_known = false)
        : format(known),
          chips(known.chips()),
          oversampling(samples_per_chip),
          size(chips * oversampling),
          max_freq(max_offset_hz * known.symbol_s()),
          max_carrier(size / 2.0),
          max_rate_hz_s(rate_hz_s),
          model(known, rate_hz_s, phase_noise::calm, timing_known)
    {
    }

    /// With a margin, so that a frame at the stated limit loses nothing. The cap bounds the work
    /// and the memory. It is 350 Hz/s at SF12 and 7.8 kHz, and out of reach at twice that
    /// bandwidth.
    double max_rate() const { return std::min(1.2 * model.max_rate, 96.0); }
    /// How fast a dechirped preamble's peak can move, in bins per symbol.
    double max_slope() const { return max_rate() + model.max_drift(); }

    frame_format format;
    int chips;
    int oversampling;
    int size; ///< samples in a symbol
    double max_freq;
    double max_carrier; ///< past the search: any further and it is its own alias
    double max_rate_hz_s;
    track_model model;
};

/// From a preamble's end: the sync word, the downchirps and the first block.
inline constexpr int symbols_to_header_end = 12;

/// A line of peaks through the spectra of eight windows in a row: perhaps a preamble.
struct ridge {
    static constexpr int length = 8;

    int64_t start;        ///< first sample of the last window
    double bin;           ///< in that window: the carrier less the chips by which a chirp is late
    double slope;         ///< bins per symbol
    float strength;       ///< the sum of its magnitudes over the noise's
    float noise;          ///< power in one bin
    bool goes_on = false; ///< it is only a sign of a long preamble, whose end is yet to come

    double middle_bin() const { return bin - slope * (length - 1) / 2; }
    /// Unlike the strength, it does not depend on how much of a strong signal counted as noise.
    float amplitude() const { return strength / length * std::sqrt(noise); }
};

/// The most that a chirp shows this many bins from its peak, as a share of the peak. Its sidelobes
/// fall as 1 / (pi * bins), and those of two chirps that share a window can add. Nearer than a
/// ridge can be placed, it is the peak itself.
inline float skirt_level(double bins)
{
    constexpr double same_peak_bins = 1.25;
    return std::abs(bins) < same_peak_bins ? 1 : static_cast<float>(2 / (pi * std::abs(bins)));
}

} // namespace gr::lora_dts
