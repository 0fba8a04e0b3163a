// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/lora_dts/channel.h>

namespace gr::lora_dts {

/// A satellite link: delay along a trajectory, clock error, path loss and noise. It is `channel`
/// as a block, and gives the same samples.
///
/// Input and output: complex samples at one rate. Time is the count of samples, so idle time must
/// be there as zeros. The counts in and out differ by the change in delay. Tags move with their
/// samples and keep their values. Each new run starts again from start_s and the seed.
///
/// It warns, once for each setting, if the Modulator's `lora_signal` tag or a source's `rx_rate` or
/// `rx_freq` disagrees with it. To a `lora_signal` with no `freq_hz` it adds its own.
///
/// Message input `position`, optional: a number, or a pair that ends in one, for `seek`.
/// Message output `truth`, optional: a dictionary of channel_state's fields and `sample`, for
/// every 0.1 s of output.
class LORA_DTS_API doppler_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<doppler_channel>;

    static sptr make(const channel_config& config);

    virtual channel_config config() const = 0;
    /// See channel::configure.
    virtual void configure(const channel_config& config) = 0;
    /// See channel::seek.
    virtual void seek(double time_s) = 0;
    /// The trajectory's times of rise and set. Outside them the Earth blocks the signal, and only
    /// noise comes out. With none, as at first, it never does.
    virtual void set_horizons(std::optional<std::pair<double, double>> rise_and_set_s) = 0;
    /// The truth at the newest sample.
    virtual channel_state state() const = 0;
};

} // namespace gr::lora_dts
