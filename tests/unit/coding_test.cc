// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene.h"

#include "coding/frame_decoder.h"
#include <gnuradio/lora_dts/coding.h>
#include <random>

namespace gr::lora_dts {
namespace {

/// Log likelihoods that favour the symbols sent by `lead`, over a flat floor.
soft_frame soft_of(const bytes& payload, float lead, const bytes& filling = {}, bool crc = true)
{
    soft_frame soft;
    soft.info.format.crc = crc;
    soft.info.format.ldro = false;
    soft.info.payload_bytes = static_cast<int>(payload.size());
    for (const uint16_t symbol : encode(payload, soft.info.format, filling)) {
        soft.likelihoods.resize(soft.likelihoods.size() + 128);
        soft.likelihoods[soft.likelihoods.size() - 128 + symbol] = lead;
    }
    return soft;
}

decoded_frame decode_of(const soft_frame& soft, bool crowded)
{
    return decode_blocks(list_blocks(soft), soft.info, crowded);
}

TEST(block_decoder, finds_what_an_exhaustive_search_finds)
{
    std::mt19937 random(1);
    for (int cr = 1; cr <= 4; cr++) {
        const block_code code{5, 3, cr};
        double listed_mass = 0, true_mass = 0;
        for (int trial = 0; trial < 50; trial++) {
            std::vector<std::array<float, 32>> likelihoods(code.symbols());
            const block_words sent{1, 5, 2, static_cast<uint16_t>(trial % 8)};
            block_decoder decoder;
            for (int position = 0; position < code.symbols(); position++) {
                for (float& each : likelihoods[position])
                    each = static_cast<float>(random() % 4000) / 1000;
                likelihoods[position][code.symbol(sent, position)] += 4;
                decoder.set_symbol(code, position, likelihoods[position].data(), false);
            }
            double best = 0, all = 0;
            block_words winner{};
            for (uint16_t i = 0; i < 4096; i++) {
                const auto word = [&](int k) { return static_cast<uint16_t>(i >> 3 * k & 7); };
                const block_words words{word(0), word(1), word(2), word(3)};
                double likelihood = 1;
                for (int position = 0; position < code.symbols(); position++)
                    likelihood *= std::exp(likelihoods[position][code.symbol(words, position)]);
                all += likelihood;
                winner = likelihood > best ? words : winner;
                best = std::max(best, likelihood);
            }
            const block_list list = decoder.decode();
            EXPECT_EQ(list[0].words, winner);
            listed_mass += confidence(list);
            true_mass += best / all;
        }
        EXPECT_NEAR(listed_mass / 50, true_mass / 50, 0.02) << cr;
    }
}

TEST(block_decoder, doubts_a_block_that_only_the_unlisted_ones_rival)
{
    const std::vector<block_list> vague = list_blocks(soft_of(random_bytes(1), 3));
    EXPECT_LT(confidence(vague[1]), 0.01);
    EXPECT_GT(confidence(list_blocks(soft_of(random_bytes(1), 20))[1]), 0.9999);
}

TEST(frame_decoder, gives_the_padding_that_was_sent)
{
    const bytes payload = random_bytes(1, 14), filling = random_bytes(2);
    const decoded_frame decoded = decode_of(soft_of(payload, 20, filling), false);
    EXPECT_EQ(decoded.received.payload, payload);
    EXPECT_EQ(decoded.symbols, encode(payload, {}, filling));
    EXPECT_NE(decoded.symbols, encode(payload, {}));
}

TEST(frame_decoder, does_not_show_the_crc_a_payload_that_is_surely_wrong)
{
    EXPECT_FALSE(decode_of(soft_of(random_bytes(1), 3.5), false).passed_crc);
}

TEST(frame_decoder, asks_more_of_a_crowded_frame)
{
    // The last block's first and last symbols are vague, so much of what could be there is
    // unlisted.
    soft_frame soft = soft_of(random_bytes(1), 20);
    const size_t symbols = soft.likelihoods.size() / 128;
    for (const size_t symbol : {symbols - 5, symbols - 1})
        for (size_t value = 0; value < 128; value++)
            soft.likelihoods[symbol * 128 + value] *= 2.4F / 20;
    EXPECT_EQ(decode_of(soft, false).received.crc, crc_status::ok);
    const decoded_frame crowded = decode_of(soft, true);
    EXPECT_TRUE(crowded.passed_crc);
    EXPECT_EQ(crowded.received.crc, crc_status::bad);
}

TEST(frame_decoder, passes_a_crowded_frame_with_no_crc_only_if_it_is_nearly_certain)
{
    soft_frame soft = soft_of(random_bytes(1), 5.5, {}, false);
    EXPECT_EQ(decode(soft).crc, crc_status::none);
    soft.crowded = true;
    EXPECT_EQ(decode(soft).crc, crc_status::bad);
}

TEST(framing, refuses_a_header_with_any_one_bit_wrong)
{
    bytes nibbles = to_nibbles(random_bytes(1), {});
    ASSERT_EQ(parse_header(nibbles.data())->payload_bytes, 15);
    for (int bit = 0; bit < 20; bit++) {
        bytes damaged = nibbles;
        damaged[bit / 4] ^= 1 << bit % 4;
        EXPECT_FALSE(parse_header(damaged.data())) << bit;
    }
}

} // namespace
} // namespace gr::lora_dts
