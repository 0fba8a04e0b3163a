// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/blanker.h"

#include "dsp/lanes.h"
#include "dsp/maths.h"

#include <algorithm>

namespace gr::lora_dts {
namespace {

constexpr float max_power = 1e18F; // sums over a symbol must not overflow a float
constexpr float alarm_ratio = 13;  // Gaussian noise passes this once in 440,000 samples
constexpr float blank_ratio = 7;   // blanking here costs Gaussian noise 0.1 % of its samples

struct power_summary {
    float sum;
    float peak;
};

LORA_DTS_VECTORISED power_summary summarise(const cf32* x, size_t n)
{
    constexpr size_t together = 4; // or each step would wait for the last
    floats sums[together] = {}, peaks[together] = {};
    size_t i = 0;
    while (i + together * lanes / 2 <= n) {
        for (size_t k = 0; k < together; k++, i += lanes / 2) {
            const floats four = *floats_at(x + i), parts = four * four;
            const floats powers =
                parts + __builtin_shufflevector(parts, parts, 1, 0, 3, 2, 5, 4, 7, 6);
            sums[k] += powers;
            peaks[k] = powers > peaks[k] ? powers : peaks[k];
        }
    }
    power_summary all{};
    for (size_t k = 0; k < together; k++)
        for (int lane = 0; lane < lanes; lane += 2)
            all = {all.sum + sums[k][lane], std::max(all.peak, peaks[k][lane])};
    for (; i < n; i++)
        all = {all.sum + power(x[i]), std::max(all.peak, power(x[i]))};
    return all;
}

} // namespace

size_t blanker::clean(cf32* samples, size_t count)
{
    size_t bad = 0;
    power_summary block = summarise(samples, count);
    if (!(block.sum < max_power)) {
        for (size_t i = 0; i < count; i++) {
            if (!(power(samples[i]) < max_power)) {
                samples[i] = 0;
                bad++;
            }
        }
        block = summarise(samples, count);
    }

    const auto n = static_cast<float>(count);
    if (block.peak > alarm_ratio * block.sum / n) {
        d_power.resize(count);
        std::transform(samples, samples + count, d_power.begin(), power);
        const auto middle = d_power.begin() + static_cast<long>(count / 2);
        std::nth_element(d_power.begin(), middle, d_power.end());
        // The last block's level protects the tail of a strong frame that ends in this one.
        const float limit = blank_ratio * std::max(*middle / std::log(2.F), d_level);
        if (limit > 0) {
            std::replace_if(
                samples, samples + count, [&](cf32 x) { return power(x) > limit; }, cf32());
            block = summarise(samples, count);
        }
    }
    d_level = block.sum / n;
    return bad;
}

} // namespace gr::lora_dts
