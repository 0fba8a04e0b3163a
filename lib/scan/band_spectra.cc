// SPDX-License-Identifier: GPL-3.0-or-later
#include "scan/band_spectra.h"

#include "dsp/maths.h"
#include "scan/scan_kernels.h"

#include <array>

namespace gr::lora_dts {
namespace {

constexpr int group = 4; // bins that share a gain
// The floor is the median of this many groups: a quarter of the narrowest channel. It is good to
// 13 %, which costs 0.02 dB.
constexpr int segment = 32;
constexpr float median_of_noise = 0.885F; // of a group's power, over its mean
constexpr float stands_out = 3;           // noise passes this in one group of 1000
// The gains of plain noise scatter, and hardly any falls under this share of their upper quartile.
constexpr float least_noise_gain = 0.7F;
// Under this share of a block's mean power lies the rounding of floats, which is not to be raised.
constexpr float least_share = 1e-9F;

void whiten(const std::vector<cf32>& bins, std::vector<float>& gains)
{
    const auto count = static_cast<int>(bins.size());
    const int groups = count / group;
    thread_local std::vector<float> powers, levels;
    powers.resize(groups + 2);
    levels.resize(groups);
    mean_powers_of_four(bins.data(), groups, &powers[1]);
    powers.front() = powers[1];
    powers.back() = powers[groups];
    const float least =
        least_share * energy(bins.data(), count) / static_cast<float>(count) + 1e-30F;

    for (int first = 0; first < groups; first += segment) {
        std::array<float, segment> sorted{};
        std::copy_n(&powers[1 + std::min(first, groups - segment)], segment, sorted.begin());
        const float floor = std::max(median_of_32(sorted.data()) / median_of_noise, least);
        for (int i = first; i < std::min(first + segment, groups); i++) {
            const float near = (powers[i] + powers[i + 2]) / 4 + powers[i + 1] / 2;
            levels[i] = 1 / std::sqrt(near > stands_out * floor ? near : floor);
        }
    }
    for (int i = 0; i < groups; i++)
        std::fill_n(&gains[static_cast<size_t>(i) * group], group, levels[i]);
    std::fill(gains.begin() + long{groups} * group, gains.end(), levels.back());
}

} // namespace

std::vector<float> overlap_window(int size, float scale)
{
    std::vector<float> window(size);
    for (int i = 0; i < size; i++)
        window[i] = scale * static_cast<float>(std::sin(pi / 2 * square(std::sin(pi * i / size))));
    return window;
}

band_spectra::band_spectra(const spectra_shape& shape, double sample_rate)
    : d_shape(shape),
      d_sample_rate(sample_rate),
      d_window(overlap_window(shape.block)),
      d_ring(shape.kept_blocks)
{
    std::fill_n(d_input.extend(shape.block / 2), shape.block / 2, cf32());
}

int band_spectra::add(const cf32* samples, size_t count)
{
    const size_t hop = d_shape.block / 2;
    d_input.drop(d_new_blocks * hop);
    std::copy_n(samples, count, d_input.extend(count));
    d_new_blocks = static_cast<int>(d_input.size() / hop) - 1;
    d_blocks += d_new_blocks;
    while (static_cast<int>(d_transforms.size()) < d_new_blocks)
        d_transforms.emplace_back(d_shape.block);
    return d_new_blocks;
}

float band_spectra::noise_gain(int centre, int bins, int64_t block) const
{
    const std::vector<float>& all = at(block).gains;
    std::vector<float> gains;
    each_run(centre - bins / 2, bins, [&](int /*i*/, int kept, int n) {
        gains.insert(gains.end(), all.begin() + kept, all.begin() + kept + n);
    });
    const auto quartile = gains.begin() + static_cast<long>(gains.size() * 3 / 4);
    std::nth_element(gains.begin(), quartile, gains.end());
    return least_noise_gain * *quartile;
}

void band_spectra::transform(int new_block)
{
    const int size = d_shape.block;
    fft& forward = d_transforms[new_block];
    weigh(d_input.data() + static_cast<size_t>(new_block) * (size / 2), d_window.data(), size,
          forward.in());
    const cf32* all = forward.run();

    spectrum& into = d_ring[(d_blocks - d_new_blocks + new_block) % d_shape.kept_blocks];
    const int first = (d_shape.first_bin % size + size) % size;
    const int before_wrap = std::min(d_shape.bins, size - first);
    into.bins.reserve(d_shape.bins);
    into.bins.assign(all + first, all + first + before_wrap);
    into.bins.insert(into.bins.end(), all, all + (d_shape.bins - before_wrap));
    into.gains.resize(d_shape.bins);
    whiten(into.bins, into.gains);
}

} // namespace gr::lora_dts
