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

power_summary summarise(const cf32* x, size_t n)
{
    return vectorised([=](auto lanes) {
        floats<lanes> sums{}, peaks{};
        size_t i = 0;
        for (; i + lanes <= n; i += lanes) {
            const floats<lanes> powers = split_samples<lanes>::from_pairs(x + i).powers();
            sums += powers;
            peaks = larger(powers, peaks);
        }
        power_summary all{sum_of_lanes(sums), largest_lane(peaks)};
        for (; i < n; i++)
            all = {all.sum + power(x[i]), std::max(all.peak, power(x[i]))};
        return all;
    });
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
