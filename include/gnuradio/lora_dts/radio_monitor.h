// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/api.h>
#include <gnuradio/sync_block.h>

#include <cstdint>
#include <optional>

namespace gr::lora_dts {

/// Sums since the start. The difference of two readings describes the time between them.
struct radio_totals {
    std::uint64_t samples = 0;
    std::uint64_t received = 0;        ///< `samples`, and those still held back
    std::uint64_t clipped = 0;         ///< samples with I or Q at full scale
    std::uint64_t overflows = 0;       ///< gaps that the source reported
    std::uint64_t unreported_gaps = 0; ///< those that only the host's clock showed
    double energy = 0;                 ///< of the samples; a full-scale tone adds 1 for each
    double time_s = 0;                 ///< of the next sample, from the first, gaps included
    std::optional<double> start_time;  ///< Unix time of the first sample, once it is known
};

/// Follows a Soapy or UHD source: keeps its time right, and measures level and clipping.
///
/// Input: complex samples. An `rx_time` or `rx_rate` tag after the first sample marks an overflow,
/// unless `rx_freq` changes with it.
/// Output: the same samples, with about a second of buffer, so that a pause downstream does not
/// overflow the radio. The only tags are `rx_time`, in Unix time: on the first sample, after each
/// gap, and where the host's clock corrects the count (see radio_clock). At the start and after a
/// gap, samples are held back for about half a second, until their time is known.
class LORA_DTS_API radio_monitor : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<radio_monitor>;

    /// \param start_time Unix time of the first sample. With it, the host's clock only measures
    ///                   the gaps that have no timestamp.
    /// \param duration_s the stream ends after this long, gaps included
    /// \param timestamps false for a driver whose `rx_time` is known to be wrong
    static sptr make(double sample_rate, std::optional<double> start_time = std::nullopt,
                     std::optional<double> duration_s = std::nullopt, bool timestamps = true);

    virtual radio_totals totals() const = 0;
    /// Ends the stream as a file ends, so that the blocks downstream give up what they hold.
    virtual void finish() = 0;
};

} // namespace gr::lora_dts
