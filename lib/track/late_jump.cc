// SPDX-License-Identifier: GPL-3.0-or-later
#include "track/late_jump.h"

#include "track/jump_prior.h"
#include "waveform/chirp_demodulator.h"

#include <numeric>

namespace gr::lora_dts {
namespace {

// A jump by whole bins can turn all later phases alike, and about this share leave them as they
// were. That matters only with no CRC.
constexpr double unseen_share = 0.01;
// About the share of the wrong blocks that a jump makes which pass their parity.
constexpr double passes_parity = 0.1;
// A doubt under this decides nothing, and is not worth the search for the rivals themselves.
constexpr double least_searched_doubt = default_max_wrong_chance / 10;
// Rivals are worked out for shifts up to this. A further one all but surely fails the parity check,
// so it can have fooled only a reading that has passed over a stronger peak.
constexpr int max_shift_steps = 4;
constexpr double least_share = 3e-4; // of the odds, that is worth those rivals

/// The last symbols of a frame, by their magnitudes, to be read as if their values were shifted.
class shifted_ending
{
public:
    shifted_ending(const frame_reading& reading, int symbols)
        : d_reading(reading),
          d_code(later_block(reading.output.info.format)),
          d_chips(1 << d_code.sf),
          d_symbols(symbols),
          d_likelihoods(static_cast<size_t>(symbols) * d_chips)
    {
        const frame_layout layout(reading.output.info.format, 0);
        chirp_demodulator& demodulator = chirp_demodulator::get(d_code.sf);
        for (int i = 0; i < symbols; i++) {
            const size_t slot = layout.slot_of(reading.follower.symbols() - symbols + i);
            symbol_prior prior = reading.output.priors[slot];
            prior.kappa = 0;
            demodulator.transform(&reading.output.chips[slot * d_chips]);
            demodulator.likelihoods(prior, &d_likelihoods[static_cast<size_t>(i) * d_chips]);
        }
    }

    /// The likelihood of other payloads that pass, over the reading's own, if the values from
    /// symbol `first` on are lower than their peaks by `steps`. Half a step leaves each two values.
    double rivals(int first, double steps) const
    {
        thread_local block_decoder decoder;
        const int size = d_code.symbols();
        const auto low = static_cast<int>(std::floor(steps)) * d_code.step(),
                   high = static_cast<int>(std::ceil(steps)) * d_code.step();
        const auto shifted = [&](int symbol, int value) {
            return symbol < first ? of(symbol, value)
                                  : std::max(of(symbol, value + low), of(symbol, value + high));
        };
        std::vector<block_list> blocks = d_reading.follower.blocks();
        std::vector<float> likelihoods(d_chips);
        for (int i = first / size * size; i < d_symbols; i++) {
            for (int value = 0; value < d_chips; value += d_code.step())
                likelihoods[value] = shifted(i, value);
            decoder.set_symbol(d_code, i % size, likelihoods.data(), false);
            if (i % size == size - 1)
                blocks.end()[(i + 1 - d_symbols) / size - 1] = decoder.decode();
        }
        const decoded_frame other = decode_blocks(std::move(blocks), d_reading.output.info);
        if (other.received.crc != crc_status::ok)
            return 0;
        double lead = 0;
        for (int i = 0; i < d_symbols; i++)
            lead += shifted(i, other.symbols.end()[i - d_symbols]) -
                    of(i, d_reading.decoded.symbols.end()[i - d_symbols]);
        const bool same = other.received.payload == d_reading.decoded.received.payload;
        // What the reading's own peaks lack is in the odds of the jump already.
        return std::exp(std::min(lead, 0.0)) * (same ? other.received.wrong_chance : 1);
    }

    /// From 0 to 1, as the reading's symbols from `first` on fall short of the strongest peaks.
    double shortfall(int first) const
    {
        double cost = 0;
        for (int i = std::max(first, 0); i < d_symbols; i++)
            cost += largest(&d_likelihoods[static_cast<size_t>(i) * d_chips], d_chips) -
                    of(i, d_reading.decoded.symbols.end()[i - d_symbols]);
        return -std::expm1(-cost);
    }

private:
    float of(int symbol, int value) const
    {
        return d_likelihoods[static_cast<size_t>(symbol) * d_chips + (value & (d_chips - 1))];
    }

    const frame_reading& d_reading;
    block_code d_code;
    int d_chips;
    int d_symbols;
    std::vector<float> d_likelihoods;
};

} // namespace

std::vector<double> late_jump_odds(const frame_reading& reading)
{
    const frame_follower& follower = reading.follower;
    const frame_format& format = follower.format();
    const frame_layout layout(format, follower.symbols());
    const int later = follower.symbols() - first_block(format).symbols();
    const int count = std::min(2 * later_block(format).symbols(), later);
    const int first = follower.symbols() - count;
    if (count == 0 || reading.output.priors[layout.slot_of(first)].tail > 0)
        return {};
    std::vector<double> odds(count);
    double since = 0;
    for (int i = count - 1, slot = layout.slots - 1; i >= 0; i--) {
        for (; slot >= layout.slot_of(first + i); slot--)
            since += follower.history().end()[slot - layout.slots].disturbance;
        const double cut = std::max(follower.history().end()[slot - layout.slots].disturbance, 0.F);
        const double unseen = format.crc ? since : log_sum(since, std::log(unseen_share) + cut);
        odds[i] = jump_chance * std::exp(std::min(unseen, max_log_odds));
    }
    odds.back() = 0; // no one symbol makes a wrong block
    return odds;
}

double late_jump_doubt(const frame_reading& reading, const std::vector<double>& odds)
{
    const frame_format& format = reading.output.info.format;
    const double all = std::accumulate(odds.begin(), odds.end(), 0.0);
    const double rough = (format.crc ? crc_blind_pass : passes_parity) * all / (1 + all);
    if (reading.decoded.received.crc != crc_status::ok || rough < least_searched_doubt)
        return rough;

    const auto symbols = static_cast<int>(odds.size());
    const shifted_ending ending(reading, symbols);
    double wrong = 0;
    for (int first = 0; first < symbols; first++) {
        // The symbol before is the one that the jump has cut. In the last block, where the CRC is
        // nearly blind, that is for `cut_ending_doubt`.
        if (symbols - first >= later_block(format).symbols())
            wrong += odds[first] * crc_chance_pass * ending.shortfall(first - 1);
        for (int halves = -2 * max_shift_steps; halves <= 2 * max_shift_steps; halves++)
            if (halves != 0 && odds[first] > least_share * (1 + all))
                wrong += odds[first] * one_step_chance / std::abs(halves) *
                         ending.rivals(first, halves / 2.0);
    }
    return wrong / (wrong + 1 + harmless_chance * all);
}

} // namespace gr::lora_dts
