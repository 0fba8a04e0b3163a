// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene.h"

#include "coding/block_check.h"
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

decoded_frame decode_of(const soft_frame& soft)
{
    return decode_blocks(list_blocks(soft), soft.info);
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
    const decoded_frame decoded = decode_of(soft_of(payload, 20, filling));
    EXPECT_EQ(decoded.received.payload, payload);
    EXPECT_EQ(decoded.symbols, encode(payload, {}, filling));
    EXPECT_NE(decoded.symbols, encode(payload, {}));
}

TEST(frame_decoder, does_not_show_the_crc_a_payload_that_is_surely_wrong)
{
    EXPECT_EQ(decode_of(soft_of(random_bytes(1), 3.5)).received.candidates, 0);
}

TEST(frame_decoder, doubts_vague_symbols_where_the_crc_is_blind_and_not_elsewhere)
{
    const auto with_vague_block = [](size_t first_symbol) {
        soft_frame soft = soft_of(random_bytes(1), 20);
        for (const size_t symbol : {first_symbol, first_symbol + 4})
            for (size_t value = 0; value < 128; value++)
                soft.likelihoods[symbol * 128 + value] *= 2.4F / 20;
        return soft;
    };
    EXPECT_LT(decode(with_vague_block(13)).wrong_chance, 1e-4);
    // The last block's seven rows hold the CRC and the three nibbles before it. So 7 of the 127
    // rivals pass, and each is e^4.8 times less likely.
    const soft_frame last = with_vague_block(23 + 5);
    EXPECT_EQ(decode(last).crc, crc_status::bad);
    EXPECT_EQ(decode(last, 0.5).crc, crc_status::ok);
}

TEST(frame_decoder, finds_an_unlisted_rival_that_differs_by_the_crcs_own_polynomial)
{
    const bytes payload = random_bytes(1);
    bytes rival = payload;
    rival[4] ^= 0x08;
    rival[5] ^= 0x81;
    rival[6] ^= 0x08;
    soft_frame soft = soft_of(payload, 20);
    const soft_frame other = soft_of(rival, 20);
    int changed = 0;
    for (size_t first = 0; first < soft.likelihoods.size(); first += 128) {
        float* own = &soft.likelihoods[first];
        if (std::equal(own, own + 128, &other.likelihoods[first]))
            continue;
        changed++;
        // Many values are likelier than the rival's, and crowd it out of the list.
        for (size_t value = 0; value < 128; value++)
            own[value] = own[value] > 0 ? 20 : other.likelihoods[first + value] > 0 ? 17 : 17.1F;
    }
    ASSERT_EQ(changed, 3);
    EXPECT_GT(decode(soft, 1).wrong_chance, std::exp(-9));
    EXPECT_EQ(decode(soft, 1).payload, payload);
}

TEST(frame_decoder, gives_a_frame_with_no_crc_the_chance_of_any_error)
{
    // Two vague symbols of one block leave 127 rivals, each e^8 times less likely.
    soft_frame soft = soft_of(random_bytes(1), 20, {}, false);
    for (const size_t symbol : {8, 10})
        for (size_t value = 0; value < 128; value++)
            soft.likelihoods[symbol * 128 + value] *= 4.F / 20;
    const double odds = 127 * std::exp(-8);
    EXPECT_NEAR(decode(soft).wrong_chance, odds / (1 + odds), 0.005);
    EXPECT_EQ(decode(soft).crc, crc_status::bad);
    EXPECT_EQ(decode(soft, 0.5).crc, crc_status::none);
}

TEST(frame_decoder, holds_a_frame_that_is_weak_or_has_no_crc_to_a_tenth_of_the_limit)
{
    frame received;
    received.wrong_chance = 0.001;
    received.info.snr_db = -12.5;
    EXPECT_FALSE(is_doubtful(received, 0.002));
    received.info.snr_db = -13.5;
    EXPECT_TRUE(is_doubtful(received, 0.002));
    received.info.format.cr = 4;
    EXPECT_FALSE(is_doubtful(received, 0.002));
    received.info.format.crc = false;
    EXPECT_TRUE(is_doubtful(received, 0.009));
    EXPECT_FALSE(is_doubtful(received, 0.011));
    received.wrong_chance = 0.99;
    EXPECT_FALSE(is_doubtful(received, 1));
}

TEST(block_check, knows_the_changes_of_a_last_word_that_pass_the_crc)
{
    const frame_format format = format_of(7);
    const block_code code = later_block(format);
    for (int length = 8; length < 22; length++) {
        std::set<unsigned> passing, listed;
        for (unsigned bits = 1; bits < 1U << code.rows; bits++) {
            const bytes sent = random_bytes(1, length);
            bytes nibbles = to_nibbles(sent, format), read;
            nibbles.resize(first_block(format).rows +
                           later_block_count(format, length) * code.rows);
            for (int row = 0; row < code.rows; row++)
                nibbles.end()[row - code.rows] ^= static_cast<uint8_t>((bits >> row & 1) << 3);
            if (from_nibbles(nibbles, format, length, read) && read != sent)
                passing.insert(bits);
            const block_words change{0, 0, 0, static_cast<uint16_t>(bits)};
            if (const auto check = block_check::of_last(format, length);
                check.syndrome(change) == 0 && !check.is_padding(change))
                listed.insert(bits);
        }
        EXPECT_EQ(listed, passing) << length;
        EXPECT_TRUE(length != 15 || passing.size() == 6);
    }
}

TEST(framing, knows_which_changes_the_crc_misses)
{
    std::mt19937 random(1);
    const bytes sent = to_nibbles(random_bytes(1), {});
    const std::vector<nibble_syndromes> syndromes = crc_syndromes({}, 15);
    for (int trial = 0; trial < 200; trial++) {
        bytes nibbles = sent, payload;
        const size_t nibble = 5 + random() % 30, bit = random() % 4;
        nibbles[nibble] ^= 1 << bit;
        EXPECT_FALSE(from_nibbles(nibbles, {}, 15, payload));
        for (int i = 0; i < 4; i++)
            nibbles[35 + i] ^= syndromes[nibble][bit] >> 4 * i & 0xF;
        EXPECT_TRUE(from_nibbles(nibbles, {}, 15, payload));
    }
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
