// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/phase_fit.h"

#include "dsp/fft.h"
#include "dsp/maths.h"

#include <algorithm>

namespace gr::lora_dts {

void limit_outliers(std::vector<timed_peak>& peaks)
{
    std::vector<float> sizes(peaks.size());
    std::transform(peaks.begin(), peaks.end(), sizes.begin(),
                   [](const timed_peak& p) { return magnitude(p.peak); });
    const auto lower_median = sizes.begin() + static_cast<long>(sizes.size() - 1) / 2;
    std::nth_element(sizes.begin(), lower_median, sizes.end());
    const float limit = outlier_limit(*lower_median);
    for (timed_peak& p : peaks)
        p.peak /= std::max(1.F, magnitude(p.peak) / limit);
}

phase_fit fit_phase(const std::vector<timed_peak>& peaks, double min_rate, double max_rate)
{
    constexpr int size = 64;
    constexpr double rate_step = 0.012;
    thread_local fft transform(size);

    phase_fit best;
    const auto steps = static_cast<int>(std::lround((max_rate - min_rate) / 2 / rate_step));
    for (int step = -steps; step <= steps; step++) {
        const double rate = (min_rate + max_rate) / 2 + step * rate_step;
        std::fill_n(transform.in(), size, cf32());
        for (const timed_peak& p : peaks)
            transform.in()[p.time & (size - 1)] = p.peak * phasor(-rate * square(p.time) / 2);
        const cf32* sums = transform.run();
        for (int k = 0; k < size; k++)
            if (power(sums[k]) > power(best.sum))
                best = {wrap_cycles(static_cast<double>(k) / size), rate, sums[k]};
    }
    return best;
}

} // namespace gr::lora_dts
