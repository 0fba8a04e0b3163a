// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "track/chirp_reader.h"

namespace gr::lora_dts {

/// The strongest chirp in a symbol's time, at whatever frequency, phase and size.
struct free_peak {
    chirp sent;       ///< as it was asked for, with no value
    sync_state state; ///< along which it was measured, at its middle
    /// Its value plus the carrier less the delay, or plus the delay for a downchirp; mod 2^SF.
    double bin;
    double variance; ///< of that
    /// The fraction of a chip by which it is later than `state`, from the phase at its wrap.
    double late;
    double late_variance;
    /// Symbols from the nearer end of the window to its wrap, from -0.5 to 0.5. A chirp with no
    /// value is this late.
    double wrap;
    float amplitude;
    float noise; ///< power in one bin
    bool alone;  ///< it is well over the noise, and no other peak is near its size
    /// By how much its size, beside its neighbours', makes it likelier that a jump lies inside it.
    double split_odds = 1;
    bool scrap = false; ///< it may be no more than that of a chirp, whose bin says little

    float esn0() const { return amplitude * amplitude / noise; }
};

/// Sets `split_odds`.
void compare_size(free_peak& peak, const free_peak& before, const free_peak& after);

/// Measures a chirp of which only the rate, to a bin per symbol, and the rough time are known.
free_peak measure_peak(const chirp_reader& reader, const chirp& sent, const sync_state& state);

/// The same, with the delay changed if the chirp has clearly moved, as when samples were lost.
free_peak measure_moved_peak(const chirp_reader& reader, const chirp& sent,
                             const sync_state& state);

} // namespace gr::lora_dts
