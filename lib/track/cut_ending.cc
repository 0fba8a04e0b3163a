// SPDX-License-Identifier: GPL-3.0-or-later
#include "track/cut_ending.h"

#include "coding/block_check.h"
#include "track/jump_prior.h"
#include "waveform/chirp_demodulator.h"

#include <algorithm>
#include <numeric>
#include <set>

namespace gr::lora_dts {
namespace {

constexpr int data_words = 4;
constexpr float piece_share = 0.25F;  // of its chirp's power, in the peak of half of it
constexpr double one_peak_bins = 2.5; // pieces that are nearer have their peaks in common
// A shift is tried only if it puts the last symbol on a peak within this log likelihood of the
// best.
constexpr float peak_depth = 12;
// Under a weak symbol that is every bin, which would take over a second at SF12. Its true peak is
// among this many 98 times in 100, even at the limit.
constexpr size_t most_peaks = 128;
constexpr double guided_jump_chance = 0.05; // at any one chirp of a frame that has had jumps
constexpr double impossible = -1e30;

/// The power of each bin of one symbol, over the noise's.
using bin_powers = std::vector<float>;

/// `bin` may lie halfway between two, which then share its peak.
float power_at(const bin_powers& powers, double bin)
{
    const auto at = [&](double whole) { return powers[std::lrint(whole) & (powers.size() - 1)]; };
    return bin == std::floor(bin) ? at(bin) : at(bin - 0.5) + at(bin + 0.5) - 1;
}

/// The log likelihood of a peak of which no more is known than its mean power, as after a jump.
class peak_evidence
{
public:
    explicit peak_evidence(float mean = 0) : d_weight(mean / (1 + mean)), d_cost(std::log1p(mean))
    {
    }

    float operator()(const bin_powers& powers, double bin) const
    {
        return power_at(powers, bin) * d_weight - d_cost;
    }

private:
    float d_weight, d_cost;
};

/// A frame's last block, with one of its symbols taken as cut by a jump.
class ending
{
public:
    ending(const chirp_reader& reader, const frame_reading& reading)
        : d_reader(reader),
          d_reading(reading),
          d_format(reading.output.info.format),
          d_layout(d_format, reading.follower.symbols()),
          d_code(later_block(d_format)),
          d_check(block_check::of_last(d_format, reading.output.info.payload_bytes)),
          d_values(reading.decoded.symbols.end() - d_code.symbols(), reading.decoded.symbols.end())
    {
        float esn0 = 0;
        for (int position = 0; position < d_code.symbols(); position++) {
            const size_t slot = slot_of(position);
            const symbol_prior& prior = reading.output.priors[slot];
            esn0 = std::max(esn0, square(prior.amplitude) / prior.noise);
            const signal_level level = transform(
                position, &reading.output.chips[slot * d_layout.chips], d_powers[position]);
            const cf32 peak = chirp_demodulator::get(d_code.sf).bin(d_values[position]);
            d_steady.push_back(level.evidence(peak, prior.kappa));
            d_strongest.push_back(
                static_cast<int>(index_of_largest(d_powers[position].data(), d_layout.chips)));
            const int top = d_strongest.back();
            d_lower.push_back(top - (power_at(d_powers[position], top - 1) >
                                     power_at(d_powers[position], top + 1)));
        }
        d_whole = peak_evidence(esn0);
        d_piece = peak_evidence(piece_share * esn0);
        const bin_powers& last = d_powers[d_code.symbols() - 1];
        for_each_above(last.data(), last.size(), last[d_strongest.back()] - peak_depth,
                       [&](int bin) { d_last_peaks.push_back(bin); });
        if (d_last_peaks.size() > most_peaks) {
            std::nth_element(d_last_peaks.begin(), d_last_peaks.begin() + most_peaks,
                             d_last_peaks.end(), [&](int a, int b) { return last[a] > last[b]; });
            d_last_peaks.resize(most_peaks);
        }
    }

    /// The odds of the other payloads that pass, with the symbol of the data word `cut` in two.
    double odds(int cut)
    {
        std::set<block_words> same{{}}, others;
        for (const std::vector<int>* peaks : {&d_values, &d_strongest, &d_lower})
            for (int last = 0; last < d_layout.chips; last += d_code.step()) {
                const block_words change = change_to_fit(cut, *peaks, last);
                if (d_check.syndrome(change) == 0)
                    (d_check.is_padding(change) ? same : others).insert(change);
            }
        if (others.empty())
            return 0;

        cut_at(cut);
        const auto total = [&](const std::set<block_words>& changes, double sum) {
            for (const block_words& change : changes)
                for (const int peak : d_last_peaks)
                    for (const double bin : {peak - 0.5, peak + 0.0, peak + 0.5})
                        sum =
                            log_sum(sum, jumped(change, bin - value(change, d_code.symbols() - 1)));
            return sum;
        };
        const double chance = d_reading.follower.guided() ? guided_jump_chance : jump_chance;
        const double steady = d_guide_jump == 0
                                  ? std::accumulate(d_steady.begin() + cut, d_steady.end(), 0.0)
                                  : impossible;
        constexpr double sure = 30; // keeps the odds finite
        return std::exp(
            std::min(total(others, impossible) - total(same, steady - std::log(chance)), sure));
    }

private:
    int slot_of(int position) const
    {
        return d_layout.slot_of(d_layout.data_symbols - d_code.symbols() + position);
    }

