// SPDX-License-Identifier: GPL-3.0-or-later
#include "scan/level_rows.h"

#include "dsp/maths.h"
#include "scan/scan_kernels.h"

#include <volk/volk.h>

#include <utility>

namespace gr::lora_dts {
namespace {

/// Bytes by which a preamble's windows can lie beside its middle.
size_t margin_of(const slope_plan& plan)
{
    double bins = 0;
    for (const searched_format& each : plan.formats) {
        const double steepest = std::max(-each.slopes.front(), each.slopes.back());
        bins = std::max(bins, each.format.bw_hz * plan.window_s / 2 +
                                  std::abs(steepest) * searched_chirps / 2);
    }
    return 2 * static_cast<size_t>(bins + 2);
}

} // namespace

size_t level_rows::row_bytes(const slope_plan& plan)
{
    return 2 * static_cast<size_t>(plan.end_bin - plan.first_bin) + 2 * margin_of(plan);
}

level_rows::level_rows(const slope_plan& plan, double unit_hz,
                       std::vector<const white_stream*> streams)
    : d_plan(plan),
      d_streams(std::move(streams)),
      d_size(plan.window_samples(unit_hz)),
      d_unit_bins(unit_hz * plan.window_s),
      d_row_bytes(row_bytes(plan)),
      d_reference(d_size, std::sqrt(unit_level / static_cast<float>(d_size))),
      d_levels(d_row_bytes * plan.depth())
{
    const double rate = (plan.chirp_hz_s + plan.doppler_hz_s) * square(plan.window_s / d_size);
    // Half the sample rate on top moves bin 0 to the middle of the spectrum.
    mix(d_reference.data(), d_reference.data(), d_size,
        -(sweep{0, 0, rate}.from(-d_size / 2.0) + sweep{0, 0.5, 0}));
}

size_t level_rows::start_of(int64_t window) const
{
    const int depth = d_plan.depth();
    const size_t margin = d_row_bytes / 2 - (d_plan.end_bin - d_plan.first_bin);
    return static_cast<size_t>((window % depth + depth) % depth) * d_row_bytes + margin;
}

void level_rows::add_batch()
{
    fft& transform = fft::shared(d_size);
    const auto half_usable = static_cast<int>(std::lround(d_plan.usable * d_unit_bins / 2));
    for (const white_stream* stream : d_streams) {
        const auto centre = static_cast<int>(std::lround(stream->band().centre * d_unit_bins));
        const int first = std::max({d_plan.first_bin - centre, -half_usable, 1 - d_size / 2});
        const int end = std::min({d_plan.end_bin - centre, half_usable, d_size / 2 - 2});
        for (int64_t window = d_next; window < d_next + batch_windows && first < end; window++) {
            const cf32* samples =
                stream->view().read(window * (d_size / 2), d_size, transform.in());
            volk_32fc_x2_multiply_32fc(transform.in(), samples, d_reference.data(), d_size);
            to_levels(transform.run() + d_size / 2 + first, end - first,
                      &d_levels[start_of(window) + 2L * (centre + first - d_plan.first_bin)]);
        }
    }
    d_next += batch_windows;
    d_empty = false;
}

void level_rows::skip()
{
    while (has_batch())
        d_next += batch_windows;
    if (!std::exchange(d_empty, true))
        std::fill(d_levels.begin(), d_levels.end(), 0);
}

std::pair<const white_stream*, double> level_rows::stream_at(double bin) const
{
    const long index = std::lround((bin / d_unit_bins - d_plan.bands[0].centre) / d_plan.usable);
    const white_stream* best =
        d_streams[std::clamp<long>(index, 0, static_cast<long>(d_streams.size()) - 1)];
    return {best, best->band().centre * d_unit_bins};
}

} // namespace gr::lora_dts
