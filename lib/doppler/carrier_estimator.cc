// SPDX-License-Identifier: GPL-3.0-or-later
#include "doppler/estimators.h"
#include "doppler/pilot_reader.h"
#include "dsp/check.h"
#include "dsp/maths.h"
#include "waveform/chirp_demodulator.h"

namespace gr::lora_dts {
namespace {

double pilot_hz(const aligned_frame& input, const std::vector<cf32>& chips, int index, bool down,
                int padding)
{
    const size_t n = input.layout.chips;
    const size_t count = chips.size() / n;
    check_range(down ? "downchirp" : "slot", index, 0, static_cast<double>(count) - 1);
    check_range("fft_padding", padding, 1, 64);
    const double bins = pilot_reader::get(input.format.sf, padding).peak(&chips[index * n], down);
    return input.centre_hz + bins / input.format.symbol_s();
}

/// The chips of a whole frame whose timing was given, which need no resampling.
aligned_frame cut(const detected_frame& input)
{
    const frame_layout layout = layout_of(input.info);
    const cf32* origin = input.samples.data() + input.origin;
    const long downchirps_end = static_cast<long>(input.info.format.downchirps) * layout.chips;
    return {input.info.format,
            layout,
            0,
            {origin, origin + downchirps_end},
            {origin + layout.data_start, origin + layout.end()}};
}

/// The paper takes timing as known. Here it comes from the detector, as a straight line: the
/// delay and the drift that the preamble and the header showed.
aligned_frame align(const detected_frame& input)
{
    const frame_format& format = input.info.format;
    if (input.timing_known && input.oversampling == 1 && !input.info.truncated && !format.textbook)
        return cut(input);

    const sync_state found = input.sync.moved_to(0);
    sync_state timing;
    timing.delay = found.delay;
    timing.drift = found.drift;
    // This only centres the filter on the signal. Whole bins leave the FFT's grid where it was.
    timing.freq = std::rint(found.freq);

    aligned_frame result{format, layout_of(input.info), timing.freq / format.symbol_s(), {}, {}};
    const chirp_reader reader = reader_of(input);
    const size_t n = reader.chips();
    result.downchirps.resize(format.downchirps * n);
    for (int i = 0; i < format.downchirps; i++)
        reader.resample(downchirp(i, reader.chips()), timing, &result.downchirps[i * n]);
    result.slots.resize(result.layout.slots * n);
    for (int slot = 0; slot < result.layout.slots; slot++)
        reader.resample_slot(format, slot, timing, &result.slots[slot * n]);
    return result;
}

/// The levels, from the last downchirp: its peak, and its energy less that peak.
symbol_prior levels(const aligned_frame& input)
{
    const int n = input.layout.chips;
    const cf32* chips = &input.downchirps[input.downchirps.size() - n];
    chirp_demodulator& demodulator = chirp_demodulator::get(input.format.sf);
    demodulator.transform(chips, true);
    const int bin = demodulator.peak();
    const float signal = power(demodulator.bin(bin));
    return {std::sqrt(signal), demodulator.noise(bin) + signal / 100 + 1e-30F, 0};
}

} // namespace

double aligned_frame::downchirp_hz(int index, int padding) const
{
    return pilot_hz(*this, downchirps, index, true, padding);
}

double aligned_frame::midamble_hz(int slot, int padding) const
{
    return pilot_hz(*this, slots, slot, false, padding);
}

double aligned_frame::downchirp_s(int index) const { return (index + 0.5) * format.symbol_s(); }

double aligned_frame::slot_s(int slot) const
{
    return static_cast<double>(layout.slot_start(slot)) / format.bw_hz + format.symbol_s() / 2;
}

compensated_frame carrier_estimator::compensate(const detected_frame& input)
{
    aligned_frame aligned = align(input);
    const std::vector<carrier> carriers = estimate(aligned);
    if (carriers.size() != static_cast<size_t>(aligned.layout.slots))
        throw std::invalid_argument("an estimator must give one carrier for each of the frame's " +
                                    std::to_string(aligned.layout.slots) + " slots, not " +
                                    std::to_string(carriers.size()));

    const size_t n = aligned.layout.chips;
    const double bw_hz = aligned.format.bw_hz;
    // The detector has undone inverted IQ, which mirrors the carrier too.
    const double sign = aligned.format.invert_iq ? -1 : 1;
    frame_info info = input.info;
    info.estimates.resize(carriers.size());
    for (size_t slot = 0; slot < carriers.size(); slot++) {
        const carrier& each = carriers[slot];
        check_range("an estimated carrier in Hz", each.hz, -1e12, 1e12);
        check_range("an estimated rate in Hz/s", each.rate_hz_s, -1e12, 1e12);
        info.estimates[slot] = {aligned.slot_s(static_cast<int>(slot)), sign * each.hz,
                                sign * each.rate_hz_s};
        const sweep error{0, (each.hz - aligned.centre_hz) / bw_hz, each.rate_hz_s / square(bw_hz)};
        cf32* chips = &aligned.slots[slot * n];
        mix(chips, chips, n, -error.from(-static_cast<double>(n) / 2));
    }
    std::vector<symbol_prior> priors(carriers.size(), levels(aligned));
    return {std::move(info), std::move(aligned.slots), std::move(priors), true};
}

} // namespace gr::lora_dts
