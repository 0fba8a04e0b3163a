// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene.h"

#include <gnuradio/lora_dts/coding.h>
#include <gnuradio/lora_dts/noise.h>
#include <gnuradio/lora_dts/waveform.h>

#include "dsp/maths.h"

#include <random>

namespace gr::lora_dts {

bytes random_bytes(unsigned seed, size_t count)
{
    std::mt19937 random(seed);
    bytes made(count);
    for (uint8_t& each : made)
        each = static_cast<uint8_t>(random());
    return made;
}

frame_format format_of(int sf)
{
    frame_format format;
    format.sf = sf;
    return format;
}

receiver_settings settings_for(int sf)
{
    receiver_settings settings;
    settings.sfs = {sf};
    return settings;
}

search_space space_for(int sf) { return {format_of(sf), 2, 40e3, 700}; }

scene::scene(const frame_format& usual, double symbols, unsigned noise_seed)
    : format(usual), samples(static_cast<size_t>(symbols * 2 * usual.chips()))
{
    gaussian_noise(noise_seed).add(samples.data(), samples.size(), 2); // 1 inside the bandwidth
}

float scene::amplitude(double esn0_db) const
{
    return static_cast<float>(std::sqrt(std::pow(10, esn0_db / 10) / format.chips()));
}

double scene::origin(const sent_frame& frame) const
{
    return (frame.start_symbols + format.preamble + 2) * 2 * format.chips();
}

scene& scene::add(const sent_frame& frame) { return add(frame, format); }

scene& scene::add(const sent_frame& frame, const frame_format& other)
{
    return add_symbols(frame, other,
                       insert_midambles(encode(frame.payload(), other), other.midamble_interval));
}

scene& scene::add_symbols(const sent_frame& frame, const frame_format& other,
                          const std::vector<uint16_t>& symbols)
{
    const double start = frame.start_symbols * 2 * format.chips();
    const auto first = static_cast<size_t>(start);
    burst source(symbols, other,
                 {scene_rate, frame.bins / format.symbol_s(), amplitude(frame.esn0_db),
                  (start - static_cast<double>(first)) / scene_rate});
    std::vector<cf32> made(std::min<double>(source.size(), frame.kept_symbols * 2 * other.chips()));
    source.read(made.data(), made.size());
    add_scaled(made.data(), phasor(frame.phase), &samples.at(first),
               std::min(made.size(), samples.size() - first));
    return *this;
}

std::multiset<bytes> reception::good() const
{
    std::multiset<bytes> found;
    for (const frame& each : frames)
        if (each.crc != crc_status::bad)
            found.insert(each.payload);
    return found;
}

long reception::logged(const std::string& words) const
{
    return std::count_if(log.begin(), log.end(), [&](const std::string& line) {
        return line.find(words) != std::string::npos;
    });
}

reception receive(const std::vector<cf32>& samples, receiver_settings settings)
{
    reception result;
    settings.log = [&](const std::string& line) { result.log.push_back(line); };
    receive_chain chain(settings, make_estimator("tracking"));
    result.frames = chain.push(samples.data(), samples.size());
    for (frame& each : chain.finish())
        result.frames.push_back(std::move(each));
    result.counts = chain.statistics();
    return result;
}

reception receive(const scene& air, bool cancel)
{
    receiver_settings settings = settings_for(air.format.sf);
    settings.cancel = cancel;
    settings.midamble_interval = air.format.midamble_interval;
    return receive(air.samples, settings);
}

std::multiset<bytes> payloads(const std::vector<sent_frame>& frames)
{
    std::multiset<bytes> all;
    for (const sent_frame& each : frames)
        all.insert(each.payload());
    return all;
}

std::vector<sent_frame> crowd(const frame_format& format, double load, double symbols,
                              double weakest_db, unsigned seed)
{
    std::mt19937 random(seed);
    const auto uniform = [&] { return (static_cast<double>(random()) + 0.5) / 0x1p32; };
    const double gap = time_on_air_s(format, 15) / format.symbol_s() / load;
    std::vector<sent_frame> frames;
    for (double at = 0; (at -= gap * std::log(uniform())) < symbols;)
        frames.push_back({at, weakest_db + 8 * uniform(), (uniform() - 0.5) * 0.3 * format.chips(),
                          uniform(), static_cast<unsigned>(random())});
    return frames;
}

} // namespace gr::lora_dts
