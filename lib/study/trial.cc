// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/trial.h>

#include <gnuradio/lora_dts/coding.h>
#include <gnuradio/lora_dts/waveform.h>

#include "coding/frame_decoder.h"
#include "dsp/check.h"
#include "dsp/kernels.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <mutex>

namespace gr::lora_dts {
namespace {

constexpr size_t page = 2048; // stays in the first-level cache between modulator and channel

/// SplitMix64 (Steele et al., 2014). Unlike <random>, it costs nothing to seed and gives the same
/// numbers with every standard library.
class random_bits
{
public:
    explicit random_bits(uint64_t state) : d_state(state) {}

    uint64_t next()
    {
        uint64_t z = d_state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
    double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }

private:
    uint64_t d_state;
};

/// glibc gives freed memory back to the kernel past twice the largest block that it has seen freed,
/// so every frame's buffers would be faulted in again: 40 % of the time at SF12. This shows it a
/// large block, which is never touched.
void keep_freed_buffers()
{
    void* volatile block = std::malloc(24 << 20);
    std::free(block);
}

/// What a receiver would be told: the format, and nothing of the orbit.
detector_settings listen_for(const trial_config& config)
{
    const frame_format& format = config.format;
    detector_settings settings;
    settings.sfs = {format.sf};
    settings.bw_hz = format.bw_hz;
    settings.freq_hz = config.freq_hz;
    settings.invert_iq = format.invert_iq;
    settings.ldro = format.uses_ldro();
    settings.implicit_bytes = format.implicit_header ? config.payload_bytes : 0;
    settings.cr = format.cr;
    settings.crc = format.crc;
    settings.downchirps = format.downchirps;
    settings.midamble_interval = format.midamble_interval;
    settings.sx127x_sf6 = format.sx127x_sf6;
    return settings;
}

/// Samples per chip that hold the signal wherever Doppler and the crystal put it.
double oversampling_for(const trial_config& config)
{
    const double shift_hz = std::abs(config.path.doppler_hz(config.start_s, config.freq_hz)) +
                            std::abs(config.clock_ppm) * 1e-6 * config.freq_hz;
    const double needed = std::ceil(1.1 + 2 * shift_hz / config.format.bw_hz);
    check_range("the samples per chip that this shift and bandwidth need", needed, 2, 32);
    return needed;
}

int count_errors(const std::vector<uint16_t>& sent, const std::vector<uint16_t>& heard,
                 const frame_format& format)
{
    const int step = format.uses_ldro() ? 4 : 1;
    int errors = 0;
    for (size_t i = 0; i < sent.size(); i++)
        errors += ((heard[i] - sent[i] + step / 2) & (format.chips() - 1)) >= step;
    return errors;
}

} // namespace

trial::trial(const trial_config& config)
    : d_config(config), d_listening(listen_for(config)), d_page(page)
{
    static std::once_flag once;
    std::call_once(once, keep_freed_buffers);
    config.format.validate();
    check_range("payload_bytes", config.payload_bytes, 1, max_payload_bytes);
    if (!config.physical && config.clock_ppm != 0)
        throw std::invalid_argument("clock_ppm needs the physical model: the paper's has no clock");
    d_channel.sample_rate = d_channel.bw_hz = config.format.bw_hz;
    d_channel.freq_hz = config.freq_hz;
    d_channel.path = config.path;
    d_channel.start_s = config.start_s;
    d_channel.stretch = config.physical;
    d_channel.clock_ppm = config.clock_ppm;
    d_channel.snr_db = config.snr_db;
    d_channel.validate();
    if (config.physical) {
        d_listening.sample_rate = d_channel.sample_rate *= oversampling_for(config);
        d_listening.validate();
    }
}

std::vector<cf32> trial::transmit(const std::vector<uint16_t>& symbols, double lead_s,
                                  double tail_s, uint64_t noise_seed)
{
    const frame_format& format = d_config.format;
    burst source(insert_midambles(symbols, format.midamble_interval), format,
                 {d_channel.sample_rate, 0, 1, lead_s});
    d_channel.start_s = d_config.start_s - lead_s;
    d_channel.seed = noise_seed;
    channel air(d_channel);

    const std::vector<cf32> tail(static_cast<size_t>(tail_s * d_channel.sample_rate));
    std::vector<cf32> samples;
    samples.reserve(source.size() + source.size() / 1000 + tail.size() + page);
    while (const size_t count = source.read(d_page.data(), page))
        air.push(d_page.data(), count, samples);
    air.push(tail.data(), tail.size(), samples);
    air.finish(samples);
    return samples;
}

std::vector<detected_frame> trial::detect(std::vector<cf32> samples) const
{
    std::vector<detected_frame> found;
    if (!d_config.physical) {
        found.push_back(with_known_timing(std::move(samples), d_config.format,
                                          d_config.payload_bytes, d_listening.search_rate_hz_s()));
        return found;
    }
    detector listener(d_listening);
    found = listener.push(samples.data(), samples.size());
    for (detected_frame& last : listener.finish())
        found.push_back(std::move(last));
    return found;
}

trial_outcome trial::send(estimator& doppler, uint64_t seed, uint64_t index)
{
    random_bits random(random_bits(random_bits(seed).next() + index).next());
    const frame_format& format = d_config.format;
    std::vector<uint8_t> payload(d_config.payload_bytes);
    std::generate(payload.begin(), payload.end(), [&] { return random.next() >> 56; });
    const std::vector<uint16_t> symbols = encode(payload, format);

    const double margin_s = d_config.physical ? format.symbol_s() : 0;
    const double lead_s = (3 + 2 * random.uniform()) * margin_s;
    std::vector<cf32> samples = transmit(symbols, lead_s, 2 * margin_s, random.next());
    if (d_config.physical)
        mix(samples.data(), samples.data(), samples.size(), {random.uniform(), 0, 0});

    trial_outcome outcome{static_cast<int32_t>(symbols.size()), true, true};
    for (const detected_frame& found : detect(std::move(samples))) {
        const frame_format& heard = found.info.format;
        if (found.info.payload_bytes != d_config.payload_bytes || heard.cr != format.cr ||
            heard.crc != format.crc)
            continue;
        const soft_frame soft = demodulate(doppler.compensate(found));
        // The paper counts every right payload, however unsure of it the decoder was.
        const frame decoded = d_config.physical ? decode(soft) : decode_unweighed(soft);
        outcome = {count_errors(symbols, strongest_symbols(soft), format),
                   decoded.crc == crc_status::bad || decoded.payload != payload, false};
        if (!outcome.lost)
            break;
    }
    return outcome;
}

} // namespace gr::lora_dts
