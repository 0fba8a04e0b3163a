// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene.h"

#include <gnuradio/lora_dts/coding.h>
#include <gnuradio/lora_dts/noise.h>
#include <gnuradio/lora_dts/report.h>
#include <gnuradio/lora_dts/scan.h>
#include <gnuradio/lora_dts/waveform.h>

#include "dsp/maths.h"
#include "scan/slope_search.h"

#include <random>

namespace gr::lora_dts {
namespace {

constexpr double rate = 600e3;

/// Noise with a power of 1, and frames in it.
struct band {
    explicit band(double length_s) : samples(static_cast<size_t>(length_s * rate))
    {
        gaussian_noise(7).add(samples.data(), samples.size(), 1);
    }

    band& add(int sf, double bw_hz, double offset_hz, double start_s, double esn0_db,
              bool inverted = false)
    {
        frame_format format = format_of(sf);
        format.bw_hz = bw_hz;
        format.invert_iq = inverted;
        const bytes payload = random_bytes(static_cast<unsigned>(sent.size()), 8);
        sent.insert(payload);
        const double power = std::pow(10, esn0_db / 10) / format.chips() * bw_hz / rate;
        burst source(encode(payload, format), format, {rate, offset_hz, std::sqrt(power), start_s});
        std::vector<cf32> made(source.size());
        source.read(made.data(), made.size());
        add_scaled(made.data(), 1, samples.data(), std::min(made.size(), samples.size()));
        return *this;
    }

