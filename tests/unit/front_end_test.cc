// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene.h"

#include "dsp/maths.h"
#include "frontend/front_end.h"

namespace gr::lora_dts {
namespace {

std::vector<cf32> tone(size_t count, double freq)
{
    std::vector<cf32> made(count);
    generate(made.data(), count, {0, freq, 0});
    return made;
}

sample_queue resampled(double ratio, const std::vector<cf32>& in, size_t piece)
{
    sample_queue out;
    resampler filter(ratio);
    for (size_t done = 0; done + piece <= in.size(); done += piece) {
        std::copy_n(&in[done], piece, filter.input().extend(piece));
        filter.run(out);
    }
    return out;
}

float resampled_power(double ratio, double freq)
{
    return energy(resampled(ratio, tone(8000, freq), 8000).data() + 100, 500) / 500;
}

TEST(resampler, gives_a_tone_at_its_own_times_at_any_ratio_and_in_any_pieces)
{
    for (const double ratio : {1.0, 1.2, 2.0, 3.0, 4.0, 4.096}) {
        for (const size_t piece : {7, 501}) {
            const sample_queue out = resampled(ratio, tone(3000, 0.3 / ratio), piece);
            const std::vector<cf32> wanted = tone(out.size(), 0.3);
            ASSERT_GT(out.size(), 500U);
            for (size_t k = 20; k < out.size(); k++)
                ASSERT_LT(magnitude(out.data()[k] - wanted[k]), 0.01) << ratio << " at " << k;
        }
    }
}

TEST(resampler, passes_the_channel_and_stops_its_aliases)
{
    EXPECT_NEAR(resampled_power(9.6, 0.39 / 9.6), 1, 0.01);
    EXPECT_LT(resampled_power(9.6, 0.61 / 9.6), 1e-5);
}

TEST(blanker, zeroes_impulses_and_what_is_no_number)
{
    std::vector<cf32> x = tone(512, 0.1);
    x[7] = 30;
    x[9] = NAN;
    EXPECT_EQ(blanker().clean(x.data(), x.size()), 1U);
    EXPECT_EQ(std::count(x.begin(), x.end(), cf32()), 2);
}

TEST(tone_canceller, removes_a_carrier_and_leaves_the_noise)
{
    std::vector<cf32> x = scene(8, 200).samples;
    add_scaled(tone(x.size(), 0.0731).data(), 10, x.data(), x.size());
    tone_canceller canceller;
    for (size_t i = 0; i < x.size(); i += tone_canceller::block)
        canceller.process(&x[i]);
    EXPECT_NEAR(energy(&x[x.size() - 10'000], 10'000) / 10'000, 2, 0.15);
}

TEST(front_end, centres_the_channel_and_forgets_only_what_it_may)
{
    const scene air = scene(7, 400).add({300, 60, 20});
    front_end input(scene_rate, scene_rate, 20 / air.format.symbol_s());
    for (size_t done = 0; done < air.samples.size();)
        done += input.fill(&air.samples[done], air.samples.size() - done);
    input.forget_before(300 * 256);
    const sample_view view = input.view();
    EXPECT_EQ(view.begin, 300 * 256);
    // Upchirp 0 passes through 0 Hz in its middle.
    EXPECT_NEAR(std::arg(view.data[129] * std::conj(view.data[127])), 0, 0.1);
}

TEST(front_end, has_images_only_of_a_slower_input)
{
    EXPECT_TRUE(front_end(250e3, 250e3, 0).image_shifts().empty());
    EXPECT_EQ(front_end(125e3, 250e3, 0).image_shifts(), std::vector<double>{0.5});
    EXPECT_EQ(front_end(200e3, 250e3, 0).image_shifts(), (std::vector<double>{0.8, -0.8}));
}

} // namespace
} // namespace gr::lora_dts
