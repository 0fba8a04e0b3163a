// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene.h"

#include "dsp/fft.h"
#include "dsp/maths.h"
#include "dsp/sample_queue.h"
#include "dsp/wide_fft.h"

namespace gr::lora_dts {
namespace {

TEST(kernels, mix_keeps_its_phase_and_size_over_a_long_run)
{
    const sweep chirp{0.1, -0.23, 3e-6};
    std::vector<cf32> made(100'003);
    generate(made.data(), made.size(), chirp);
    for (const size_t i : {0, 127, 128, 100'002})
        EXPECT_LT(magnitude(made[i] - phasor(chirp.at(static_cast<double>(i)))), 2e-4) << i;
    for (const cf32 each : made)
        ASSERT_NEAR(magnitude(each), 1, 3e-7);
    mix(made.data(), made.data(), made.size(), -chirp);
    for (const cf32 each : made)
        ASSERT_LT(magnitude(each - cf32(1)), 4e-4);
}

TEST(kernels, sums_are_those_of_plain_loops)
{
    const std::vector<cf32> x = scene(5, 1.1, 1).samples, y = scene(5, 1.1, 2).samples;
    cf32 product, total, ramp;
    double second = 0, fourth = 0;
    for (size_t i = 0; i < x.size(); i++) {
        product += x[i] * std::conj(y[i]);
        total += x[i];
        ramp += x[i] * static_cast<float>(i);
        second += power(x[i]);
        fourth += square(power(x[i]));
    }
    EXPECT_LT(magnitude(correlate(x.data(), y.data(), x.size()) - product), 1e-3);
    EXPECT_NEAR(sum_power_moments(x.data(), x.size()).second, second, 1e-3);
    EXPECT_NEAR(sum_power_moments(x.data(), x.size()).fourth, fourth, 1e-2);
    EXPECT_LT(magnitude(sum_moments(x.data(), x.size()).sum - total), 1e-3);
    EXPECT_LT(magnitude(sum_moments(x.data(), x.size()).ramp - ramp), 1e-2);
    std::vector<cf32> sum = y;
    add_scaled(x.data(), {0, 2}, sum.data(), sum.size());
    EXPECT_LT(magnitude(sum.back() - y.back() - cf32(0, 2) * x.back()), 1e-5);
}

TEST(fft, puts_a_tone_in_its_bin)
{
    fft transform(64);
    generate(transform.in(), 64, {0, 5.0 / 64, 0});
    EXPECT_NEAR(transform.run()[5].real(), 64, 1e-2);
    EXPECT_NEAR(magnitude(transform.out()[59]), 0, 1e-2);
}

TEST(sample_queue, keeps_its_samples_as_it_grows_and_drops)
{
    sample_queue queue;
    for (int i = 0; i < 1000; i++)
        *queue.extend(1) = static_cast<float>(i);
    queue.drop(990);
    ASSERT_EQ(queue.size(), 10U);
    EXPECT_EQ(queue.data()[0], cf32(990));
}

TEST(sample_view, has_zeros_outside_and_can_conjugate)
{
    const std::vector<cf32> held{{1, 1}, {2, 2}};
    std::vector<cf32> out(4, 9);
    sample_view{held.data(), 10, 12, true}.copy(9, 4, out.data());
    EXPECT_EQ(out, (std::vector<cf32>{{}, {1, -1}, {2, -2}, {}}));
}

TEST(fft, gives_the_sums_that_define_it_at_every_size_in_both_directions)
{
    for (const int size : {16, 32, 64, 128, 256, 512, 1024, 1280, 2048, 4096, 8192, 16384, 32768}) {
        for (const fft::direction sign : {fft::forward, fft::inverse}) {
            fft transform(size, sign);
            generate(transform.in(), size, {0.1, 0.3, 0.9 / size});
            const cf32* spectrum = transform.run();
            for (int bin = 1; bin < size; bin += size / 9) {
                std::complex<double> sum;
                for (int i = 0; i < size; i++)
                    sum += transform.in()[i] * phasor(static_cast<double>(sign) * bin * i / size);
                EXPECT_LT(std::abs(sum - std::complex<double>(spectrum[bin])), 0.01) << size;
            }
        }
    }
}

TEST(wide_fft, weighs_its_input_as_a_plain_product_would)
{
    const std::vector<cf32> x = scene(8, 9).samples;
    for (const int size : {32, 64, 256, 2048}) {
        const wide_fft& weighted = wide_fft::of_size(size);
        const wide_fft::weights by = weighted.arrange(&x[size]);
        for (const bool conjugate : {false, true}) {
            fft plain(size);
            for (int i = 0; i < size; i++)
                plain.in()[i] = (conjugate ? std::conj(x[i + 1]) : x[i + 1]) * x[size + i];
            plain.run();
            std::vector<float> re(size), im(size);
            EXPECT_NEAR(weighted.run_weighted(&x[1], conjugate, by, re.data(), im.data()),
                        energy(&x[1], size), 1e-4 * size);
            for (int k = 0; k < size; k++)
                ASSERT_LT(magnitude(cf32(re[k], im[k]) - plain.out()[k]), 1e-3) << size;
        }
    }
}

} // namespace
} // namespace gr::lora_dts
