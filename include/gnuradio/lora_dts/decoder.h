// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/lora_dts/frame.h>

#include <functional>

namespace gr::lora_dts {

/// Turns symbols into a payload with its measurements.
///
/// Input: the Demodulator's bursts.
/// Message output `frames`: a PDU for each frame, also for one whose CRC is bad. Its metadata has
/// the keys of report.h. PMT keeps every distinct string for good, so the hex `payload` and `utc`
/// cost up to 1 kB a frame; no PDU is made while the port is not connected.
/// Message output `estimates`, optional: as the Doppler Compensator's, with `crc` too.
class LORA_DTS_API decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<decoder>;
    using frame_handler = std::function<void(const frame&)>;

    static sptr make();
    /// A frame whose chance of being wrong is over the limit is `bad`.
    static sptr make(double max_wrong_chance);

    /// Also calls `handler` with each frame, on the block's thread. Unlike a message queue, a slow
    /// handler holds the graph back. What it throws is logged.
    virtual void set_frame_handler(frame_handler handler) = 0;
};

} // namespace gr::lora_dts
