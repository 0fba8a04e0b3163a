// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/lora_dts/scan.h>

namespace gr::lora_dts {

/// A `scanner` as a block.
///
/// Input: complex samples, with `rx_time` tags if there are any. Output: as `frame_receiver`'s, for
/// the block that its `make_publisher` gives.
class LORA_DTS_API frame_scanner : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<frame_scanner>;

    /// `start_time` is the Unix time of the first sample, if known.
    static sptr make(const scan_settings& settings, std::optional<double> start_time = {});

    /// New settings from the next sample on. Frames then in the air are lost. The sample rate
    /// cannot change.
    virtual void configure(const scan_settings& settings) = 0;
    /// Those that only a scan has count from the last change of settings.
    virtual scan_statistics statistics() const = 0;
};

} // namespace gr::lora_dts
