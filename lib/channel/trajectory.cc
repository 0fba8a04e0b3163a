// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/trajectory.h>

#include "channel/spline.h"
#include "dsp/check.h"
#include "dsp/kernels.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace gr::lora_dts {
namespace {

constexpr double earth_gm_m3_s2 = 3.986004418e14;
constexpr double degree = pi / 180;

} // namespace

struct trajectory::shape {
    std::function<curve_point(double)> range_m;
    std::optional<double> closest_range_m;
    std::optional<double> orbit_radius_m;
    std::optional<double> horizon_s;
};

trajectory::trajectory(std::shared_ptr<const shape> motion, double origin_s)
    : d_shape(std::move(motion)), d_origin_s(origin_s)
{
}

trajectory::trajectory() : trajectory(fixed(0, 0, 1)) {}

trajectory trajectory::circular(double altitude_m, double max_elevation_deg)
{
    check_range("altitude_m", altitude_m, 100e3, 50000e3);
    check_range("max_elevation_deg", max_elevation_deg, 0, 90);
    const double radius = earth_radius_m + altitude_m;
    const double turn_rad_s = std::sqrt(earth_gm_m3_s2 / (radius * radius * radius));
    // The angle at the Earth's centre between the station and the orbit's plane.
    const double elevation = max_elevation_deg * degree;
    const double aside = std::acos(earth_radius_m / radius * std::cos(elevation)) - elevation;

    // The law of cosines: range^2 = sum - swing * cos(turn * t).
    const double sum = earth_radius_m * earth_radius_m + radius * radius;
    const double swing = 2 * earth_radius_m * radius * std::cos(aside);
    auto orbit = std::make_shared<shape>();
    orbit->range_m = [=](double t) -> curve_point {
        const double along = swing * std::cos(turn_rad_s * t);
        const double range = std::sqrt(sum - along);
        const double speed = swing * turn_rad_s * std::sin(turn_rad_s * t) / (2 * range);
        return {range, speed, (along * turn_rad_s * turn_rad_s / 2 - speed * speed) / range};
    };
    orbit->closest_range_m = std::sqrt(sum - swing);
    orbit->orbit_radius_m = radius;
    orbit->horizon_s =
        std::acos(std::min(1.0, earth_radius_m / radius / std::cos(aside))) / turn_rad_s;
    return {orbit, 0};
}

trajectory trajectory::fixed(double shift_hz, double rate_hz_s, double freq_hz)
{
    check_range("freq_hz", freq_hz, 1, 1e12);
    check_range("shift_hz", shift_hz, -freq_hz / 100, freq_hz / 100);
    check_range("rate_hz_s", rate_hz_s, -freq_hz / 100, freq_hz / 100);
    const double speed = -shift_hz / freq_hz * speed_of_light_m_s;
    const double acceleration = -rate_hz_s / freq_hz * speed_of_light_m_s;
    auto line = std::make_shared<shape>();
    line->range_m = [=](double t) -> curve_point {
        return {(speed + acceleration * t / 2) * t, speed + acceleration * t, acceleration};
    };
    return {line, 0};
}

trajectory trajectory::table(const std::vector<double>& times_s,
                             const std::vector<double>& ranges_m)
{
    if (times_s.size() != ranges_m.size() || times_s.size() < 2)
        throw std::invalid_argument("times_s and ranges_m must have the same length, 2 or more");
    std::vector<double> elapsed_s;
    for (size_t i = 0; i < times_s.size(); i++) {
        check_range("times_s", times_s[i], -1e11, 1e11);
        check_range("ranges_m", ranges_m[i], -1e13, 1e13);
        elapsed_s.push_back(times_s[i] - times_s[0]);
        if (i > 0 && elapsed_s[i] <= elapsed_s[i - 1])
            throw std::invalid_argument("times_s must rise, and does not at index " +
                                        std::to_string(i));
    }
    auto curve = std::make_shared<shape>();
    curve->range_m = [ranges = spline(std::move(elapsed_s), ranges_m)](double t) {
        return ranges.at(t);
    };
    if (const double least = *std::min_element(ranges_m.begin(), ranges_m.end()); least > 0)
        curve->closest_range_m = least;
    return {curve, -times_s[0]};
}

trajectory trajectory::from(double time_s) const { return {d_shape, d_origin_s + time_s}; }

double trajectory::range_m(double time_s) const
{
    return d_shape->range_m(d_origin_s + time_s).value;
}

double trajectory::doppler_hz(double time_s, double freq_hz) const
{
    return -d_shape->range_m(d_origin_s + time_s).slope * freq_hz / speed_of_light_m_s;
}

double trajectory::doppler_rate_hz_s(double time_s, double freq_hz) const
{
    return -d_shape->range_m(d_origin_s + time_s).curvature * freq_hz / speed_of_light_m_s;
}

std::optional<double> trajectory::closest_range_m() const { return d_shape->closest_range_m; }

std::optional<double> trajectory::horizon_s() const { return d_shape->horizon_s; }

double trajectory::elevation_deg(double time_s) const
{
    if (!d_shape->orbit_radius_m)
        throw std::invalid_argument("only a circular trajectory has an elevation");
    const double radius = *d_shape->orbit_radius_m, range = range_m(time_s);
    const double sine = (radius * radius - earth_radius_m * earth_radius_m - range * range) /
                        (2 * earth_radius_m * range);
    return std::asin(std::clamp(sine, -1.0, 1.0)) / degree;
}

} // namespace gr::lora_dts
