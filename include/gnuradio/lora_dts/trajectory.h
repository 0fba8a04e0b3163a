// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/api.h>

#include <memory>
#include <optional>
#include <vector>

namespace gr::lora_dts {

inline constexpr double speed_of_light_m_s = 299792458.0;
/// Of the sphere under a circular orbit.
inline constexpr double earth_radius_m = 6371e3;

/// The distance between the two ends of a link against time. Copies are cheap and immutable.
class LORA_DTS_API trajectory
{
public:
    /// Both ends at rest.
    trajectory();

    /// A circular orbit over a spherical Earth at rest. Time 0 is the closest approach.
    static trajectory circular(double altitude_m = 550e3, double max_elevation_deg = 90);

    /// The motion that shifts `freq_hz` by shift_hz + rate_hz_s * t. It has no true range:
    /// range_m counts from 0 at time 0.
    static trajectory fixed(double shift_hz, double rate_hz_s, double freq_hz);

    /// A cubic spline through two or more ranges at rising times, which may be Unix times. Past
    /// either end the speed stays as it is there.
    static trajectory table(const std::vector<double>& times_s,
                            const std::vector<double>& ranges_m);

    /// The same motion with `time_s` as its time 0. A double holds a Unix time only to 0.2 us,
    /// which is 0.03 rad of carrier; times counted from a nearby origin lose nothing.
    trajectory from(double time_s) const;

    double range_m(double time_s) const;
    /// Positive when approaching.
    double doppler_hz(double time_s, double freq_hz) const;
    double doppler_rate_hz_s(double time_s, double freq_hz) const;

    /// The least range, to which path loss is referred. Empty if there is no true range.
    std::optional<double> closest_range_m() const;
    /// Of a circular orbit, the time from the closest approach to either horizon.
    std::optional<double> horizon_s() const;
    /// Of a circular orbit; other trajectories throw std::invalid_argument.
    double elevation_deg(double time_s) const;

    struct shape;

private:
    trajectory(std::shared_ptr<const shape> motion, double origin_s);

    std::shared_ptr<const shape> d_shape;
    double d_origin_s; ///< the shape's time at our time 0
};

} // namespace gr::lora_dts
