// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// How one transmission comes to be seen in two places, by receivers that share a band. A scan and a
// reception of several channels each decide from this which to keep.

#include <algorithm>
#include <cmath>
#include <optional>

namespace gr::lora_dts {

/// Ghosts are 7 dB down or more, and the image of the worst radio 20. Two senders may be level.
inline constexpr double fainter_db = 3;
/// A bad frame opposite a good one, and less far down than this, has a sender of its own.
inline constexpr double image_db = 15;

/// Where a frame lies. Frequencies count from the centre of the samples.
struct footprint {
    int sf;
    double bw_hz;
    bool invert_iq;
    double time_s, start_s, end_s;
    double carrier_hz;
    double level_dbfs;
    double alias_hz = HUGE_VAL; ///< carriers this far apart are the same signal

    double symbol_s() const { return (1 << sf) / bw_hz; }

    bool at_place_of(const footprint& source, bool mirrored) const
    {
        constexpr double place_chips = 2; // two receivers agree to a tenth of a chip and a bin
        const std::optional<displacement> by = from(source, mirrored);
        return by && by->size() <= place_chips;
    }

    /// Some chips later and as many bins up, upchirps fall on the true ones, and read alike.
    bool on_line_of(const footprint& source, bool mirrored) const
    {
        constexpr double line_bins = 8; // the edge of a filter moves a ghost by up to five
        const std::optional<displacement> by = from(source, mirrored);
        const double chips = 1 << sf;
        return by && by->size() < chips - line_bins &&
               std::abs(std::remainder(by->higher - by->later, chips)) <= line_bins;
    }

    /// A strong frame gives bad ones at any time in it, with any settings. From `spur_db` down,
    /// they can come out at any frequency.
    bool could_come_of(const footprint& source, double spur_db) const
    {
        // A false carrier can be an eighth of a bandwidth past the end of the true chirps.
        const double reach_hz = (source.bw_hz + bw_hz) / 2 + bw_hz / 8;
        const double down_db = source.level_dbfs - level_dbfs;
        return source.start_s <= time_s && start_s <= source.end_s &&
               (std::abs(carrier_hz - source.carrier_hz) < reach_hz || down_db > spur_db ||
                (std::abs(carrier_hz + source.carrier_hz) < reach_hz && down_db > image_db));
    }

private:
    /// Chips later and bins higher, in the direction of the sweep.
    struct displacement {
        double later, higher;

        double size() const { return std::max(std::abs(later), std::abs(higher)); }
    };

    /// Empty if the chirps differ.
    std::optional<displacement> from(const footprint& source, bool mirrored) const
    {
        if (sf != source.sf || bw_hz != source.bw_hz || (invert_iq != source.invert_iq) != mirrored)
            return std::nullopt;
        const double higher_hz =
            std::remainder(carrier_hz - (mirrored ? -1 : 1) * source.carrier_hz, alias_hz);
        return displacement{(time_s - source.time_s) * bw_hz,
                            (invert_iq ? -1 : 1) * higher_hz * symbol_s()};
    }
};

} // namespace gr::lora_dts
