// SPDX-License-Identifier: GPL-3.0-or-later
// The whole receiver, with its cancellation. Random samples never hold a preamble, so the input
// is read as a scene: frames, tones, noise and wild samples, laid over each other.
#include <gnuradio/lora_dts/coding.h>
#include <gnuradio/lora_dts/receive.h>
#include <gnuradio/lora_dts/waveform.h>

#include "harness.h"

#include <cmath>
#include <random>

using namespace gr::lora_dts;

namespace {

constexpr size_t max_samples = 300'000;

detector_settings any_settings(FuzzedDataProvider& input, const frame_format& format, int bytes)
{
    detector_settings settings;
    settings.sfs = {format.sf};
    if (input.ConsumeBool())
        settings.sfs.push_back(format.sf == min_sf ? min_sf + 1 : format.sf - 1);
    settings.bw_hz = format.bw_hz;
    settings.sample_rate =
        format.bw_hz * input.PickValueInArray({2.0, 1.0, 1.1, 3.7, 8.0, 9.6, 21.0});
    settings.offset_hz =
        (settings.sample_rate - format.bw_hz) * input.PickValueInArray({0.0, 0.2, -0.5});
    settings.implicit_bytes = format.implicit_header ? bytes : 0;
    if (format.implicit_header && format.crc && input.ConsumeBool())
        settings.implicit_bytes = unknown_length;
    settings.cr = format.cr;
    settings.crc = format.crc;
    settings.sx127x_sf6 = format.sx127x_sf6;
    settings.downchirps = format.downchirps;
    settings.midamble_interval = format.midamble_interval;
    if (input.ConsumeBool())
        settings.invert_iq.reset();
    if (input.ConsumeBool())
        settings.ldro = input.ConsumeBool();
    if (input.ConsumeBool())
        settings.preamble = input.ConsumeIntegralInRange(min_preamble, 200);
    if (input.ConsumeBool())
        settings.sync_word = input.ConsumeIntegral<uint8_t>();
    if (input.ConsumeBool())
        settings.freq_hz = input.PickValueInArray({437e6, 2.4e9, 1e3});
    if (input.ConsumeBool())
        settings.max_offset_hz = format.bw_hz * input.PickValueInArray({0.5, 0.0, 0.01});
    if (input.ConsumeBool())
        settings.max_rate_hz_s = input.PickValueInArray({0.0, 50.0, 1e5});
    return settings;
}

std::vector<cf32> any_frame(FuzzedDataProvider& input, frame_format format,
                            const detector_settings& settings, const std::vector<uint8_t>& payload)
{
    format.preamble = input.PickValueInArray({8, 6, 17, 150});
    format.sync_word = input.ConsumeIntegral<uint8_t>();
    format.invert_iq = input.ConsumeIntegralInRange(0, 7) == 7;
    format.textbook = input.ConsumeBool();
    std::vector<uint16_t> symbols = encode(payload, format);
    damage(input, symbols, format.chips());
    burst source(insert_midambles(symbols, format.midamble_interval), format,
                 {settings.sample_rate, settings.offset_hz});
    std::vector<cf32> samples(std::min<uint64_t>(source.size(), max_samples));
    source.read(samples.data(), samples.size());
    return samples;
}

/// Adds `part` at some place, level, frequency and Doppler rate, and perhaps cut short.
void add(FuzzedDataProvider& input, const std::vector<cf32>& part, std::vector<cf32>& scene)
{
    const size_t start = scene.size() * input.ConsumeIntegral<uint8_t>() / 200;
    const size_t kept = part.size() - part.size() * input.ConsumeIntegral<uint8_t>() / 256;
    const double level =
        input.PickValueInArray({1.0, 0.3, 0.1, 3.0, 100.0, 1e-6, 1e-22, 1e5, 1e18});
    const double freq = input.ConsumeIntegral<int8_t>() / 700.0;
    const double rate = input.ConsumeIntegral<int8_t>() * 1e-9;
    scene.resize(std::min(std::max(scene.size(), start + kept), max_samples));
    for (size_t i = 0; i < kept && start + i < scene.size(); i++)
        scene[start + i] += part[i] * cf32(std::polar(level, 2 * M_PI * (freq + rate * i) * i));
}

std::vector<cf32> any_scene(FuzzedDataProvider& input, const frame_format& format,
                            const detector_settings& settings, const std::vector<uint8_t>& payload)
{
    std::vector<cf32> scene;
    std::mt19937 random;
    std::normal_distribution<float> normal;
    for (int count = 0; count < 6 && (count == 0 || input.remaining_bytes() > 0); count++) {
        enum { lora, tone, noise, wild };
        const int kind = input.ConsumeIntegralInRange<int>(lora, wild);
        std::vector<cf32> part(input.ConsumeIntegral<uint16_t>(), 1);
        if (kind == wild) {
            const size_t at = scene.size() * input.ConsumeIntegral<uint8_t>() / 256;
            const cf32 value{any_float(input), any_float(input)};
            std::fill_n(scene.begin() + at, std::min(part.size(), scene.size() - at), value);
            continue;
        }
        if (kind == lora)
            part = any_frame(input, format, settings, payload);
        if (kind == noise)
            std::generate(part.begin(), part.end(), [&] {
                return cf32{normal(random), normal(random)};
            });
        add(input, part, scene);
    }
    return scene;
}

std::vector<frame> receive(const detector_settings& settings, const std::string& estimator,
                           const std::vector<cf32>& scene, size_t piece)
{
    receive_chain chain(settings, make_estimator(estimator));
    std::vector<frame> frames;
    for (size_t done = 0; done < scene.size(); done += piece)
        for (frame& each : chain.push(&scene[done], std::min(piece, scene.size() - done)))
            frames.push_back(std::move(each));
    for (frame& each : chain.finish())
        frames.push_back(std::move(each));
    return frames;
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    FuzzedDataProvider input(data, size);
    frame_format format = any_format(input);
    const std::string estimator = input.PickValueInArray(
        {"tracking", "tracking", "none", "point", "linear", "midamble-point", "midamble-linear"});
    format.downchirps = default_downchirps(estimator);
    format.midamble_interval = default_midamble_interval(estimator, format.sf);
    if (input.ConsumeBool()) {
        format.downchirps = input.ConsumeIntegralInRange(2, 16);
        format.midamble_interval = input.ConsumeIntegralInRange(1, 40);
    }
    const std::vector<uint8_t> payload = any_payload(input, 24);
    const auto settings = any_settings(input, format, static_cast<int>(payload.size()));
    const size_t piece = input.PickValueInArray({0, 0, 0, 1, 333, 4096});
    const std::vector<cf32> scene = any_scene(input, format, settings, payload);

    // The settings are valid, so no samples may make the chain throw.
    const std::vector<frame> frames = receive(settings, estimator, scene, max_samples);
    for (const frame& each : frames) {
        const frame_info& info = each.info;
        require(static_cast<int>(each.payload.size()) == info.payload_bytes, "stated length");
        for (const double value : {info.time_s, info.snr_db, info.level_dbfs, info.freq_offset_hz,
                                   info.freq_rate_hz_s, info.clock_ppm})
            require(std::isfinite(value), "measurements are finite");
    }
    if (piece > 0) {
        const std::vector<frame> again = receive(settings, estimator, scene, piece);
        const auto same = [](const frame& a, const frame& b) {
            return a.payload == b.payload && a.crc == b.crc && a.info.time_s == b.info.time_s;
        };
        require(std::equal(frames.begin(), frames.end(), again.begin(), again.end(), same),
                "how the stream is cut changes nothing");
    }
    return 0;
}
