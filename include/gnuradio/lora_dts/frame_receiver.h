// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/lora_dts/decoder.h>
#include <gnuradio/lora_dts/receive.h>

namespace gr::lora_dts {

/// A `receive_chain` as a block: all four stages, with the loop that cancellation closes around
/// them.
///
/// Input: as the Frame Detector's. Output: each frame's payload as a burst of bytes, with the same
/// three tags, for the block that `make_publisher` gives. GNU Radio never tells a block with no
/// output that its input has ended, so one block could not give the last frames. The burst of
/// an empty payload is one byte of zero.
class LORA_DTS_API frame_receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<frame_receiver>;

    /// `start_time` is the Unix time of the first sample, if known.
    static sptr make(const receiver_settings& settings, std::shared_ptr<estimator> doppler,
                     std::optional<double> start_time = {});
    /// A block with the Decoder's message port and handler, whose input is this block's output.
    static decoder::sptr make_publisher();

    /// New settings from the next sample on. Frames then in the air are lost. The sample rate
    /// cannot change.
    virtual void configure(const receiver_settings& settings) = 0;
    /// Another estimator, from the next frame on. What it throws is logged, and costs that frame.
    virtual void use(std::shared_ptr<estimator> doppler) = 0;
    virtual detector_statistics statistics() const = 0;
};

} // namespace gr::lora_dts