    std::vector<cf32> samples;
    std::multiset<bytes> sent;
};

scan_settings usual()
{
    scan_settings settings;
    settings.receiver.sample_rate = rate;
    return settings;
}

reception scan(const band& air, const scan_settings& settings = usual(), size_t piece = 1 << 30)
{
    scanner all(settings);
    reception result;
    for (size_t done = 0; done < air.samples.size(); done += piece)
        for (frame& each : all.push(&air.samples[done], std::min(piece, air.samples.size() - done)))
            result.frames.push_back(std::move(each));
    for (frame& each : all.finish())
        result.frames.push_back(std::move(each));
    result.counts = all.statistics();
    return result;
}

/// What the search of SF7 at 62.5 kHz, SF9 at 125 kHz and SF11 at 250 kHz sights.
std::vector<sighted_preamble> sightings(const band& air, bool inverted)
{
    const family_plan plan = plan_scan(usual()).at(0);
    const double chirp_hz_s = (inverted ? -1 : 1) * 62.5e3 * 62.5e3 / 128;
    const auto shared = std::find_if(plan.searches.begin(), plan.searches.end(), [&](auto& each) {
        return std::abs(each.chirp_hz_s - chirp_hz_s) < 1;
    });
    band_spectra spectra(plan, rate);
    std::deque<white_stream> streams;
    slope_search search(plan, *shared, spectra, streams);
    for (int i = 0, blocks = spectra.add(air.samples.data(), air.samples.size()); i < blocks; i++)
        spectra.transform(i);
    for (white_stream& each : streams)
        each.advance();
    search.advance();
    return search.take_found();
}

TEST(slope_search, of_formats_with_one_slope_the_true_one_fits_best_at_its_carrier)
{
    for (const int step : {0, 1, 2}) {
        for (const double late : {0.0, 0.2, 0.37}) {
            const int sf = 7 + 2 * step;
            const double bw_hz = 62.5e3 * (1 << step), symbol_s = (1 << sf) / bw_hz;
            const bool inverted = late > 0.3;
            const std::vector<sighted_preamble> found = sightings(
                band(0.2).add(sf, bw_hz, -77e3, (4 + late) * symbol_s, 18, inverted), inverted);
            ASSERT_FALSE(found.empty());
            const auto best = std::max_element(
                found.begin(), found.end(), [](auto& a, auto& b) { return a.energy < b.energy; });
            EXPECT_EQ(best->format.sf, sf);
            EXPECT_NEAR(best->carrier_hz, -77e3, bw_hz / 10);
        }
    }
}

TEST(slope_search, takes_a_long_preamble_for_no_slower_format)
{
    frame_format format = format_of(7);
    format.bw_hz = 62.5e3;
    format.preamble = 200;
    band air(0.2);
    std::vector<cf32> chirps(air.samples.size());
    burst({}, format, {rate, 50e3, 0.3}).read(chirps.data(), chirps.size());
    add_scaled(chirps.data(), 1, air.samples.data(), chirps.size());
    const std::vector<sighted_preamble> found = sightings(air, false);
    EXPECT_GT(found.size(), 10U);
    for (const sighted_preamble& each : found)
        EXPECT_EQ(each.format.sf, 7);
}

TEST(scanner, finds_weak_frames_at_once_with_their_true_places)
{
    band air(0.5);
    air.add(7, 62.5e3, -250e3, 0, 12).add(10, 125e3, -100.5e3, 0.03, 13, true);
    air.add(9, 250e3, 170e3, 0.1, 12.5).add(7, 500e3, 20e3, 0.4, 12);
    const reception heard = scan(air);
    EXPECT_EQ(heard.good(), air.sent);
    ASSERT_EQ(heard.frames.size(), 4U);
    const frame_info& info = heard.frames[2].info;
    EXPECT_TRUE(info.format.invert_iq);
    EXPECT_NEAR(info.time_s, 0.03 + 10 * 1024 / 125e3, 1e-5);
    EXPECT_NEAR(info.stream.offset_hz + info.freq_offset_hz, -100.5e3, 50);
    EXPECT_NEAR(info.snr_db, 13 - 30.1, 1);
}

TEST(scanner, neither_cuts_nor_threads_change_anything)
{
    band air(0.3);
    air.add(8, 125e3, 100e3, 0.02, 50).add(8, 125e3, -60e3, 0.03, 11).add(7, 250e3, 0, 0.2, 9);
    std::vector<std::vector<report>> runs;
    for (const auto& [threads, piece] : {std::pair{1, 1 << 30}, std::pair{4, 997}}) {
        scan_settings settings = usual();
        settings.threads = threads;
        runs.emplace_back();
        for (const frame& each : scan(air, settings, piece).frames)
            runs.back().push_back(describe(each));
    }
    EXPECT_GE(runs[0].size(), 2U);
    EXPECT_EQ(runs[0], runs[1]);
}

TEST(scanner, a_strong_frame_comes_once_and_leaves_its_weak_neighbour)
{
    band air(0.35);
    air.add(9, 125e3, 90e3, 0.02, 60).add(9, 125e3, -60e3, 0.05, 14);
    const reception heard = scan(air);
    EXPECT_EQ(heard.good(), air.sent);
    EXPECT_EQ(heard.bad(), 0U);
}

TEST(scanner, a_strong_slow_frame_is_measured_on_the_samples_as_they_came)
{
    scan_settings settings = usual();
    settings.bws_hz = {62.5e3};
    settings.receiver.sfs = {12};
    const reception heard = scan(band(2.2).add(12, 62.5e3, 90e3, 0.1, 46), settings);
    ASSERT_EQ(heard.frames.size(), 1U);
    EXPECT_NEAR(heard.frames[0].info.snr_db, 46 - 36.1, 0.5);
}

TEST(scanner, reads_a_frame_through_fsk_that_starts_after_its_header)
{
    band air(0.3);
    air.add(9, 125e3, 50e3, 0.02, 14);
    double phase = 0;
    for (size_t i = 0; i < 30000; i++) {
        phase += (70e3 + (i / 125 % 3 == 0 ? 2400 : -2400)) / rate;
        air.samples[66000 + i] += 5.F * phasor(phase);
    }
    EXPECT_EQ(scan(air).good(), air.sent);
    receiver_settings told = settings_for(9);
    told.sample_rate = rate;
    told.offset_hz = 50e3;
    EXPECT_TRUE(receive(air.samples, told).good().empty());
}

TEST(scanner, reports_only_the_carriers_that_it_was_asked_for)
{
    band air(0.1);
    air.add(7, 125e3, 100e3, 0.01, 20);
    scan_settings settings = usual();
    settings.high_hz = 99e3;
    EXPECT_TRUE(scan(air, settings).frames.empty());
    settings.high_hz.reset();
    settings.channel_hz = 90e3;
    const reception heard = scan(air, settings);
    ASSERT_EQ(heard.frames.size(), 1U);
    EXPECT_NEAR(heard.frames[0].info.freq_offset_hz, 10e3, 100);
}

TEST(scanner, survives_silence_and_samples_that_are_not_numbers)
{
    band air(0.2);
    air.add(7, 125e3, 100e3, 0.12, 20);
    std::fill_n(air.samples.begin(), 30000, cf32());
    air.samples[40000] = std::nanf("");
    air.samples[80000] = HUGE_VALF;
    const reception heard = scan(air);
    EXPECT_EQ(heard.good(), air.sent);
    EXPECT_EQ(heard.counts.bad_samples, 2U);
    EXPECT_TRUE(scan(band(0)).frames.empty());
}

TEST(scanner, finds_a_frame_at_any_rate_bandwidth_and_range)
{
    std::mt19937 random(1 + GTEST_FLAG_GET(random_seed));
    const auto between = [&](double low, double high) {
        return low + (high - low) * static_cast<double>(random()) / 0x1p32;
    };
    for (unsigned trial = 0; trial < 60; trial++) {
        frame_format format = format_of(5 + static_cast<int>(random() % 5));
        format.bw_hz = std::exp(between(std::log(7.8e3), std::log(2e6)));
        format.invert_iq = random() % 2;
        format.preamble = trial % 4 == 0 ? static_cast<int>(between(6, 90)) : 8;
        scan_settings settings;
        const double sample_rate = format.bw_hz * std::exp(between(0, 3));
        settings.receiver.sample_rate = sample_rate;
        settings.receiver.sfs = {format.sf, 5 + static_cast<int>(random() % 5)};
        settings.bws_hz = {format.bw_hz, format.bw_hz / std::exp2(random() % 3), format.bw_hz / 3};
        const double offset_hz = between(-0.5, 0.5) * (sample_rate - format.bw_hz);
        if (trial % 2) {
            settings.low_hz = offset_hz - between(0.02, 0.4) * format.bw_hz;
            settings.high_hz = offset_hz + between(0.02, 0.4) * format.bw_hz;
        }
        const bytes payload = random_bytes(trial, 5);
        const double esn0_db = between(15, 45), delay_s = between(0, 30) * format.symbol_s();
        burst source(encode(payload, format), format, {sample_rate, offset_hz, 1, delay_s});
        band air(0);
        air.samples.resize(source.size());
        source.read(air.samples.data(), air.samples.size());
        gaussian_noise(trial).add(air.samples.data(), air.samples.size(),
                                  sample_rate * format.symbol_s() / std::pow(10, esn0_db / 10));
        const reception heard = scan(air, settings);
        EXPECT_EQ(heard.good(), std::multiset{payload})
            << "trial " << trial << ": SF" << format.sf << ", " << format.bw_hz << " Hz at "
            << offset_hz << " in " << sample_rate << ", " << esn0_db << " dB";
    }
}

TEST(scanner, a_frame_that_the_input_cuts_is_marked)
{
    const reception heard = scan(band(0.11).add(9, 125e3, 0, 0.01, 20));
    ASSERT_EQ(heard.frames.size(), 1U);
    EXPECT_TRUE(heard.frames[0].info.truncated);
}

} // namespace
} // namespace gr::lora_dts
