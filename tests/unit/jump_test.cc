// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene.h"

#include "coding/partial_block.h"
#include "track/offset_belief.h"
#include <gnuradio/lora_dts/coding.h>

#include <random>

namespace gr::lora_dts {
namespace {

constexpr int sf = 8, n = 256;

TEST(partial_block, finds_any_one_erased_symbol_and_requires_the_rest)
{
    std::mt19937 random(1);
    for (int trial = 0; trial < 400; trial++) {
        const block_code code{sf, sf - 2 * (trial % 2), 1 + trial / 2 % 4};
        block_words words{};
        for (uint16_t& word : words)
            word = static_cast<uint16_t>(random() % (1U << code.rows));
        const auto lost = static_cast<int>(random() % code.symbols());
        partial_block block(code);
        int checks = 0;
        for (int position = 0; position < code.symbols(); position++) {
            const int symbol = code.symbol(words, position);
            EXPECT_EQ(block.required().value_or(symbol), symbol);
            checks += position != lost && block.required();
            position == lost ? block.erase() : block.push(symbol);
        }
        EXPECT_EQ(block.words(), words);
        EXPECT_EQ(checks, code.cr - 1);
    }
}

TEST(peak_meter, finds_value_size_and_timing_with_none_of_them_known)
{
    const sent_frame sent{4, 30, 20.3};
    const scene air = scene(sf, 60).add(sent);
    const std::vector<uint16_t> symbols = encode(sent.payload(), air.format);
    const chirp_reader chirps(air.view(), sf, 2, std::llrint(air.origin(sent)));
    for (const double early : {0.0, 0.3, 70.3}) {
        sync_state state;
        state.delay = early;
        for (int slot = 0; slot < 8; slot++) {
            const free_peak peak =
                measure_moved_peak(chirps, data_chirp(air.format, slot, 0), state);
            EXPECT_TRUE(peak.alone);
            EXPECT_NEAR(std::remainder(peak.bin - symbols[slot] - sent.bins, n), 0, 0.1);
            EXPECT_NEAR(peak.amplitude / air.amplitude(sent.esn0_db), 1, 0.12);
            EXPECT_NEAR(peak.state.delay, 0, n / 16.0);
            EXPECT_NEAR(std::remainder(peak.state.delay + peak.late, 1), 0,
                        0.02 + 4 * std::sqrt(peak.late_variance));
        }
    }
}

TEST(peak_meter, does_not_move_between_chirps_of_one_value_or_call_two_peaks_alone)
{
    frame_format format = format_of(sf);
    format.preamble = 100;
    const sent_frame sent{4, 18};
    scene air = scene(format, 160).add(sent);
    const chirp_reader chirps(air.view(), sf, 2, std::llrint(air.origin(sent)));
    int moved = 0;
    for (int index = 2; index < 98; index++)
        moved += measure_moved_peak(chirps, preamble_chirp(index, n), {}).state.delay != 0;
    EXPECT_LT(moved, 12);
    air.add({4, 18, 50});
    EXPECT_FALSE(measure_peak(chirps, preamble_chirp(3, n), {}).alone);
}

TEST(offset_belief, learns_how_far_and_how_often_it_jumps)
{
    const track_model model(format_of(sf), 700, phase_noise::calm);
    free_peak peak{};
    peak.variance = 0.003;
    offset_belief belief(model, 0, 0, 0, 0);
    std::vector<double> likelihoods;
    for (int at = 1; at <= 45; at++) {
        belief.move_to(at);
        if (at % 15 != 0) {
            belief.stay(0, peak);
            continue;
        }
        likelihoods.push_back(belief.jump(7.3, peak));
    }
    EXPECT_GT(likelihoods[1], likelihoods[0] + 3) << "the size is known";
    EXPECT_GT(likelihoods[2], likelihoods[1] + 1.5) << "and then the time";
    EXPECT_TRUE(belief.has_moved());
}

} // namespace
} // namespace gr::lora_dts
