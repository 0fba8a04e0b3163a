// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene.h"

#include <gnuradio/lora_dts/noise.h>

#include "dsp/maths.h"
#include "scan/band_cut.h"
#include "scan/copy_filter.h"
#include "scan/scan_kernels.h"
#include "scan/scan_plan.h"
#include "scan/search_shedder.h"
#include "scan/worker_pool.h"

#include <atomic>
#include <random>

namespace gr::lora_dts {
namespace {

scan_settings at_rate(double sample_rate)
{
    scan_settings settings;
    settings.receiver.sample_rate = sample_rate;
    return settings;
}

/// 125 kHz of a band of 1 MS/s, around 125 kHz.
std::vector<cf32> cut(const std::vector<cf32>& input, band_cut::kind wanted)
{
    const family_plan plan = plan_scan(at_rate(1e6)).at(0);
    band_spectra spectra(plan, 1e6);
    for (int i = 0, blocks = spectra.add(input.data(), input.size()); i < blocks; i++)
        spectra.transform(i);
    band_cut part(spectra, 2 * plan.unit_bins, 2 * plan.unit_bins, 0, wanted,
                  spectra.noise_gain(2 * plan.unit_bins, plan.unit_bins, 5));
    sample_queue out;
    while (part.has_next())
        part.cut(out);
    return {out.data(), out.data() + out.size()};
}

std::vector<cf32> tone(double hz, double noise_power = 0, float amplitude = 1)
{
    std::vector<cf32> samples(200000, amplitude);
    mix(samples.data(), samples.data(), samples.size(), {0, hz / 1e6, 0});
    gaussian_noise(1).add(samples.data(), samples.size(), noise_power);
    return samples;
}

float settled_power(const std::vector<cf32>& samples)
{
    return energy(&samples[2000], samples.size() - 2000) /
           static_cast<float>(samples.size() - 2000);
}

TEST(band_cut, shifts_and_decimates_with_no_delay)
{
    const std::vector<cf32> out = cut(tone(140123), band_cut::kind::raw);
    ASSERT_GT(out.size(), 20000U);
    for (size_t i = 2000; i < out.size(); i += 7)
        ASSERT_LT(magnitude(out[i] - phasor(15123 / 125e3 * static_cast<double>(i))), 1e-3) << i;
    EXPECT_LT(settled_power(cut(tone(195e3), band_cut::kind::raw)), 1e-7);
}

TEST(band_cut, whitens_any_noise_and_a_strong_carrier_to_a_power_of_one)
{
    for (const double noise : {1e-9, 1e6})
        EXPECT_NEAR(settled_power(cut(tone(0, noise, 0), band_cut::kind::white)), 1, 0.05);
    EXPECT_NEAR(settled_power(cut(tone(140123, 1e-4), band_cut::kind::white)), 1, 0.06);
}

TEST(band_cut, cleaning_keeps_the_level_of_the_noise_and_takes_off_what_stands_above)
{
    EXPECT_NEAR(settled_power(cut(tone(0, 8, 0), band_cut::kind::cleaned)), 1, 0.03);
    EXPECT_NEAR(settled_power(cut(tone(140123, 8, 100), band_cut::kind::cleaned)), 0.95, 0.05);
}

TEST(scan_plan, the_24_usual_formats_need_12_slopes_in_each_polarity)
{
    const std::vector<family_plan> families = plan_scan(at_rate(2.4e6));
    ASSERT_EQ(families.size(), 1U);
    size_t formats = 0;
    for (const slope_plan& search : families[0].searches)
        formats += search.formats.size();
    EXPECT_EQ(families[0].searches.size(), 24U);
    EXPECT_EQ(formats, 48U);
}

TEST(scan_plan, a_block_holds_whole_chips_at_any_rate)
{
    std::mt19937 random(1);
    for (int trial = 0; trial < 200; trial++) {
        const double rate = std::uniform_real_distribution(1e6, 2e7)(random);
        const family_plan plan = plan_scan(at_rate(rate)).at(0);
        EXPECT_NEAR(rate / plan.block * plan.unit_bins / plan.unit_hz, 1, 2e-5) << rate;
    }
}

TEST(scan_plan, refuses_what_cannot_be_searched)
{
    EXPECT_THROW(plan_scan(at_rate(50e3)), std::invalid_argument);
    scan_settings settings = at_rate(1e6);
    settings.low_hz = 490e3;
    EXPECT_THROW(plan_scan(settings), std::invalid_argument);
    settings.low_hz = std::nan("");
    EXPECT_THROW(plan_scan(settings), std::invalid_argument);
}

TEST(scan_kernels, levels_follow_power_and_then_its_logarithm)
{
    const auto level = [](float power) {
        std::array<cf32, 4> bins{0, std::sqrt(power), 0, 0};
        std::array<uint8_t, 2> levels{};
        to_levels(&bins[1], 1, levels.data());
        return levels[0];
    };
    EXPECT_EQ(level(0), 0);
    EXPECT_EQ(level(150), 150);
    EXPECT_EQ(level(4 * knee_level), knee_level + 16);
    EXPECT_EQ(level(1e20F), 255);
}

TEST(scan_kernels, the_median_is_that_of_a_sort_even_with_ties)
{
    std::mt19937 random(1);
    for (int trial = 0; trial < 100; trial++) {
        std::array<float, 32> values{};
        for (float& each : values)
            each = static_cast<float>(random() % (trial + 1));
        const float median = median_of_32(values.data());
        std::sort(values.begin(), values.end());
        EXPECT_EQ(median, (values[15] + values[16]) / 2);
    }
}

sighting seen(uint64_t receiver, double chips_later, double bins, double level_dbfs,
              crc_status crc = crc_status::ok)
{
    sighting made{{{}, {1, 2, 3}, crc}, receiver, false};
    frame_info& info = made.read.info;
    info.payload_bytes = 3;
    info.stream.sample_rate = 2.4e6;
    info.time_s = 1 + chips_later / 125e3;
    info.stream.offset_hz = 300e3 + bins * 125e3 / 128;
    info.level_dbfs = level_dbfs;
    return made;
}

TEST(copy_filter, of_two_readings_the_good_and_then_the_raw_one_stays)
{
    const sighting raw = seen(0, 0, 0, -21);
    sighting cleaned = seen(1, 0.1, 0.1, -20);
    cleaned.cleaned = true;
    EXPECT_TRUE(is_copy(cleaned, raw));
    EXPECT_FALSE(is_copy(raw, cleaned));
    EXPECT_TRUE(is_copy(seen(0, 0, 0, -10, crc_status::bad), cleaned));
}

TEST(copy_filter, ghosts_images_and_spurs_go_and_other_senders_of_the_same_payload_stay)
{
    const sighting source = seen(0, 0, 0, -20);
    EXPECT_TRUE(is_copy(seen(2, 64, 64, -26), source));
    EXPECT_TRUE(is_copy(seen(2, 0, 500, -70), source));
    EXPECT_FALSE(is_copy(seen(2, 0, 500, -40), source));
    EXPECT_TRUE(is_copy(seen(2, 0, 17, -40), source));
    EXPECT_FALSE(is_copy(seen(2, 500, 20, -26), source));

    sighting image = seen(2, 0, 0, -45);
    image.read.info.stream.offset_hz = -300e3;
    image.read.info.format.invert_iq = true;
    EXPECT_TRUE(is_copy(image, source));
    image.read.info.level_dbfs = -21;
    EXPECT_FALSE(is_copy(image, source));
}

TEST(copy_filter, a_bad_frame_waits_for_the_strong_one_that_may_have_caused_it)
{
    copy_filter copies(10);
    copies.add(seen(2, 500, 30, -40, crc_status::bad), 1.1);
    copies.add(seen(4, 500, 600, -40, crc_status::bad), 1.1);
    EXPECT_TRUE(copies.release(2, 0.9).empty());
    copies.add(seen(0, 0, 0, -20), 2);
    const std::vector<sighting> given = copies.release(2.1, 2);
    ASSERT_EQ(given.size(), 2U);
    EXPECT_EQ(given[0].receiver + given[1].receiver, 4U);
    EXPECT_EQ(copies.dropped(), 1U);
}

TEST(copy_filter, a_better_reading_that_comes_late_is_not_given_again)
{
    copy_filter copies(10);
    copies.add(seen(2, 0, 0, -21), 1.1);
    EXPECT_EQ(copies.release(1.2, 1.2).size(), 1U);
    copies.add(seen(0, 0, 0, -20), 3);
    EXPECT_TRUE(copies.release(4, 4).empty());
}

TEST(search_shedder, keeps_what_the_machine_affords_and_takes_the_rest_back)
{
    search_shedder shedder(24);
    double behind_s = 0, worst_s = 0, mean_active = 0;
    const auto run = [&](double load_of_all) {
        mean_active = 0;
        for (int step = 0; step < 1000; step++) {
            const double busy_s = 0.025 * load_of_all * static_cast<double>(shedder.active()) / 24;
            worst_s = std::max(worst_s, behind_s = std::max(behind_s + busy_s - 0.025, 0.0));
            shedder.update(busy_s, 0.025);
            mean_active += static_cast<double>(shedder.active()) / 1000;
        }
    };
    run(0.9);
    EXPECT_EQ(shedder.active(), 24U);
    run(3);
    EXPECT_NEAR(mean_active, 7, 1.5);
    EXPECT_LT(worst_s, 0.5); // a radio's samples are buffered for 1 s
    run(0.5);
    EXPECT_EQ(shedder.active(), 24U);
}

TEST(worker_pool, runs_each_task_once_and_passes_on_an_error)
{
    worker_pool pool(3);
    std::atomic<int> done = 0;
    std::vector<worker_pool::task> tasks(50, [&] { done++; });
    pool.run({});
    pool.run(tasks);
    EXPECT_EQ(done, 50);
    tasks[7] = [] { throw std::runtime_error("failed"); };
    EXPECT_THROW(pool.run(tasks), std::runtime_error);
    EXPECT_EQ(done, 99);
}

} // namespace
} // namespace gr::lora_dts
