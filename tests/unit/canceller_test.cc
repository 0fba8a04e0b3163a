// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene.h"

#include "cancel/canceller.h"
#include "dsp/maths.h"
#include <gnuradio/lora_dts/coding.h>

namespace gr::lora_dts {
namespace {

constexpr int sf = 8;

scene with(const std::vector<sent_frame>& sent, double symbols,
           const frame_format& format = format_of(sf), unsigned seed = 1)
{
    scene air(format, symbols, seed);
    for (const sent_frame& each : sent)
        air.add(each);
    return air;
}

/// The largest fall in power that a subtraction logged.
double depth_db(const reception& heard)
{
    double deepest = 0;
    for (const std::string& line : heard.log)
        if (const size_t at = line.find("fell by "); at != std::string::npos)
            deepest = std::max(deepest, std::stod(line.substr(at + 8)));
    return deepest;
}

TEST(replica, takes_away_every_kind_of_frame)
{
    for (int kind = 0; kind < 16; kind++) {
        frame_format format = format_of(kind & 1 ? 6 : 9);
        format.textbook = kind & 2;
        format.invert_iq = kind & 4;
        format.midamble_interval = kind & 8 ? 3 : 0;
        format.sync_word = 0x74;
        const sent_frame sent{3.37, 75, 5.3};
        scene air(format, 110);
        air.add_symbols(sent, format,
                        insert_midambles(encode(sent.payload(), format, random_bytes(7)),
                                         format.midamble_interval));
        receiver_settings settings = settings_for(format.sf);
        settings.invert_iq = format.invert_iq;
        settings.midamble_interval = format.midamble_interval;
        const reception heard = receive(air.samples, settings);
        EXPECT_GT(depth_db(heard), 35) << kind;
        EXPECT_EQ(heard.frames.size(), 1U) << kind;
    }
}

TEST(replica, takes_away_the_images_of_a_slow_input)
{
    const scene air = with({{3.37, 60, 5.3}}, 60);
    std::vector<cf32> slow;
    for (size_t i = 0; i < air.samples.size(); i += 2)
        slow.push_back(air.samples[i]);
    receiver_settings settings = settings_for(sf);
    settings.sample_rate = 125e3;
    EXPECT_GT(depth_db(receive(slow, settings)), 18);
}

TEST(canceller, frees_a_frame_that_is_far_under_another)
{
    const std::vector<sent_frame> sent{{3.3, 45}, {9.1, 15, 30, 0, 2}};
    const scene air = with(sent, 80);
    EXPECT_EQ(receive(air, false).good(), payloads({sent[0]}));
    const reception heard = receive(air);
    EXPECT_EQ(heard.good(), payloads(sent));
    EXPECT_EQ(heard.bad(), 0U);
    EXPECT_EQ(heard.counts.cancelled, 2U);
}

TEST(canceller, frees_a_frame_of_another_sf_and_polarity)
{
    frame_format other = format_of(10);
    other.invert_iq = true;
    const std::vector<sent_frame> sent{{3.3, 50, 0, 0, 1, 120}, {9.1, 9, 30, 0, 2}};
    receiver_settings settings = settings_for(sf);
    settings.sfs = {sf, 10};
    settings.invert_iq.reset();
    EXPECT_EQ(receive(scene(sf, 260).add(sent[0]).add(sent[1], other).samples, settings).good(),
              payloads(sent));
}

TEST(canceller, reads_no_header_under_a_preamble_of_the_other_polarity_until_that_has_gone)
{
    frame_format inverted = format_of(sf);
    inverted.invert_iq = true;
    receiver_settings both = settings_for(sf);
    both.invert_iq.reset();
    long failed = 0;
    for (unsigned seed = 0; seed < 10; seed++) {
        const sent_frame strong{3.3 + 0.1 * seed, 35}, weak{4, 13, 9, 0, 2};
        const reception heard =
            receive(scene(sf, 120, seed).add(strong).add(weak, inverted).samples, both);
        EXPECT_EQ(heard.good(), payloads({strong, weak}));
        failed += heard.logged("no valid header");
    }
    EXPECT_LT(failed, 10);
}

TEST(canceller, reads_a_failed_frame_again_and_reports_it_once)
{
    const std::vector<sent_frame> sent{{3.3, 15}, {28.1, 45, 30, 0, 2}};
    const reception heard = receive(with(sent, 120));
    EXPECT_EQ(heard.logged("reading 1: failed"), 1);
    ASSERT_EQ(heard.frames.size(), 2U);
    EXPECT_EQ(heard.frames[1].payload, sent[0].payload()) << "it ended first, and comes last";
    EXPECT_EQ(heard.frames[1].crc, crc_status::ok);
}

TEST(canceller, takes_away_the_sure_symbols_of_a_strong_frame_that_fails_its_crc)
{
    const sent_frame broken{3.3, 45}, weak{9.1, 15, 30, 0, 2};
    std::vector<uint16_t> symbols = encode(broken.payload(), format_of(sf));
    const std::vector<uint16_t> others = encode(random_bytes(5), format_of(sf));
    std::copy_n(others.begin() + 13, 5, symbols.begin() + 13);
    const reception heard = receive(with({weak}, 80).add_symbols(broken, format_of(sf), symbols));
    EXPECT_EQ(heard.good(), payloads({weak}));
    EXPECT_EQ(heard.bad(), 1U);
}

TEST(canceller, frees_a_frame_under_one_with_no_crc_or_with_another_sync_word)
{
    frame_format no_crc = format_of(sf), foreign = format_of(sf);
    no_crc.crc = false;
    foreign.sync_word = 0x34;
    const sent_frame strong{3.3, 45}, weak{9.1, 15, 30, 0, 2};
    EXPECT_EQ(receive(with({weak}, 80).add(strong, no_crc)).good(), payloads({strong, weak}));
    receiver_settings settings = settings_for(sf);
    settings.sync_word = 0x12;
    EXPECT_EQ(receive(with({weak}, 80).add(strong, foreign).samples, settings).good(),
              payloads({weak}));
}

TEST(canceller, frees_a_frame_under_a_long_preamble)
{
    frame_format format = format_of(sf);
    format.preamble = 32;
    const sent_frame strong{3.3, 50}, weak{6.1, 14, 30, 0, 2};
    const reception heard = receive(with({weak}, 200).add(strong, format));
    EXPECT_EQ(heard.good(), payloads({strong, weak})) << testing::PrintToString(heard.log);
}

TEST(canceller, parts_two_frames_whose_preambles_lie_in_one_bin)
{
    for (const double excess_db : {-20, 0, 20}) {
        int lost = 0;
        for (unsigned gap = 2; gap <= 9; gap++) {
            for (unsigned turn = 0; turn < 4; turn++) {
                const std::vector<sent_frame> sent{
                    {3.3, 16 - std::min(excess_db, 0.0), 0, 0, gap},
                    {3.3 + gap, 16 + std::max(excess_db, 0.0), 0, 0.1 + turn / 4.0, 20 + turn}};
                lost +=
                    receive(with(sent, 80, format_of(sf), 4 * gap + turn)).good() != payloads(sent);
            }
        }
        // Equal frames in step can be told apart only by their phase, which may be equal too.
        EXPECT_LE(lost, excess_db == 0 ? 4 : 0) << excess_db;
    }
}

TEST(canceller, does_not_report_an_echo_or_a_remnant_as_a_second_frame)
{
    const sent_frame sent{3.3, 45};
    const reception heard = receive(with({sent, {3.3 + 3.0 / 256, 28}}, 80));
    EXPECT_GT(heard.logged("what was left"), 0);
    EXPECT_EQ(heard.frames.size(), 1U);
    EXPECT_EQ(heard.good(), payloads({sent}));
}

TEST(canceller, receives_a_crowd_that_no_whole_frame_could_be_taken_from)
{
    const std::vector<sent_frame> sent = crowd(format_of(7), 28, 1200, 15, 1);
    const reception heard = receive(with(sent, 1260, format_of(7)));
    const std::multiset<bytes> all = payloads(sent), good = heard.good();
    EXPECT_TRUE(std::includes(all.begin(), all.end(), good.begin(), good.end()));
    EXPECT_GT(good.size(), all.size() * 98 / 100);
    EXPECT_LT(heard.counts.retries, 3 * all.size());
    const auto misread =
        std::count_if(heard.frames.begin(), heard.frames.end(), [](const frame& each) {
            return each.info.format.preamble != 8 || each.info.format.sync_word != 0x12;
        });
    EXPECT_LT(misread, 4);
}

TEST(canceller, moves_a_frame_that_was_found_by_other_downchirps)
{
    // Its own downchirps are lost, and a pair lies where they would be if it were 30 chips later.
    const sent_frame sent{3.25, 30};
    scene air = with({sent}, 80);
    const scene other = with({{3.25 + 30.0 / 256, 30, 30}}, 80);
    const auto first = static_cast<long>(air.origin(sent));
    std::copy_n(other.samples.begin() + first, 1150, air.samples.begin() + first);
    const reception heard = receive(air);
    EXPECT_EQ(heard.logged("moved here"), 1);
    ASSERT_EQ(heard.good(), payloads({sent}));
    EXPECT_NEAR(heard.frames[0].info.freq_offset_hz, 0, 20);
}

TEST(canceller, waits_for_a_chain_of_frames_of_which_each_hides_the_last)
{
    const std::vector<sent_frame> sent{
        {3.3, 15}, {30.1, 40, 30, 0, 2, 100}, {140.7, 65, -30, 0, 3, 200}};
    EXPECT_EQ(receive(with(sent, 460)).good(), payloads(sent));
}

TEST(canceller, confirms_a_doubtful_frame_before_it_reports_it)
{
    const reception heard = receive(with(crowd(format_of(7), 16, 200, 15, 4), 260, format_of(7)));
    std::set<std::string> decoded;
    int confirmed = 0;
    for (const std::string& line : heard.log) {
        const size_t from = line.find("candidate"), to = line.find(": reading");
        if (line.find(": decoded") != std::string::npos)
            confirmed += !decoded.insert(line.substr(from, to - from)).second;
    }
    EXPECT_GT(confirmed, static_cast<int>(decoded.size()) / 5);
}

TEST(canceller, fits_a_frame_again_once_its_neighbours_are_gone)
{
    // The first fits take in some of the other frames, which would then lie on a weak one.
    scene air = with(crowd(format_of(sf), 16, 200, 38, 5), 300);
    channel_watch watch(settings_for(sf));
    canceller cancelling(watch, 1 << 20, default_max_wrong_chance);
    std::vector<frame> frames;
    watch.push(air.samples.data(), air.samples.size(), [&] {
        cancelling.advance([] { return false; }, frames);
        return cancelling.begin();
    });
    cancelling.finish([] { return false; }, frames);
    EXPECT_LT(residual(watch.input()).power({50 * 512, 200 * 512}), 3) << "5.6 with no second fit";
}

TEST(canceller, does_not_go_on_reading_two_frames_that_both_stay_bad)
{
    scene air(sf, 600);
    for (const sent_frame& each : {sent_frame{3.3, 25}, {9.1, 25, 30, 0, 2}}) {
        std::vector<uint16_t> symbols = encode(each.payload(), air.format);
        std::copy_n(encode(random_bytes(5), air.format).begin() + 13, 5, symbols.begin() + 13);
        air.add_symbols(each, air.format, symbols);
    }
    const reception heard = receive(air);
    EXPECT_EQ(heard.bad(), 2U);
    EXPECT_LT(heard.counts.retries, 7U);
}

/// Runs a canceller by hand, and notes the end of the stream at which each frame came out.
struct stepped {
    stepped(const scene& air, double delay_symbols, const std::function<bool(int64_t)>& behind)
        : watch(settings_for(air.format.sf))
    {
        canceller cancelling(watch, std::llrint(delay_symbols * 2 * air.format.chips()),
                             default_max_wrong_chance);
        watch.push(air.samples.data(), air.samples.size(), [&] {
            const sample_view view = watch.input().view();
            cancelling.advance([&] { return behind(view.end); }, frames);
            symbols.resize(frames.size(), static_cast<double>(view.end) / 2 / air.format.chips());
            most_held = std::max(most_held, view.end - view.begin);
            return cancelling.begin();
        });
    }