    signal_level transform(int position, const cf32* chips, bin_powers& powers) const
    {
        chirp_demodulator& demodulator = chirp_demodulator::get(d_code.sf);
        demodulator.transform(chips);
        const signal_level level(d_reading.output.priors[slot_of(position)].amplitude,
                                 demodulator.noise(d_values[position]));
        powers.resize(d_layout.chips);
        for (int bin = 0; bin < d_layout.chips; bin++)
            powers[bin] = power(demodulator.bin(bin)) / level.noise();
        return level;
    }

    /// A guide may have a jump of its own there, which moves the second piece against the first.
    void cut_at(int cut)
    {
        d_cut = cut;
        d_before = d_after = d_powers[cut];
        if (!d_reading.follower.guided())
            return;
        std::vector<cf32> chips(d_layout.chips);
        const auto along = [&](int position, bin_powers& powers) {
            const sync_state& state =
                d_reading.track.end()[slot_of(position) - d_layout.slots].state;
            d_reader.resample_slot(d_format, slot_of(cut), state, chips.data());
            transform(cut, chips.data(), powers);
            const sync_state there =
                state.moved_to(d_reader.middle(data_chirp(d_format, slot_of(cut), 0)));
            return there.freq - there.delay;
        };
        d_guide_jump =
            static_cast<int>(std::lrint(along(cut + 1, d_after) - along(cut - 1, d_before)));
    }

    /// The change to the block that gives the last symbol the value `last`, and leaves those after
    /// the cut one as far apart as `peaks`. Parity gives the cut one.
    block_words change_to_fit(int cut, const std::vector<int>& peaks, int last) const
    {
        const auto change_at = [&](int position) {
            const int fitted = peaks[position] - peaks.back() + last + d_code.step() / 2;
            return d_code.to_word((fitted ^ d_values[position]) & (d_layout.chips - 1), position);
        };
        block_words change{};
        for (int word = cut + 1; word < data_words; word++)
            change[word] = change_at(word);
        const int parity = data_words + ((d_code.mask(data_words) >> cut & 1) ? 0 : 1);
        change[cut] = change_at(parity) ^ block_code::combine(change, d_code.mask(parity));
        return change;
    }

    int value(const block_words& change, int position) const
    {
        return d_values[position] ^ d_code.symbol(change, position);
    }

    /// The log likelihood of the symbols from the cut one on, if they were sent with `change` and
    /// the peaks after the jump lie `shift` above their values.
    double jumped(const block_words& change, double shift) const
    {
        const int cut = value(change, d_cut);
        const double size = std::abs(std::remainder(d_guide_jump + shift, d_layout.chips));
        double sum = std::log(size == 0 ? harmless_chance : one_step_chance / (2 * size));
        sum += size < one_peak_bins
                   ? std::max(d_whole(d_before, cut), d_whole(d_after, cut + shift))
                   : d_piece(d_before, cut) + d_piece(d_after, cut + shift);
        for (int later = d_cut + 1; later < d_code.symbols(); later++)
            sum += d_whole(d_powers[later], value(change, later) + shift);
        return sum;
    }

    const chirp_reader& d_reader;
    const frame_reading& d_reading;
    const frame_format& d_format;
    frame_layout d_layout;
    block_code d_code;
    block_check d_check;
    std::vector<int> d_values; ///< as they were read
    std::vector<int> d_strongest;
    std::vector<int> d_lower;     ///< the bin under each peak, if they lie between two
    std::vector<double> d_steady; ///< the log likelihood of each, with no jump
    std::array<bin_powers, 8> d_powers;
    std::vector<int> d_last_peaks;
    peak_evidence d_whole, d_piece;

    int d_cut = 0;
    bin_powers d_before, d_after; ///< of the cut symbol, along the track on each side of it
    int d_guide_jump = 0;         ///< in bins
};

} // namespace

double cut_ending_doubt(const chirp_reader& reader, const frame_reading& reading)
{
    const frame_info& info = reading.output.info;
    if (reading.decoded.received.crc != crc_status::ok ||
        later_block_count(info.format, info.payload_bytes) == 0)
        return 0;
    const frame_layout layout(info.format, reading.follower.symbols());
    const std::vector<measurement>& history = reading.follower.history();
    const int first = layout.slot_of(layout.data_symbols - later_block(info.format).symbols());
    if (!reading.follower.guided() &&
        std::all_of(history.end() - (layout.slots - first), history.end(),
                    [](const measurement& m) { return m.disturbance < 0; }))
        return 0;

    ending spectra(reader, reading);
    double odds = 0;
    for (int cut = 0; cut < data_words; cut++)
        odds += spectra.odds(cut);
    return odds / (1 + odds);
}

} // namespace gr::lora_dts
