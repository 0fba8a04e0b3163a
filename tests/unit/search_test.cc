// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene.h"

#include "dsp/maths.h"
#include "search/acquisition.h"
#include "search/preamble_search.h"
#include "search/ridge_kernels.h"

#include <random>

namespace gr::lora_dts {
namespace {

constexpr int sf = 8, size = 512;

std::vector<ridge> ridges_in(const scene& air)
{
    std::vector<ridge> found;
    preamble_search(space_for(sf)).advance(air.view(), air.view().end, found);
    std::stable_sort(found.begin(), found.end(),
                     [](const ridge& a, const ridge& b) { return a.strength > b.strength; });
    return found;
}

/// The ridge whose windows are exactly a frame's last eight upchirps.
ridge ridge_of(const scene& air, const sent_frame& sent)
{
    const auto start = static_cast<int64_t>(air.origin(sent)) - 3 * size;
    ridge_finder finder(space_for(sf), 0);
    finder.restart(air.view(), start);
    for (const ridge& each : finder.push(air.view(), start))
        if (std::abs(each.bin - sent.bins) < 0.6)
            return each;
    throw std::runtime_error("no ridge");
}

TEST(ridge_kernels, agree_with_plain_arithmetic)
{
    const std::vector<cf32> x = scene(sf, 8).samples;
    constexpr int n = 600;
    std::vector<float> re, im;
    for (const cf32 each : x) {
        re.push_back(each.real());
        im.push_back(each.imag());
    }
    for (const float scale : {3.F, 20.F}) {
        std::vector<uint16_t> full(2 * n);
        std::vector<uint8_t> capped(2 * n);
        quantise(&re[1], &im[1], n, scale, full.data(), capped.data());
        for (int k = 0; k < 2 * n; k++) {
            const cf32* bin = &x[1 + k / 2];
            const cf32 between = (bin[0] - bin[1] + (bin[-1] - bin[2]) / 3.F) / std::sqrt(20.F / 9);
            ASSERT_NEAR(capped[k] < magnitude_cap ? capped[k] : full[k],
                        scale * magnitude(k % 2 ? between : *bin), 0.51);
        }
    }
}

TEST(ridge_kernels, sum_along_lines_that_share_their_inner_rows)
{
    constexpr int margin = 16, stretches = 5, size = stretches * stretch + 2 * margin;
    std::mt19937 random(1);
    std::vector<uint8_t> levels(8 * size);
    for (uint8_t& level : levels)
        level = random() % (magnitude_cap + 1);
    row_set rows;
    for (int i = 0; i < 8; i++)
        rows[i] = &levels[i * size + margin];
    const std::vector<row_line> lines = {{{-1, -3, -5, -7}, 0},
                                         {{-1, -3, -5, -6}, 3},
                                         {{-1, -3, -4, -5}, 2},
                                         {{-1, 2, 3, 4}, 1},
                                         {{2, 6, 10, 14}, 0}};
    std::array<uint8_t, stretches> tops{}, wanted{};
    for (const row_line& along : lines) {
        std::vector<uint8_t> sums(stretches * stretch);
        add_rows(rows, along, 0, stretches * stretch, sums.data());
        for (int k = 0; k < stretches * stretch; k++) {
            int sum = 0;
            for (int i = 0; i < 4; i++)
                sum += rows[3 - i][k - along.shifts[i]] + rows[4 + i][k + along.shifts[i]];
            ASSERT_EQ(sums[k], sum);
            wanted[k / stretch] = std::max(wanted[k / stretch], sums[k]);
        }
    }
    largest_sums(rows, lines, stretches, tops.data());
    EXPECT_EQ(tops, wanted);
}

TEST(ridge_finder, gives_each_of_several_preambles_and_not_their_skirts)
{
    const scene air =
        scene(sf, 60).add({4, 30, -30.5}).add({4, 24, 11, 0, 2}).add({4, 20, 50, 0, 3});
    ridge_finder finder(space_for(sf), 0);
    finder.restart(air.view(), 11 * size);
    const std::vector<ridge> found = finder.push(air.view(), 11 * size);
    ASSERT_EQ(found.size(), 3U);
    EXPECT_NEAR(found[0].bin, -30.5, 0.3);
    EXPECT_NEAR(found[1].bin, 11, 0.3);
    EXPECT_NEAR(found[2].bin, 50, 0.3);
}

TEST(ridge_finder, does_not_take_three_strong_peaks_for_a_preamble)
{
    const scene air = scene(sf, 60).add({4, 30, 0, 0, 1, 15, 3});
    for (const ridge& each : ridges_in(air))
        EXPECT_LT(each.strength, 20);
}

TEST(ridge_finder, takes_four_strong_peaks_in_a_row_for_a_piece_of_one)
{
    const std::vector<ridge> found = ridges_in(scene(sf, 30).add({4, 20, 0, 0, 1, 15, 4}));
    ASSERT_FALSE(found.empty());
    EXPECT_GT(found[0].strength, 30);
}

TEST(ridge_finder, loses_few_of_the_weakest_ridges_by_trying_every_second_slope_first)
{
    constexpr double fast_hz_s = 250e3; // a bin per symbol
    const search_space space(format_of(sf), 2, 20e3, fast_hz_s);
    ridge_finder usual(space, 0), thorough(space, 0);
    thorough.drop_threshold();
    std::vector<float> found, passed_over;
    constexpr int trials = 1000;
    for (int i = 0; i < trials; i++) {
        scene air = scene(sf, 14, i).add({4, 4});
        const double slope = (2.0 * i / trials - 1) * space.max_slope();
        mix(air.samples.data(), air.samples.data(), air.samples.size(),
            {0, 0, slope / size / size});
        usual.restart(air.view(), 11 * size);
        thorough.restart(air.view(), 11 * size);
        const float best = thorough.push(air.view(), 11 * size).at(0).strength;
        (usual.push(air.view(), 11 * size).empty() ? passed_over : found).push_back(best);
    }
    ASSERT_GT(passed_over.size(), trials / 10U);
    ASSERT_GT(found.size(), trials / 2U);
    const float threshold = *std::min_element(found.begin(), found.end());
    const auto lost = std::count_if(passed_over.begin(), passed_over.end(),
                                    [&](float strength) { return strength >= threshold; });
    EXPECT_LE(lost, static_cast<long>(found.size()) / 20); // with no allowance, one in seven
}

TEST(preamble_search, holds_a_ridge_until_the_preamble_ends)
{
    frame_format format = format_of(sf);
    format.preamble = longest_held_ridge + 2;
    const sent_frame sent{4, 30};
    const scene air = scene(format, 80).add(sent);
    const std::vector<ridge> found = ridges_in(air);
    EXPECT_NEAR(static_cast<double>(found.at(0).start), air.origin(sent) - 3 * size, size);
    EXPECT_LT(std::count_if(found.begin(), found.end(),
                            [&](const ridge& each) {
                                return each.start < 14 * size &&
                                       each.strength > found[0].strength / 2;
                            }),
              3);
}

TEST(preamble_search, searches_a_stretch_again_as_if_it_had_run_up_to_it)
{
    const scene air = scene(sf, 100).add({40.2, 14, 9});
    std::vector<ridge> again;
    preamble_search(space_for(sf)).search(air.view(), 46 * size, 54 * size, again);
    const ridge first = ridges_in(air).at(0);
    EXPECT_TRUE(std::any_of(again.begin(), again.end(), [&](const ridge& each) {
        return each.start == first.start && std::abs(each.bin - first.bin) < 0.6 &&
               std::abs(each.strength / first.strength - 1) < 0.05;
    }));
}

TEST(phase_fit, finds_frequency_and_rate)
{
    std::vector<timed_peak> peaks;
    for (int time = -7; time <= 0; time++)
        peaks.push_back({time, phasor(0.25 * time + 0.06 * time * time)});
    const phase_fit fit = fit_phase(peaks, 0, 0.24);
    EXPECT_NEAR(fit.freq, 0.25, 0.02);
    EXPECT_NEAR(fit.rate, 0.12, 0.01);
}

TEST(ridge_fit, is_convinced_by_a_weak_preamble_and_seldom_by_noise)
{
    const sent_frame sent{4, 10, 20.3};
    const scene air = scene(sf, 60).add(sent);
    const ridge_fit fit = fit_ridge(air.view(), space_for(sf), ridge_of(air, sent));
    EXPECT_TRUE(fit.convincing);
    EXPECT_NEAR(fit.bin, 20.3, 0.15);

    const scene noise(sf, 20'000);
    const std::vector<ridge> found = ridges_in(noise);
    const auto convincing = std::count_if(found.begin(), found.end(), [&](const ridge& each) {
        return fit_ridge(noise.view(), space_for(sf), each).convincing;
    });
    EXPECT_LT(convincing, static_cast<long>(found.size()) / 4);
}

TEST(ridge_fit, moves_its_windows_onto_chirps_that_are_early_or_late)
{
    for (const double late : {-0.25, -0.125, 0.0, 0.125, 0.25}) {
        const sent_frame sent{4 + late, 16, 20.3};
        const scene air = scene(sf, 60).add(sent);
        ridge_finder finder(space_for(sf), 0.25);
        finder.restart(air.view(), 11 * size);
        const ridge found = finder.push(air.view(), 11 * size).at(0);
        const ridge_fit fit = fit_aligned_ridge(air.view(), space_for(sf), found);
        EXPECT_EQ(fit.start, (11 + late) * size);
        EXPECT_NEAR(fit.bin, 20.3, 0.15);
        EXPECT_NEAR(10 * std::log10(fit.esn0), 16, 1.2) << late;
    }
}

TEST(acquisition, finds_a_faint_frame_midway_between_the_staggers)
{
    int found = 0;
    for (unsigned seed = 0; seed < 200; seed++) {
        const sent_frame sent{4.25, 8, 10, 0.05 * seed};
        const scene air = scene(sf, 24, seed).add(sent);
        bool placed = false;
        for (const ridge& each : ridges_in(air))
            for (const acquisition& place : acquire(air.view(), space_for(sf), each))
                placed =
                    placed || std::abs(static_cast<double>(place.origin) - air.origin(sent)) < 3;
        found += placed;
    }
    EXPECT_GE(found, 187); // 180 in the windows of the search
}

TEST(acquisition, tells_carrier_from_delay)
{
    const sent_frame sent{4.37, 14, -41.6};
    const scene air = scene(sf, 60).add(sent);
    const acquisition place = acquire(air.view(), space_for(sf), ridges_in(air).at(0)).at(0);
    const sync_state state = place.by_phase.moved_to(0);
    EXPECT_NEAR(state.freq, -41.6, 0.1);
    EXPECT_NEAR(static_cast<double>(place.origin) + 2 * state.delay, air.origin(sent), 0.4);
}

TEST(acquisition, keeps_its_own_downchirps_beside_stronger_ones)
{
    int right = 0;
    for (unsigned seed = 0; seed < 20; seed++) {
        const sent_frame sent{4, 20, 10, 0.05 * seed};
        const scene air = scene(sf, 60, seed).add(sent).add({4, 28, -20, 0, 2});
        const std::vector<acquisition> places =
            acquire(air.view(), space_for(sf), ridge_of(air, sent));
        right += std::any_of(places.begin(), places.end(), [](const acquisition& each) {
            return std::abs(each.by_phase.freq - 10) < 0.5;
        });
    }
    EXPECT_GE(right, 18);
}

TEST(acquisition, finds_few_downchirps_inside_a_long_preamble)
{
    frame_format format = format_of(sf);
    format.preamble = 3000;
    const scene air = scene(format, 2900).add({0, 8});
    size_t places = 0;
    for (const ridge& each : ridges_in(air))
        if (each.start < 2880 * size)
            places += acquire(air.view(), space_for(sf), each).size();
    EXPECT_LT(places, 400U);
}

TEST(acquisition, finds_few_downchirps_behind_a_preamble_that_has_none)
{
    size_t places = 0;
    for (unsigned seed = 0; seed < 20; seed++) {
        const sent_frame sent{4, 20, 0, 0, 1, 15, 10};
        const scene air = scene(sf, 60, seed).add(sent);
        places += acquire(air.view(), space_for(sf), ridge_of(air, sent)).size();
    }
    EXPECT_EQ(places, 0U);
}

} // namespace
} // namespace gr::lora_dts
