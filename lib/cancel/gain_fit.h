// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/api.h>

#include <vector>

namespace gr::lora_dts {

/// A chirp is cut where its frequency passes from one of these parts of the channel to the next.
inline constexpr int gain_bands = 8;

/// One such piece of a chirp, and the mean of the samples over a replica of unit size.
struct piece_gain {
    int chirp;
    int band;
    float samples;
    cf32 gain;
    /// Another frame may have sent the very same chirp, so it is fitted like the others, not for
    /// itself.
    bool shared = false;
};

/// Replaces measured gains by the likeliest true ones. Pieces come in order of time. `noise` is the
/// most that the variance of a gain can be, times its piece's samples.
///
/// A gain that is fitted freely takes part of the other frames with it, and one that is held
/// constant leaves a real radio's faults behind. So each kind of detail is fitted only as far as it
/// stands out of the noise: fading, the filters' response, each chirp, and last each piece.
/// That is left out unless the symbols are `proven`: a wrong one may be the sidelobe of a stronger
/// frame, whose peak it would then take away.
void fit_gains(std::vector<piece_gain>& pieces, float noise, bool proven);

} // namespace gr::lora_dts
