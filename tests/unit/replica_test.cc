// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene.h"

#include "cancel/gain_fit.h"
#include "cancel/relief.h"
#include "cancel/retry_budget.h"
#include "cancel/search_plan.h"
#include "dsp/maths.h"
#include "receive/backlog.h"
#include <gnuradio/lora_dts/noise.h>

namespace gr::lora_dts {
namespace {

constexpr int chirps = 48;
constexpr float piece_samples = 32, noise = 1;

/// The mean power of the error, once a gain that is `truth` and noise has been fitted.
template <typename Truth>
double fit_error(Truth truth, bool proven = true)
{
    std::vector<cf32> errors(chirps * gain_bands);
    gaussian_noise(1).add(errors.data(), errors.size(), noise / piece_samples);
    std::vector<piece_gain> pieces;
    for (int chirp = 0; chirp < chirps; chirp++)
        for (int band = 0; band < gain_bands; band++)
            pieces.push_back(
                {chirp, band, piece_samples, truth(chirp, band) + errors[pieces.size()]});
    fit_gains(pieces, noise, proven);
    double sum = 0;
    for (const piece_gain& each : pieces)
        sum += power(each.gain - truth(each.chirp, each.band));
    return sum / static_cast<double>(pieces.size()) / (noise / piece_samples);
}

TEST(gain_fit, takes_next_to_none_of_the_noise_with_a_steady_frame)
{
    EXPECT_LT(fit_error([](int, int) { return cf32(0.6F, 0.8F); }), 0.02);
}

TEST(gain_fit, follows_each_kind_of_detail_with_little_more)
{
    EXPECT_LT(
        fit_error([](int chirp, int) { return cf32(1 + 0.1F * static_cast<float>(chirp / 8)); }),
        0.05);
    EXPECT_LT(fit_error([](int, int band) { return phasor(0.02 * band); }), 0.05);
    EXPECT_LT(fit_error([](int chirp, int) { return phasor(0.1 * std::sin(chirp * chirp)); }),
              0.25);
}

TEST(gain_fit, follows_single_pieces_only_of_proven_symbols)
{
    const auto ragged = [](int chirp, int band) {
        return 5.F * phasor(0.1 * std::sin(chirp * 8.1 + band * band));
    };
    EXPECT_LT(fit_error(ragged, true), 1.2);
    EXPECT_GT(fit_error(ragged, false), 20);
}

TEST(gain_fit, is_not_bent_by_a_strong_peak_beside_one_chirp)
{
    std::vector<cf32> errors(chirps * gain_bands);
    gaussian_noise(1).add(errors.data(), errors.size(), noise / piece_samples);
    std::vector<piece_gain> pieces;
    for (int chirp = 0; chirp < chirps; chirp++)
        for (int band = 0; band < gain_bands; band++)
            pieces.push_back({chirp, band, piece_samples,
                              1.F + errors[pieces.size()] +
                                  (chirp == 20 ? 30.F * phasor(0.07 * band) : cf32())});
    fit_gains(pieces, 100, false);
    for (const piece_gain& each : pieces)
        ASSERT_LT(magnitude(each.gain - 1.F), 0.1);
}

TEST(gain_fit, leaves_a_preamble_that_lies_on_shared_chirps)
{
    std::vector<piece_gain> pieces;
    for (int chirp = 0; chirp < chirps; chirp++)
        for (int band = 0; band < gain_bands; band++)
            pieces.push_back({chirp, band, piece_samples, chirp < 8 ? 2.F : 1.F, chirp < 8});
    fit_gains(pieces, noise, true);
    EXPECT_NEAR(pieces[0].gain.real(), 1, 1e-3);
}

front_end filled_with(const scene& air)
{
    front_end input(scene_rate, scene_rate, 0);
    for (size_t done = 0; done < air.samples.size();)
        done += input.fill(&air.samples[done], air.samples.size() - done);
    return input;
}

TEST(residual, measures_its_power_again_where_it_changed)
{
    front_end input = filled_with(scene(8, 100));
    residual samples(input);
    EXPECT_NEAR(samples.power({0, 40'960}), 2, 0.05);
    std::fill_n(samples.change({0, 20'480}), 20'480, cf32());
    EXPECT_NEAR(samples.power({0, 40'960}), 1, 0.05);
}

TEST(relief, counts_the_overlap_and_any_peaks_of_its_own_lane)
{
    const int own = 0, other = 0;
    relief freed;
    freed.add({{200, 300}, 5, &own, 7}, {0, 100}, &own);
    EXPECT_FALSE(freed.any());
    freed.add({{50, 300}, 0.02F, &other, 7}, {0, 100}, &own);
    EXPECT_TRUE(freed.exceeds(0.009F, 1));
    EXPECT_FALSE(freed.matters(1));
    freed.add({{50, 300}, 1e-4F, &own, 9}, {0, 100}, &own);
    EXPECT_TRUE(freed.matters(1));
    EXPECT_FALSE(freed.quiet_since(8));
    EXPECT_TRUE(freed.quiet_since(9));
}

TEST(search_plan, searches_at_once_after_a_large_change_and_when_quiet_after_a_small_one)
{
    front_end input = filled_with(scene(8, 300));
    residual samples(input);
    detector_statistics counts;
    listener lane(settings_for(8), 8, false, counts);
    search_plan plan(lane);
    const span frame{100 * 512, 150 * 512};
    plan.add({frame, 5, &lane, 1000});
    EXPECT_EQ(plan.first_pending(), no_sample) << "the first search is yet to come";
    lane.advance(input.view());
    plan.add({frame, 0.1F, &lane, 1000});
    EXPECT_TRUE(plan.take_due(samples, 999).empty());
    const std::vector<span> due = plan.take_due(samples, 1000);
    ASSERT_EQ(due.size(), 1U);
    EXPECT_LE(due[0].begin, frame.begin - 12 * 512) << "a frame whose header lay under it";
    EXPECT_GE(due[0].end, frame.end + 8 * 512) << "one whose preamble did";
    EXPECT_TRUE(plan.take_due(samples, 1000).empty());
    plan.add({frame, 5, &lane, 2000});
    EXPECT_EQ(plan.take_due(samples, 999).size(), 1U);
}

TEST(retry_budget, runs_out_and_is_earned_again)
{
    retry_budget budget(256);
    budget.earn(int64_t{1} << 40);
    budget.spend(32768 * 256);
    EXPECT_TRUE(budget.spent());
    budget.earn(1);
    EXPECT_FALSE(budget.spent());
}

TEST(backlog, grows_with_slow_work_and_shrinks_with_fast)
{
    backlog lag;
    lag.update(1, 100);
    lag.update(1.3, 100.1);
    EXPECT_FALSE(lag.too_long());
    lag.update(9, 100.2);
    EXPECT_TRUE(lag.too_long());
    lag.update(9.1, 101.2);
    EXPECT_FALSE(lag.too_long()) << "what was later than the buffer is lost, and not owed";
}

} // namespace
} // namespace gr::lora_dts
