// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/api.h>

#include <cmath>
#include <cstdint>
#include <optional>

namespace gr::lora_dts {

/// The time of each sample of a live stream: the sample count plus the gaps.
///
/// Samples reach the host late by a varying amount but never early, so the least lateness over a
/// while measures the count's error. That dates the start and each gap, and follows a crystal,
/// which at 30 ppm gains 2.6 s in a day. A radio's timestamps give a gap exactly, but drivers have
/// been known to miscount, so they are believed only where the host's clock agrees.
class LORA_DTS_API radio_clock
{
public:
    /// Without `follow_host`, time starts at 0, timestamps are believed, and the host's clock only
    /// measures the gaps that have none.
    explicit radio_clock(double sample_rate, bool follow_host = true);

    /// For samples since the last gap, on the scale of the host's times.
    double time_s(std::uint64_t sample) const { return sample / d_sample_rate + d_skipped_s; }
    /// False from the start, and from each gap, until the lateness has stopped falling: a driver
    /// hands over whole transfers, and first of all its backlog. Until then time_s() is too late.
    bool settled() const { return d_settled; }
    /// Whether the estimate would do, should another gap come before it has settled.
    bool caught_up() const;
    /// Makes do with what has arrived so far.
    void settle();
    /// How often the host's clock has shown a gap that the radio did not report.
    std::uint64_t unreported_gaps() const { return d_unreported_gaps; }

    /// The radio's own clock read `radio_s` at `sample`. True if that shows a gap.
    bool stamp(std::uint64_t sample, double radio_s);
    /// An unknown number of samples was lost.
    void lose_samples();
    /// All samples before `end` were here at `host_s`. True if the clock moved.
    bool arrive(std::uint64_t end, double host_s);

private:
    void unsettle();
    void measure_gap(std::uint64_t end, double skipped_s);
    void follow(std::uint64_t end, double skipped_s);

    double d_sample_rate;
    bool d_follow_host;
    bool d_settled;
    double d_skipped_s = 0;                 ///< time minus the sample count
    double d_floor_s = -INFINITY;           ///< d_skipped_s before this gap
    std::optional<double> d_stamped_s;      ///< d_skipped_s as the radio's timestamps have it
    std::optional<double> d_least_s;        ///< the least by the host's clock, in this window
    double d_last_fall_s = INFINITY;        ///< d_least_s when it last fell clearly
    std::optional<double> d_host_ahead_s;   ///< of a clock that does not follow the host
    std::optional<double> d_radio_offset_s; ///< the radio's clock minus the sample count
    std::uint64_t d_window_start = 0;
    std::uint64_t d_arrived = 0;
    std::uint64_t d_unreported_gaps = 0;
};

} // namespace gr::lora_dts