    channel_watch watch;
    std::vector<frame> frames;
    std::vector<double> symbols;
    int64_t most_held = 0;
};

bool never(int64_t /*sample*/) { return false; }
bool always(int64_t /*sample*/) { return true; }

TEST(canceller, reports_a_lone_frame_at_once_and_every_frame_within_the_delay)
{
    const double length = time_on_air_s(format_of(sf), 15) / format_of(sf).symbol_s();
    const std::vector<sent_frame> sent = crowd(format_of(sf), 20, 600, 17, 2);
    const scene air = with(sent, 900).add({800, 15, 0, 0, 1});
    for (const double delay : {0, 40, 200}) {
        const stepped run(air, delay, never);
        for (size_t i = 0; i < run.frames.size(); i++) {
            const double end = run.frames[i].info.time_s / air.format.symbol_s() - 10 + length;
            if (run.frames[i].crc == crc_status::ok) {
                EXPECT_LE(run.symbols[i], end + (end > 800 ? 0 : delay) + 1.1);
            }
        }
        EXPECT_EQ(run.frames.back().payload, random_bytes(1));
        const auto good =
            std::count_if(run.frames.begin(), run.frames.end(),
                          [](const frame& each) { return each.crc == crc_status::ok; });
        EXPECT_EQ(static_cast<size_t>(good) > sent.size() * 9 / 10, delay > 0);
    }
}

TEST(canceller, reports_a_lone_bad_frame_long_before_the_delay)
{
    const stepped run(with({{3.3, 20, 0, 0, 1, 15, 30}}, 600), 500, never);
    ASSERT_EQ(run.frames.size(), 1U);
    EXPECT_LT(run.symbols[0], 110);
}

TEST(canceller, sheds_retries_while_it_is_behind_and_makes_them_up_afterward)
{
    const scene air = with({{3.3, 45}, {5.2, 45, -20, 0, 3}, {9.1, 15, 30, 0, 2}}, 400);
    stepped late(air, 500, always);
    EXPECT_EQ(late.frames.size(), 2U);
    EXPECT_GT(late.watch.counts().retries_shed, 0U);
    EXPECT_EQ(stepped(air, 500, [](int64_t sample) { return sample < 200 * 512; }).frames.size(),
              3U);
}

TEST(canceller, needs_no_second_search_under_a_lone_frame)
{
    // One whose preamble lies under it, and one whose downchirps and header alone do.
    for (const double start : {25.1, 4.3})
        EXPECT_EQ(
            stepped(with({{14.3, 45}, {start, 15, 30, 0, 2}}, 200), 500, always).frames.size(), 2U)
            << start;
}

TEST(canceller, does_not_wait_for_the_end_of_a_long_frame_to_search_under_it)
{
    const stepped run(with({{3.3, 18, 0, 0, 1, 255}, {40.1, 30, 30, 0, 2}}, 500), 2000, never);
    ASSERT_EQ(run.frames.size(), 2U);
    EXPECT_LT(run.symbols[0], 200);
}

TEST(canceller, keeps_few_samples_of_an_idle_channel_whatever_the_delay)
{
    EXPECT_LT(stepped(scene(sf, 1500), 2000, never).most_held, 400 * 512);
}

TEST(canceller, bounds_the_work_and_the_memory_of_frames_that_never_decode)
{
    const frame_format format = format_of(7);
    scene air(7, 6000);
    const std::vector<sent_frame> sent = crowd(format, 10, 5900, 22, 3);
    for (const sent_frame& each : sent) {
        std::vector<uint16_t> symbols = encode(each.payload(), format);
        const std::vector<uint16_t> others = encode(random_bytes(each.seed + 1), format);
        std::copy_n(others.begin() + 13, 5, symbols.begin() + 13);
        for (const int spoilt : {20, 21, 25, 26})
            symbols[spoilt] ^= 0x55;
        air.add_symbols(each, format, symbols);
    }
    stepped run(air, 300, never);
    EXPECT_LT(run.watch.counts().retries, (32768U + 16 * 6000) / 45 + 20);
    EXPECT_LT(run.most_held, 1000 * 256);
}

} // namespace
} // namespace gr::lora_dts
