// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What a scan will do, worked out before any memory is taken for it.

#include <gnuradio/lora_dts/scan.h>

#include "scan/band_spectra.h"

namespace gr::lora_dts {

/// The chirps of a preamble that the search adds up.
inline constexpr int searched_chirps = 8;
/// A receiver starts this many symbols before the last of those, so that it can count them all.
inline constexpr int lookback_symbols = 20;
/// The work is done in steps of this much input. Shorter ones would wake the threads more often.
inline constexpr double scan_step_s = 0.025;

/// A search takes this many windows at once, while what they share is in the cache.
inline constexpr int batch_windows = 8;

/// A part of the band, as a stream of its own. Both are in units of the family's `unit_hz`.
struct sub_band {
    int centre;
    int rate;

    bool operator==(const sub_band& other) const
    {
        return centre == other.centre && rate == other.rate;
    }
};

/// One bandwidth, SF and polarity in a search. A bin is one cycle per window.
struct searched_format {
    frame_format format;
    int windows;                ///< in a symbol: 1, 2 or 4
    double low_hz, high_hz;     ///< of its carriers
    double max_rate;            ///< of Doppler, in cycles per symbol squared
    double max_drift;           ///< of the clock, in chips per symbol
    std::vector<double> slopes; ///< along which peaks are added, in bins per symbol
};

/// Formats whose chirps have the same slope, and so can share their dechirped spectra.
struct slope_plan {
    double window_s;
    double chirp_hz_s;   ///< negative for inverted IQ
    double doppler_hz_s; ///< what the reference chirp has on top of that
    std::vector<searched_format> formats;
    /// Side by side, with one rate. Each gives the `usable` units around its centre.
    std::vector<sub_band> bands;
    int usable;
    int first_bin, end_bin; ///< of all of them together, from the input's centre

    /// The longest from the end of a preamble until it has been checked, but for the step.
    double delay_s() const
    {
        return (1.5 * formats.back().windows + batch_windows / 2.0) * window_s;
    }
    /// What its streams must keep of their past, for the checks.
    double kept_s() const
    {
        return (searched_chirps + 1) * formats.back().windows * window_s + delay_s();
    }
    int window_samples(double unit_hz) const;
    /// The spectra that are kept: there are two for each window's length.
    int depth() const { return (2 * searched_chirps + 1) * formats.back().windows + batch_windows; }
};

/// Bandwidths that are 1, 2, 4 or 8 times the narrowest share the spectra of the input.
struct family_plan : spectra_shape {
    double unit_hz; ///< the narrowest bandwidth
    int unit_bins;  ///< bins of a spectrum in that; even
    std::vector<slope_plan> searches;
};

std::vector<family_plan> plan_scan(const scan_settings& settings);

/// On the air, with this SF and bandwidth.
double longest_frame_s(frame_format format);

/// Those of the receiver for one format on a stream of its own, centred near a frame's carrier.
receiver_settings channel_settings(const scan_settings& settings, const frame_format& format);

} // namespace gr::lora_dts
