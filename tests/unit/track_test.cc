// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene.h"

#include "track/true_place.h"
#include "waveform/chirp_demodulator.h"
#include <gnuradio/lora_dts/coding.h>

namespace gr::lora_dts {
namespace {

constexpr int sf = 8, n = 256;

/// A reader and a trajectory that are right for a frame that starts on a sample.
struct on_frame {
    on_frame(const scene& air, const sent_frame& sent)
        : chirps(air.view(), sf, 2, std::llrint(air.origin(sent)))
    {
        state.freq = sent.bins;
        state.phase = sent.phase + (air.format.preamble + 2) * sent.bins;
        found.info.format = air.format;
        found.info.format.ldro = false;
        found.info.payload_bytes = static_cast<int>(sent.length);
        found.max_rate_hz_s = 700;
    }

    preamble_track preamble() const
    {
        track_model model(found.info.format, 700, phase_noise::calm);
        return track_preamble(chirps, found.info.format, model, state, {}, {});
    }
    frame_reading read(effort allowed) const { return read_frame(chirps, found, state, allowed); }

    chirp_reader chirps;
    sync_state state;
    detected_frame found;
};

TEST(chirp_demodulator, prefers_the_expected_peak_to_a_stronger_one_in_a_heavy_tail)
{
    std::vector<cf32> chips(n), other(n);
    generate(chips.data(), n, upchirp_sweep(n, 1) + sweep{0, 10.0 / n, 0});
    generate(other.data(), n, upchirp_sweep(n, 1) + sweep{0, 99.0 / n, 0});
    add_scaled(other.data(), 3, chips.data(), n);
    chirp_demodulator demodulator(sf);
    demodulator.transform(chips.data());
    EXPECT_GT(demodulator.background_of(10).tail, 0.9);

    symbol_prior prior{1, 0.05F, 100};
    std::vector<float> scores(n);
    demodulator.likelihoods(prior, scores.data());
    EXPECT_EQ(index_of_largest(scores.data(), n), 99U);
    prior.tail = 0.9F;
    demodulator.likelihoods(prior, scores.data());
    EXPECT_EQ(index_of_largest(scores.data(), n), 10U);
    EXPECT_NEAR(scores[10], surprise(20, 0.9), 0.01);
}

TEST(chirp_reader, measures_errors_of_phase_and_frequency)
{
    const sent_frame sent{4, 70, 7.3};
    const scene air = scene(sf, 60).add(sent);
    on_frame at(air, sent);
    const cf32 right = at.chirps.observe(downchirp(0, n), at.state).peak;
    EXPECT_LT(magnitude(right / air.amplitude(70) - 1.F), 0.01);
    at.state.freq -= 0.1;
    const observation off = at.chirps.observe(downchirp(0, n), at.state);
    EXPECT_NEAR(12 / two_pi * (off.by_freq / off.peak).imag(), 0.1, 0.005);
}

TEST(signal_level, keeps_a_floor_in_the_noise_only_of_a_strong_frame)
{
    const signal_level weak(std::sqrt(7.F), 1), strong(100, 1);
    EXPECT_GT(weak.noise(), 1.05);
    EXPECT_NEAR(weak.true_noise(weak.noise()), 1, 0.01);
    EXPECT_NEAR(strong.true_noise(strong.noise()), strong.noise(), 0.02 * strong.noise());
}

TEST(signal_level, sees_a_tail_only_under_other_frames)
{
    chirp_demodulator& demodulator = chirp_demodulator::get(sf);
    for (const bool other : {false, true}) {
        scene air(sf, 300);
        if (other)
            air.add({150.4, 16, 0, 0, 1, 100});
        const chirp_reader chirps(air.view(), sf, 2, 0);
        signal_level level(air.amplitude(10), 1.F / n);
        std::vector<cf32> chips(n);
        int heavy = 0;
        for (long symbol = 0; symbol < 250; symbol++) {
            chirps.resample({symbol * n}, {}, chips.data());
            demodulator.transform(chips.data());
            level.see_background(demodulator.background_of(0), n);
            heavy += level.tail() > 0;
        }
        EXPECT_NEAR(heavy, other ? 100 : 0, other ? 4 : 0);
    }
}

TEST(tracking_filter, finds_a_rate_and_smooths_it_back_to_the_start)
{
    const track_model model(format_of(12), 700, phase_noise::calm);
    sync_state truth, guess;
    truth.rate = guess.rate = 0.2;
    truth.freq = 0.02;
    std::vector<measurement> history;
    for (int i = 0; i < 20; i++) {
        const sync_state reference = guess.moved_to(i);
        history.push_back(
            {{{}, reference, phasor(truth.moved_to(i).phase - reference.phase), {}, {}, 0}, 30});
    }
    const sync_state first = tracking_filter::smooth(model, history).front().state;
    EXPECT_NEAR(first.freq, 0.02, 0.003);
    EXPECT_NEAR(first.rate, 0.2, 0.001);

    // What the others say of the first phase is what a filter that runs backward predicts.
    tracking_filter backward(model, history.back().seen.reference);
    for (auto m = history.rbegin(); m != history.rend(); ++m) {
        backward.move_to(m->seen.reference.at);
        if (m + 1 != history.rend())
            backward.update(*m);
    }
    EXPECT_NEAR(tracking_filter::smooth(model, history).front().kappa / backward.kappa(), 1, 0.02);
}

TEST(preamble_track, counts_the_upchirps_and_reads_the_sync_word)
{
    frame_format format = format_of(sf);
    format.preamble = 21;
    format.sync_word = 0x5A;
    const sent_frame sent{4};
    const scene air = scene(format, 80).add(sent);
    const preamble_track track = on_frame(air, sent).preamble();
    EXPECT_EQ(track.upchirps, 21);
    EXPECT_EQ(track.sync_word, 0x5A);
}

TEST(preamble_track, does_not_count_a_preamble_that_runs_into_its_own)
{
    const sent_frame sent{12};
    const scene air = scene(sf, 80).add(sent).add({4, 22, 0, 0, 2});
    EXPECT_EQ(on_frame(air, sent).preamble().upchirps, 8);
}

TEST(true_place, is_shown_by_the_phases_of_the_symbols)
{
    const sent_frame sent{4, 25};
    const scene air = scene(sf, 80).add(sent);
    on_frame at(air, sent);
    EXPECT_TRUE(shifts_to_true_place(at.read(effort::all)).empty());
    at.chirps = {air.view(), sf, 2, std::llrint(air.origin(sent)) + 2 * 37};
    at.state.freq += 37;
    at.found.stability = phase_noise::incoherent;
    const frame_reading late = at.read(effort::all);
    EXPECT_EQ(late.decoded.received.payload, sent.payload());
    EXPECT_EQ(shifts_to_true_place(late), std::vector<int>{-37});
}

TEST(frame_reader, reads_a_frame_under_a_stronger_one)
{
    const sent_frame sent{4, 20};
    const scene air = scene(sf, 80).add(sent).add({18.3, 26, 40, 0, 2});
    const frame_reading reading = on_frame(air, sent).read(effort::lone);
    EXPECT_TRUE(reading.follower.crowded());
    EXPECT_TRUE(reading.coherent());
    EXPECT_EQ(reading.decoded.symbols, encode(sent.payload(), air.format));
}

TEST(frame_reader, stops_reading_a_frame_that_has_stopped)
{
    const sent_frame sent{4, 20, 0, 0, 1, 100, 30};
    const scene air = scene(sf, 200).add(sent);
    const on_frame at(air, sent);
    const frame_reading reading = at.read(effort::all);
    EXPECT_TRUE(reading.follower.has_skipped());
    EXPECT_EQ(reading.decoded.received.crc, crc_status::bad);
    EXPECT_FALSE(at.read(effort::to_the_end).follower.has_skipped());
}

} // namespace
} // namespace gr::lora_dts
