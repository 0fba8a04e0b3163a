// SPDX-License-Identifier: GPL-3.0-or-later
#include "track/cut_ending.h"

#include "coding/wrong_chance.h"
#include "track/jump_prior.h"
#include "waveform/chirp_demodulator.h"

namespace gr::lora_dts {
namespace {

constexpr int last_word = 3;
constexpr float piece_share = 0.25F; // of its chirp's power, in the peak of half of it
// A shift is tried only if it puts the last symbol on a peak within this log likelihood of the
// best.
constexpr float peak_depth = 12;
constexpr double guided_jump_chance = 0.05; // at any one chirp of a frame that has had jumps
constexpr double impossible = -1e30;

/// The log likelihood that a bin holds a peak of any phase, whose power over the noise's is
/// `expected` on average. After a jump no more is known of it.
float any_peak(float over_noise, float expected)
{
    return over_noise * expected / (1 + expected) - std::log1p(expected);
}

/// The spectra of a frame from its last data word's symbol on.
class ending
{
public:
    ending(const chirp_reader& reader, const frame_reading& reading)
        : d_code(later_block(reading.output.info.format)), d_chips(1 << d_code.sf)
    {
        const frame_format& format = reading.output.info.format;
        const frame_layout layout(format, reading.follower.symbols());
        chirp_demodulator& demodulator = chirp_demodulator::get(d_code.sf);
        const int first = reading.follower.symbols() - d_code.symbols();
        const sync_state& before =
            reading.track.end()[layout.slot_of(first + last_word - 1) - layout.slots].state;
        std::vector<cf32> unmoved(d_chips);
        for (int position = 0; position < d_code.symbols(); position++) {
            const int slot = layout.slot_of(first + position);
            const symbol_prior& prior = reading.output.priors[slot];
            d_esn0 = std::max(d_esn0, square(prior.amplitude) / prior.noise);
            if (position < last_word)
                continue;
            const int value = reading.decoded.symbols[first + position];
            const cf32* chips = &reading.output.chips[static_cast<size_t>(slot) * d_chips];
            if (reading.follower.guided()) { // Its own jump here is what is in question.
                reader.resample_slot(format, slot, before, unmoved.data());
                chips = unmoved.data();
            }
            demodulator.transform(chips);
            const signal_level level(prior.amplitude, demodulator.noise(value));
            d_steady += level.evidence(demodulator.bin(value), prior.kappa);
            symbol& next = d_symbols.emplace_back(symbol{position, value, {}});
            next.powers.resize(d_chips);
            for (int bin = 0; bin < d_chips; bin++)
                next.powers[bin] = power(demodulator.bin(bin)) / level.noise();
        }
        const std::vector<float>& last = d_symbols.back().powers;
        const float least = largest(last.data(), last.size()) - peak_depth;
        for (int bin = 0; bin < d_chips; bin++)
            if (last[bin] >= least)
                d_last_peaks.push_back(bin);
    }

    /// The log likelihood of the symbols as they were read, with no jump.
    double steady() const { return d_steady; }

    /// The same with a jump, if the last word that was sent differs from that read by `change`.
    double jumped(unsigned change) const
    {
        double sum = impossible;
        for (const int peak : d_last_peaks) {
            const int shift = static_cast<int>(
                std::remainder(peak - d_symbols.back().value_with(d_code, change), d_chips));
            sum = log_sum(sum, shifted(change, shift));
        }
        return sum;
    }

private:
    struct symbol {
        int position;
        int value;
        std::vector<float> powers; ///< of each bin, over the noise's

        int value_with(const block_code& code, unsigned change) const
        {
            const bool changes = code.mask(position) >> last_word & 1;
            return value ^ (changes ? code.to_symbol(change, position) : 0);
        }
    };

    double shifted(unsigned change, int shift) const
    {
        const auto peak = [&](const symbol& each, int above, float share) {
            const int bin = (each.value_with(d_code, change) + above) & (d_chips - 1);
            return any_peak(each.powers[bin], share * d_esn0);
        };
        const symbol& cut = d_symbols.front();
        double sum = shift == 0 ? std::log(harmless_chance) + peak(cut, 0, 1)
                                : std::log(one_step_chance / std::abs(shift)) +
                                      peak(cut, 0, piece_share) + peak(cut, shift, piece_share);
        for (auto later = d_symbols.begin() + 1; later != d_symbols.end(); ++later)
            sum += peak(*later, shift, 1);
        return sum;
    }

    block_code d_code;
    int d_chips;
    float d_esn0 = 0;
    double d_steady = 0;
    std::vector<symbol> d_symbols;
    std::vector<int> d_last_peaks;
};

} // namespace

double cut_ending_doubt(const chirp_reader& reader, const frame_reading& reading)
{
    const frame_info& info = reading.output.info;
    if (reading.decoded.received.crc != crc_status::ok ||
        later_block_count(info.format, info.payload_bytes) == 0)
        return 0;
    const std::vector<last_word_change> changes = unseen_changes(info.format, info.payload_bytes);
    if (changes.empty())
        return 0;

    const ending spectra(reader, reading);
    const double chance = reading.follower.guided() ? guided_jump_chance : jump_chance;
    double own = log_sum(spectra.jumped(0), spectra.steady() - std::log(chance));
    double others = impossible;
    for (const last_word_change& change : changes) {
        double& sum = change.only_padding ? own : others;
        sum = log_sum(sum, spectra.jumped(change.bits));
    }
    return std::exp(others - log_sum(own, others));
}

} // namespace gr::lora_dts
