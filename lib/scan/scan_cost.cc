// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/scan.h>

#include "scan/slope_search.h"

#include <chrono>
#include <cmath>

namespace gr::lora_dts {
namespace {

// The work of each stage for one value, in points of an FFT of `timed_size` at its fastest. They
// are from a profile, and those of a window include the checks and receivers that noise starts.
constexpr int timed_size = 2560; // as most of a scan's sizes, it is no power of two
constexpr double input_points = 6;
constexpr double stream_points = 2.25;
constexpr double window_points = 3;
constexpr double added_level_points = 0.011;

/// The fastest of some tries, which other programs are least likely to have interrupted.
double seconds_per_point()
{
    constexpr int tries = 200;
    fft timed(timed_size);
    double best_s = HUGE_VAL;
    for (int i = 0; i < tries; i++) {
        const auto began = std::chrono::steady_clock::now();
        timed.run();
        const std::chrono::duration<double> took = std::chrono::steady_clock::now() - began;
        best_s = std::min(best_s, took.count());
    }
    return best_s / timed_size;
}

} // namespace

scan_cost estimate_cost(const scan_settings& settings)
{
    const double sample_rate = settings.receiver.sample_rate;
    double points = 0, bytes = 0; // a second, and in all
    for (const family_plan& family : plan_scan(settings)) {
        // Blocks and windows overlap by half.
        points += 2 * sample_rate * input_points;
        bytes +=
            static_cast<double>(family.kept_blocks) * family.bins * (sizeof(cf32) + sizeof(float)) +
            6 * (scan_step_s * sample_rate + family.block) * sizeof(cf32);
        std::vector<sub_band> streams;
        for (const slope_plan& search : family.searches) {
            const double rate = search.bands[0].rate * family.unit_hz;
            for (const sub_band& band : search.bands) {
                points += 2 * rate * window_points;
                if (std::count(streams.begin(), streams.end(), band) > 0)
                    continue;
                streams.push_back(band); // The slowest chirps come first.
                points += 2 * rate * stream_points;
                bytes += (1.5 * search.kept_s() + scan_step_s) * rate * sizeof(cf32);
            }
            const auto row = static_cast<double>(level_rows::row_bytes(search));
            bytes += row * search.depth();
            for (const searched_format& each : search.formats)
                points += added_level_points * row * 2 / search.window_s / row_stride(each) *
                          searched_chirps * each.windows * static_cast<double>(each.slopes.size());
        }
    }
    return {points * seconds_per_point(), bytes};
}

} // namespace gr::lora_dts
