// SPDX-License-Identifier: GPL-3.0-or-later
#include "scan/band_cut.h"

#include "scan/scan_kernels.h"

#include <cmath>

namespace gr::lora_dts {
namespace {

// The gains of plain noise scatter, and hardly any falls under this share of their upper quartile.
constexpr float least_noise_gain = 0.7F;

} // namespace

band_cut::band_cut(const band_spectra& source, int centre, int bins, kind wanted, int64_t first_hop)
    : d_source(source),
      d_centre(centre),
      d_kind(wanted),
      d_inverse(bins, fft::inverse),
      d_window(overlap_window(bins, wanted == kind::white
                                        ? 1 / std::sqrt(2 * static_cast<float>(bins))
                                        : 1 / static_cast<float>(source.plan().block))),
      d_next_hop(first_hop)
{
}

/// The least gain that the noise of this part of the band has.
float band_cut::noise_gain(int64_t block) const
{
    const std::vector<float>& all = d_source.at(block).gains;
    std::vector<float> gains;
    d_source.each_run(d_centre - hop_samples(), d_inverse.size(), [&](int, int kept, int n) {
        gains.insert(gains.end(), all.begin() + kept, all.begin() + kept + n);
    });
    const auto quartile = gains.begin() + static_cast<long>(gains.size() * 3 / 4);
    std::nth_element(gains.begin(), quartile, gains.end());
    return least_noise_gain * *quartile;
}

const cf32* band_cut::synthesise(int64_t block)
{
    const band_spectra::spectrum& from = d_source.at(block);
    const int half = hop_samples();
    for (const bool upper : {false, true}) {
        cf32* into = d_inverse.in() + (upper ? 0 : half);
        d_source.each_run(upper ? d_centre : d_centre - half, half, [&](int i, int kept, int n) {
            if (d_kind == kind::raw)
                std::copy_n(&from.bins[kept], n, into + i);
            else if (d_kind == kind::white)
                weigh(&from.bins[kept], &from.gains[kept], n, into + i);
            else
                for (int k = 0; k < n; k++)
                    into[i + k] =
                        from.bins[kept + k] * std::min(1.F, from.gains[kept + k] / d_noise_gain);
        });
    }
    return d_inverse.run();
}

void band_cut::cut(sample_queue& out)
{
    const int half = hop_samples();
    if (d_tail.empty()) {
        if (d_kind == kind::cleaned)
            d_noise_gain = noise_gain(d_next_hop + 1);
        d_tail.resize(half);
        weigh(synthesise(d_next_hop) + half, &d_window[half], half, d_tail.data());
    }
    const cf32* block = synthesise(++d_next_hop);
    weigh_and_add(block, d_window.data(), d_tail.data(), half, out.extend(half));
    weigh(block + half, &d_window[half], half, d_tail.data());
}

} // namespace gr::lora_dts
