// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/lora_dts/detector.h>

namespace gr::lora_dts {

/// Finds frames, and passes each on with its coarse time, carrier and length.
///
/// Input: complex samples at `sample_rate`. `rx_time` tags keep time right across gaps, and the
/// Doppler Correction block's tags are added to the reported offsets. It warns once if `rx_rate`,
/// `rx_freq` or the Modulator's `lora_signal` disagree with its settings, or if it expects pilots
/// and ordinary frames arrive.
///
/// Output: for each frame, once it has ended, one burst at 2 or more samples per chip, centred on
/// the channel. Nothing flows between bursts. A burst's first item has three tags, as it has
/// behind every later stage:
///  - `packet_len`: the number of items;
///  - `lora_frame`: a dictionary of the settings and measurements so far, without `utc`;
///  - `lora_state`: what the next stage needs, in a form that only it can read.
///
/// The block keeps its own buffers, and holds its source back while output waits. When the input
/// ends, every frame still open comes out. Each new run counts time and statistics from zero.
class LORA_DTS_API frame_detector : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<frame_detector>;

    /// `start_time` is the Unix time of the first sample, if known.
    static sptr make(const detector_settings& settings, std::optional<double> start_time = {});

    /// New settings from the next sample on. Frames then in the air are lost. The sample rate
    /// cannot change.
    virtual void configure(const detector_settings& settings) = 0;
    virtual detector_statistics statistics() const = 0;
};

} // namespace gr::lora_dts
