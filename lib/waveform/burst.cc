// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/waveform.h>

#include "dsp/check.h"
#include "dsp/kernels.h"

#include <algorithm>
#include <cmath>

namespace gr::lora_dts {
namespace {

// Samples are always made in pages that start at multiples of this, so that rounding is the same
// however they are read.
constexpr size_t page = 2048;

/// Chirp `value` before its frequency folds: u^2 / 2N + (value / N - 1/2) u cycles at u chips.
sweep upchirp(int value, int chips)
{
    return {0, static_cast<double>(value) / chips - 0.5, 1.0 / chips};
}

const frame_format& validated(const frame_format& format)
{
    format.validate();
    return format;
}

} // namespace

void burst_config::validate(const frame_format& format) const
{
    check_range("sample_rate", sample_rate, format.bw_hz, 1e9);
    const double room_hz = (sample_rate - format.bw_hz) / 2;
    check_range("offset_hz, for this sample rate and bandwidth,", offset_hz, 0 - room_hz, room_hz);
    check_range("amplitude", amplitude, 0, max_amplitude);
    check_range("delay_s", delay_s, 0, 3600);
}

/// A run of chips over which the frequency is one straight line.
struct burst::segment {
    long origin; ///< the chip at which `phase` has its zero of time
    long end;
    sweep phase; ///< against chips
};

burst::burst(std::vector<uint16_t> slots, const frame_format& format, const burst_config& config)
    : d_slots(std::move(slots)),
      d_format(validated(format)),
      d_config(config),
      d_layout(format, 0),
      d_samples_per_chip(config.sample_rate / format.bw_hz),
      d_delay_samples(config.delay_s * config.sample_rate),
      d_end_chip(d_layout.data_start + static_cast<long>(d_slots.size()) * format.chips())
{
    config.validate(format);
    for (const uint16_t value : d_slots)
        check_range("a symbol's value", value, 0, format.chips() - 1);
    d_size = first_sample_at(d_end_chip);
}

uint64_t burst::first_sample_at(long chip) const
{
    // The margin keeps a boundary that falls on a sample there, whichever way it was rounded.
    const double exact =
        d_delay_samples + static_cast<double>(chip - d_layout.start) * d_samples_per_chip;
    return static_cast<uint64_t>(std::ceil(exact * (1 - 1e-15)));
}

burst::segment burst::segment_at(long chip) const
{
    const int n = d_layout.chips;
    const long slots_start = d_layout.data_start - static_cast<long>(d_layout.extra_chirps) * n;
    if (chip >= 0 && chip < slots_start) {
        const long origin = chip - chip % n;
        return {origin, std::min(origin + n, slots_start), -upchirp(0, n)};
    }

    long origin = 0;
    int value = 0;
    double start_phase = 0;
    if (chip < 0) {
        origin = chip - (chip - d_layout.start) % n;
        if (origin == -2L * n)
            value = (d_format.sync_word >> 4) * 8 % n;
        else if (origin == -n)
            value = (d_format.sync_word & 0xF) * 8 % n;
    } else {
        origin = chip - (chip - slots_start) % n;
        if (origin >= d_layout.data_start)
            value = d_slots[(origin - d_layout.data_start) / n];
        value = (value + (d_format.textbook ? 1 : 0)) % n;
        // Whole chirps end on the phase that they start on; the partial downchirp does not.
        start_phase = -upchirp(0, n).at(d_layout.partial_downchirp_chips);
    }
    const long fold = origin + n - value;
    const sweep phase = upchirp(value, n) + sweep{start_phase, chip < fold ? 0.0 : -1.0, 0};
    return {origin, chip < fold ? fold : origin + n, phase};
}

void burst::render(uint64_t first, cf32* out, size_t n) const
{
    const uint64_t last = first + n;
    uint64_t sample = std::clamp(first_sample_at(d_layout.start), first, last);
    std::fill(out, out + (sample - first), cf32(0));

    const double step = 1 / d_samples_per_chip;
    const auto chips_in = [&](uint64_t at) {
        return (static_cast<double>(at) - d_delay_samples) * step;
    };
    const sweep offset{0, d_config.offset_hz / d_config.sample_rate, 0};
    // Starts a chip early: a segment that ends before `sample` gets no samples.
    long chip = d_layout.start + std::max(0L, static_cast<long>(chips_in(sample)) - 1);
    while (sample < last) {
        const segment part = segment_at(chip);
        const uint64_t end = std::clamp(first_sample_at(part.end), sample, last);
        const sweep in_chips =
            part.phase.from(chips_in(sample) - static_cast<double>(part.origin - d_layout.start));
        const sweep chirp{in_chips.phase, in_chips.freq * step, in_chips.rate * step * step};
        generate(out + (sample - first), end - sample,
                 (d_format.invert_iq ? -chirp : chirp) + offset.from(static_cast<double>(sample)));
        sample = end;
        chip = part.end;
    }
    if (const auto amplitude = static_cast<float>(d_config.amplitude); amplitude != 1)
        std::transform(out, out + n, out, [&](cf32 x) { return amplitude * x; });
}

size_t burst::read(cf32* out, size_t n)
{
    n = std::min<uint64_t>(n, remaining());
    for (size_t done = 0; done < n;) {
        const size_t within = d_position % page;
        if (within == 0) {
            d_page.resize(std::min<uint64_t>(page, remaining()));
            render(d_position, d_page.data(), d_page.size());
        }
        const size_t count = std::min(n - done, d_page.size() - within);
        std::copy_n(&d_page[within], count, out + done);
        done += count;
        d_position += count;
    }
    return n;
}

} // namespace gr::lora_dts
