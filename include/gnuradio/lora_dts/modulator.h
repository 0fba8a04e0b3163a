// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/lora_dts/frame_settings.h>
#include <gnuradio/lora_dts/trajectory.h>

namespace gr::lora_dts {

/// Symbols to bursts of samples, at any sample rate from the bandwidth up.
///
/// Input: 16-bit symbols with the Encoder's tags, which give each frame's format. `offset_hz`,
/// `amplitude` and `gap_s` in the `frame` tag override the settings. A frame that does not fit the
/// sampled band is logged and dropped.
///
/// Output: for each frame a burst, which is the frame and then `gap_s` of zeros. Its first sample
/// has the tags `packet_len` (the burst's samples), `tx_sob`, and `tx_time` if the frame has one;
/// its last has `tx_eob`. The UHD sink reads either kind, and the Soapy sink `packet_len`.
///
/// The first sample also has `lora_signal`, against which later blocks check their settings: a
/// dictionary of the numbers sample_rate, bw_hz, offset_hz, sf, downchirps, midamble_interval,
/// signal_power and, if it is known, freq_hz.
///
/// With `continuous`, zeros fill the time between bursts, for a throttled simulation or a radio
/// that never stops. There is then no `tx_sob` or `tx_eob`.
class LORA_DTS_API modulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<modulator>;

    static sptr make(double sample_rate, double offset_hz = 0, double amplitude = 1,
                     double gap_s = 0, bool continuous = false);

    // Each takes effect from the next burst.
    virtual void set_offset_hz(double offset_hz) = 0;
    virtual void set_amplitude(double amplitude) = 0;
    virtual void set_gap_s(double gap_s) = 0;
    /// The channel's radio frequency, for `lora_signal`. It changes no sample.
    virtual void set_freq_hz(std::optional<double> freq_hz) = 0;

    /// Undoes in advance the shift, rate and stretch that `path` gives a channel at `freq_hz`, so
    /// that the far end hears a steady signal. No path turns this off. A burst starts at the
    /// path's time `uplink_time_s` if the frame has one, else `tx_time`, else the Unix time now.
    virtual void set_uplink(const std::optional<trajectory>& path, double freq_hz) = 0;

    /// Throws std::invalid_argument if a frame with these settings would be dropped.
    virtual void check(const settings& frame) const = 0;
};

} // namespace gr::lora_dts
