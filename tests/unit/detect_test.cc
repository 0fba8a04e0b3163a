// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene.h"

#include "detect/channel_watch.h"
#include "dsp/maths.h"
#include <gnuradio/lora_dts/coding.h>

namespace gr::lora_dts {
namespace {

constexpr int sf = 8;

TEST(same_frame, is_one_line_at_one_time)
{
    const preamble_line known{100, 10, 0.5, 1};
    EXPECT_TRUE(is_view_of({104, 12, 0.5, 1}, known, 256));
    EXPECT_TRUE(is_view_of({100, 10 - 256, 0.5, 0.5F}, known, 256))
        << "half a symbol and half a band off";
    EXPECT_FALSE(is_view_of({104, 40, 0.5, 1}, known, 256)) << "another carrier";
    EXPECT_FALSE(is_view_of({108, 14, 0.5, 1}, known, 256)) << "another time";
    EXPECT_FALSE(is_view_of({100, 10, 0.5, 2}, known, 256)) << "stronger";
    EXPECT_TRUE(is_view_of({100, 15, 0.5, 0.1F}, known, 256)) << "a sidelobe";
    EXPECT_FALSE(is_view_of({100, 15, 0.5, 0.1F}, {100, 10, 0.5, 1, 0.03F}, 256)) << "subtracted";
}

TEST(listener, acquires_a_clear_frame_once_and_logs_its_fate)
{
    const sent_frame sent{3.3, 22, 17.4};
    const reception heard = receive(scene(sf, 60).add(sent), false);
    EXPECT_EQ(heard.good(), payloads({sent}));
    EXPECT_EQ(heard.logged("acquired"), 1);
    EXPECT_EQ(heard.logged("no preamble"), 0);
    EXPECT_EQ(heard.logged(" s  SF8  849"), 3) << "acquired, a valid header, passed on";
}

scene train(const frame_format& format, double esn0_db, unsigned count,
            std::vector<sent_frame>& sent, size_t length = 15)
{
    const double each = time_on_air_s(format, static_cast<int>(length)) / format.symbol_s() + 5.37;
    scene air(format, each * count + 5);
    for (unsigned i = 0; i < count; i++)
        air.add(sent.emplace_back(sent_frame{
            i * each + 3, esn0_db, (i * 0.618 - std::floor(i * 0.618) - 0.5) * format.chips() / 4,
            0, i, length}));
    return air;
}

TEST(listener, reports_a_weak_frame_once_and_tries_no_place_twice)
{
    std::vector<sent_frame> sent;
    receiver_settings settings = settings_for(7);
    settings.cancel = false;
    settings.max_wrong_chance = 1;
    const reception heard = receive(train(format_of(7), 8.5, 300, sent).samples, settings);
    EXPECT_GT(heard.good().size(), 230U);
    std::set<long> starts;
    for (const frame& each : heard.frames)
        EXPECT_TRUE(starts.insert(std::lround(each.info.time_s / 0.02)).second);
    std::set<std::string> places;
    for (const std::string& line : heard.log) {
        if (line.find("acquired") != std::string::npos) {
            EXPECT_TRUE(places.insert(line.substr(0, line.find("candidate"))).second) << line;
        }
    }
    EXPECT_LT(heard.logged("acquired"), 450);
}

TEST(listener, keeps_the_better_of_two_readings_of_one_frame)
{
    // Samples lost in a preamble leave two ridges, which lead to two places.
    long twice = 0;
    for (unsigned seed = 1; seed <= 20; seed++) {
        scene air = scene(sf, 70, seed).add({3 + seed / 20.0, 24});
        air.samples.erase(air.samples.begin() + 7 * 512 + 100 * seed,
                          air.samples.begin() + 7 * 512 + 103 * seed);
        const reception heard = receive(air, false);
        EXPECT_EQ(heard.frames.size(), 1U) << testing::PrintToString(heard.log);
        twice += heard.logged("the same frame");
    }
    EXPECT_GT(twice, 0);
}

TEST(listener, makes_no_frame_of_a_strong_frames_data)
{
    // With no header and no CRC, nothing else would stop one.
    frame_format format = format_of(7);
    format.implicit_header = true;
    format.crc = false;
    receiver_settings settings = settings_for(7);
    settings.implicit_bytes = 60;
    settings.crc = settings.cancel = false;
    std::vector<sent_frame> sent;
    const reception heard = receive(train(format, 50, 60, sent, 60).samples, settings);
    EXPECT_EQ(heard.good(), payloads(sent));
    EXPECT_EQ(heard.bad(), 0U);
    EXPECT_GT(heard.logged("weak, and under stronger frames"),
              10 * heard.logged("no valid header"));
}

TEST(listener, hears_a_weak_frame_where_a_strong_one_has_stopped_short)
{
    size_t heard = 0;
    for (unsigned seed = 0; seed < 20; seed++) {
        const sent_frame weak{60.1 + seed / 20.0, 10, 0, 0, seed};
        heard += receive(scene(sf, 400, seed).add({3, 45, 0, 0, 1, 255, 30}).add(weak), false)
                     .good()
                     .count(weak.payload());
    }
    EXPECT_GE(heard, 17U);
}

TEST(listener, keeps_two_frames_that_are_close_in_time_and_not_in_frequency)
{
    const std::vector<sent_frame> sent{{3.3, 22, -20}, {7.8, 22, 21, 0, 2}};
    EXPECT_EQ(receive(scene(sf, 70).add(sent[0]).add(sent[1]), false).good(), payloads(sent));
}

TEST(listener, drops_the_iq_image_of_a_frame_and_keeps_a_frame_of_the_other_polarity)
{
    frame_format inverted = format_of(sf);
    inverted.invert_iq = true;
    for (const double offset_bins : {0.0, 12.0}) {
        const std::vector<sent_frame> sent{{3.3, 45, offset_bins + 5},
                                           {3.3, 25, offset_bins + 40, 0, 2}};
        scene air = scene(sf, 70).add(sent[0]);
        for (cf32& x : air.samples)
            x += 0.1F * std::conj(x);
        air.add(sent[1], inverted);
        receiver_settings settings = settings_for(sf);
        settings.invert_iq.reset();
        settings.offset_hz = offset_bins / inverted.symbol_s();
        const reception heard = receive(air.samples, settings);
        EXPECT_EQ(heard.good(), payloads(sent));
        EXPECT_EQ(heard.logged("IQ image"), 1);
    }
}

TEST(listener, holds_only_so_many_frames_open_and_spares_the_newest)
{
    frame_format slow = format_of(7);
    slow.cr = 4;
    scene air(7, 1400);
    for (unsigned i = 0; i < 46; i++) // Each claims 600 symbols, and two are on the air at once.
        air.add({3 + 12.5 * i, 25, 7.3 * (i % 9) - 30, 0, i, 255, 22}, slow);
    const sent_frame last{588.4, 15, 0, 0, 99};
    const reception heard = receive(air.add(last), false);
    EXPECT_GT(heard.logged("too many open frames"), 3);
    EXPECT_EQ(heard.good(), payloads({last}));
}

TEST(listener, counts_a_clear_preamble_with_no_header)
{
    const reception heard = receive(scene(sf, 60).add({3.3, 22, 0, 0, 1, 15, 12.25}), false);
    EXPECT_TRUE(heard.frames.empty());
    EXPECT_EQ(heard.counts.headers_failed, 1U);
}

TEST(header_reader, needs_a_block_behind_the_preamble_even_with_no_header_to_check)
{
    receiver_settings settings = settings_for(sf);
    settings.implicit_bytes = 15;
    EXPECT_TRUE(
        receive(scene(sf, 60).add({3.3, 22, 0, 0, 1, 15, 12.25}).samples, settings).frames.empty());
}

TEST(header_reader, needs_more_evidence_in_all_than_noise_ever_gives)
{
    const sent_frame sent{4, 9};
    const scene air = scene(sf, 60).add(sent);
    const search_space space = space_for(sf);
    const detector_settings settings = settings_for(sf);
    const ridge last_upchirps{static_cast<int64_t>(air.origin(sent)) - 3 * space.size, 0, 0, 24,
                              1.F / 256};
    acquisition place = acquire(air.view(), space, last_upchirps).at(0);
    for (const auto expected : {header_reader::status::found, header_reader::status::failed}) {
        header_reader header(space, settings, place);
        header.advance(air.view());
        EXPECT_EQ(header.state(), expected);
        place.energy = 0;
    }
}

TEST(header_reader, finds_an_unusual_ldro_in_a_crowd)
{
    frame_format format = format_of(sf);
    format.ldro = true;
    scene air(format, 400);
    const std::vector<sent_frame> sent = crowd(format, 12, 330, 17, 1);
    for (const sent_frame& each : sent)
        air.add(each);
    EXPECT_EQ(receive(air).good(), payloads(sent));
}

TEST(channel_watch, keeps_no_more_samples_than_its_listeners_need)
{
    channel_watch watch(settings_for(7));
    const scene noise(7, 4000);
    watch.push(noise.samples.data(), noise.samples.size(), [] { return no_sample; });
    EXPECT_LT(watch.input().view().end - watch.input().view().begin, 400 * 256);
    watch.finish([] { return no_sample; });
    EXPECT_THROW(watch.push(nullptr, 0, {}), std::logic_error);
}

} // namespace
} // namespace gr::lora_dts
