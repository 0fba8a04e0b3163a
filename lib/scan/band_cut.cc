// SPDX-License-Identifier: GPL-3.0-or-later
#include "scan/band_cut.h"

#include "dsp/kernels.h"
#include "scan/scan_kernels.h"

#include <cmath>

namespace gr::lora_dts {

namespace {

// A weak frame is best read if interference ends as far under the noise as it stood above. It goes
// no further under than this, so that a frame which is itself that strong can still be read.
constexpr float deepest_notch = 0.4F;

} // namespace

band_cut::band_cut(const band_spectra& source, int centre, int bins, int64_t first_hop, kind wanted,
                   float noise_gain)
    : d_source(source),
      d_centre(centre),
      d_kind(wanted),
      d_inverse(bins, fft::inverse),
      d_window(overlap_window(bins, wanted == kind::white
                                        ? 1 / std::sqrt(2 * static_cast<float>(bins))
                                        : 1 / static_cast<float>(source.shape().block))),
      d_noise_gain(noise_gain),
      d_next_hop(first_hop)
{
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
                weigh_up_to_one(&from.bins[kept], &from.gains[kept], 1 / d_noise_gain,
                                deepest_notch, n, into + i);
        });
    }
    return d_inverse.run();
}

void band_cut::cut(sample_queue& out)
{
    const int half = hop_samples();
    if (d_tail.empty()) {
        d_tail.resize(half);
        weigh(synthesise(d_next_hop) + half, &d_window[half], half, d_tail.data());
    }
    const cf32* block = synthesise(++d_next_hop);
    weigh_and_add(block, d_window.data(), d_tail.data(), half, out.extend(half));
    weigh(block + half, &d_window[half], half, d_tail.data());
}

} // namespace gr::lora_dts
