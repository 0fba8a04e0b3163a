// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene.h"

#include <gnuradio/lora_dts/detector.h>

#include "dsp/maths.h"
#include "frontend/front_end.h"

#include <random>

namespace gr::lora_dts {
namespace {

constexpr double rate = 2.4e6;

std::vector<cf32> sweep_of(size_t count, const sweep& shape)
{
    std::vector<cf32> made(count);
    generate(made.data(), count, shape);
    return made;
}

std::vector<cf32> cut(const std::vector<cf32>& stream, int decimation, double offset_hz)
{
    sub_band band(make_filter_bank(rate), rate, decimation, offset_hz);
    std::vector<cf32> out;
    for (size_t first = 0; first + band.hop() <= stream.size(); first += band.hop()) {
        band.offer(first, &stream[first], band.hop());
        const std::vector<cf32> next = band.take().samples;
        out.insert(out.end(), next.begin(), next.end());
    }
    return out;
}

void feed(front_end& input, const std::vector<cf32>& stream, size_t end, size_t piece)
{
    while (input.samples() < end)
        input.fill(&stream[input.samples()], std::min<size_t>(piece, end - input.samples()));
}

std::vector<cf32> all_of(front_end& input)
{
    for (int i = 0; i < 8; i++)
        input.pad();
    return {input.view().data, input.view().data + input.view().end};
}

TEST(filter_bank, decimates_as_far_as_the_channel_stays_flat)
{
    EXPECT_EQ(filter_bank::decimation(2.4e6, 250e3), 8);
    EXPECT_EQ(filter_bank::decimation(2.39e6, 250e3), 4);
    EXPECT_EQ(filter_bank::decimation(1e6, 250e3), 1);
    EXPECT_EQ(filter_bank::decimation(2.4e6, 2e3), 16);
}

TEST(filter_bank, gives_a_tone_in_the_band_with_no_delay_and_no_seam)
{
    const double centre_hz = 75 * 8 * rate / 4096;
    for (const double hz : {-115e3, 1234.0, 115e3}) {
        const std::vector<cf32> out =
            cut(sweep_of(40'000, {0, (centre_hz + hz) / rate, 0}), 8, centre_hz);
        const cf32 turn = out[32] / phasor(32 * 8 * hz / rate);
        EXPECT_NEAR(magnitude(turn), 1, 0.003);
        EXPECT_NEAR(turn.imag(), 0, 0.003);
        for (size_t k = 32; k < out.size(); k++)
            ASSERT_LT(magnitude(out[k] - turn * phasor(8.0 * k * hz / rate)), 0.003) << k;
    }
}

TEST(filter_bank, stops_all_that_lies_outside_the_band)
{
    for (double hz = 151e3; hz < rate - 151e3; hz += 37.3e3) {
        const std::vector<cf32> out = cut(sweep_of(20'000, {0, hz / rate, 0}), 8, 0);
        EXPECT_LT(energy(&out[32], 2000) / 2000, 1e-6) << hz;
    }
}

TEST(front_end, gives_through_a_bank_the_chirp_that_went_in_to_its_last_sample)
{
    for (const double offset_hz : {0.0, 333e3, -1.13e6}) {
        constexpr size_t count = 48'000, count_out = 5000;
        const auto chirp = [&](double at_rate, double hz) {
            return sweep{0, (hz - 90e3) / at_rate, 180e3 * rate / count / square(at_rate)};
        };
        front_end input(rate, 250e3, offset_hz);
        feed(input, sweep_of(count, chirp(rate, offset_hz)), count, count);
        const std::vector<cf32> out = all_of(input), wanted = sweep_of(count_out, chirp(250e3, 0));
        EXPECT_GT(magnitude(correlate(out.data(), wanted.data(), count_out)), 0.998 * count_out);
    }
}

TEST(front_end, gives_the_same_from_a_shared_bank_whoever_is_ahead)
{
    std::mt19937 random(1);
    std::normal_distribution<float> normal;
    std::vector<cf32> stream(50'000);
    std::generate(stream.begin(), stream.end(),
                  [&] { return cf32(normal(random), normal(random)); });
    stream[20'000] = NAN;

    const auto bank = make_filter_bank(rate);
    front_end wide(rate, 500e3, 600e3, bank), narrow(rate, 125e3, -77e3, bank);
    feed(wide, stream, 9000, 100);
    feed(narrow, stream, 30'001, 7777);
    feed(wide, stream, stream.size(), 5000);
    const std::vector<cf32> first = all_of(wide);
    feed(narrow, stream, stream.size(), 1);

    front_end wide_alone(rate, 500e3, 600e3), narrow_alone(rate, 125e3, -77e3);
    feed(wide_alone, stream, stream.size(), stream.size());
    feed(narrow_alone, stream, stream.size(), stream.size());
    EXPECT_EQ(first, all_of(wide_alone));
    EXPECT_EQ(all_of(narrow), all_of(narrow_alone));
    EXPECT_EQ(narrow.bad_samples(), 1U);
    EXPECT_THROW(front_end(rate, 250e3, 0, bank), std::invalid_argument);
    EXPECT_THROW(front_end(2e6, 250e3, 0, make_filter_bank(rate)), std::invalid_argument);
}

} // namespace
} // namespace gr::lora_dts
