// SPDX-License-Identifier: GPL-3.0-or-later
#include "track/frame_follower.h"

#include "waveform/chirp_demodulator.h"

#include <tuple>

namespace gr::lora_dts {
namespace {

// A block whose decisions were all right and at least this sure need not be measured again.
constexpr float sure_decision = 0.9F;
// Log likelihoods by which a block has lost lock: a symbol e^6 times more likely absent, a block
// hardly more likely than noise, or one far from the best symbols taken one by one.
constexpr double missing_evidence = -6;
constexpr double min_block_evidence = 3;
constexpr float max_cost_per_symbol = 3;

struct scratch {
    std::vector<cf32> chips = std::vector<cf32>(1 << max_sf);
    std::vector<float> likelihoods = std::vector<float>(1 << max_sf);
    block_decoder decoder;
};

scratch& workspace()
{
    thread_local scratch space;
    return space;
}

struct decision {
    int symbol;
    float weight;
};

} // namespace

frame_follower::frame_follower(const preamble_track& start, const frame_format& format,
                               std::optional<frame_header> header)
    : d_format(format),
      d_header(header),
      d_filter(start.filter),
      d_level(start.level),
      d_history(start.history)
{
}

block_code frame_follower::next_code() const
{
    return d_symbols == 0 ? first_block(d_format) : later_block(d_format);
}

void frame_follower::arrive(const chirp_reader& reader, int slot)
{
    if (!guided())
        return d_filter.move_to(reader.middle(data_chirp(d_format, slot, 0)));
    const guided_chirp& found = d_guide.at(slot);
    d_filter = tracking_filter(d_filter.model(), found.state);
    d_level = signal_level(found.amplitude, found.noise);
}

/// A guide has seen that the peak stands alone. What else a jump leaves there is no other frame.
bool frame_follower::see_background(const background& seen, int chips)
{
    return !guided() && d_level.see_background(seen, chips);
}

/// Leaves the slot's spectrum in the demodulator.
void frame_follower::transform(const chirp_reader& reader, int slot, compensated_frame* out)
{
    const int n = reader.chips();
    cf32* chips = out ? &out->chips[static_cast<size_t>(slot) * n] : workspace().chips.data();
    reader.resample_slot(d_format, slot, d_filter.state(), chips);
    chirp_demodulator::get(d_format.sf).transform(chips);
}

symbol_prior frame_follower::expect(int slot, compensated_frame* out) const
{
    const symbol_prior prior = d_level.prior(d_filter.kappa());
    if (out)
        out->priors[slot] = prior;
    return prior;
}

/// Gives the filter and the level a slot whose symbol is right with the chance `weight`.
void frame_follower::measure(const chirp_reader& reader, int slot, int symbol, float weight)
{
    const observation seen = reader.observe(data_chirp(d_format, slot, symbol), d_filter.state());
    const double evidence = d_level.evidence(seen.peak, d_filter.kappa());
    d_evidence += evidence;
    const double by_size = d_level.evidence(seen.peak, 0);
    d_coherence += evidence - by_size;
    d_history.push_back(
        {seen, d_level.gain() * weight * d_level.trust(seen.peak),
         static_cast<float>(d_level.disturbed_evidence(seen.peak, by_size) - evidence)});
    if (guided())
        return;
    d_filter.update(d_history.back());
    d_level.see_peak(seen.peak, weight);
}

/// Takes the next `count` symbols, as decide(position, slot) gives them, and their midambles.
template <typename Decide>
void frame_follower::walk(const chirp_reader& reader, int count, compensated_frame* out,
                          Decide decide)
{
    const frame_layout layout(d_format, 0);
    for (int position = 0; position < count; position++) {
        const int slot = layout.slot_of(d_symbols + position);
        if (slot > 0 && layout.is_midamble(slot - 1)) {
            arrive(reader, slot - 1);
            if (out) {
                transform(reader, slot - 1, out);
                expect(slot - 1, out);
            }
            measure(reader, slot - 1, 0, 1);
        }
        arrive(reader, slot);
        const decision made = decide(position, slot);
        measure(reader, slot, made.symbol, made.weight);
    }
}

void frame_follower::follow(const chirp_reader& reader, compensated_frame* out)
{
    const block_code code = next_code();
    scratch& space = workspace();
    const chirp_demodulator& demodulator = chirp_demodulator::get(code.sf);
    const auto before = std::make_tuple(d_filter, d_level, d_evidence, d_coherence);
    const size_t measured = d_history.size();
    const double evidence_before = d_evidence;

    std::array<background, 8> backgrounds{};
    float least_certainty = 1;
    walk(reader, code.symbols(), out, [&](int position, int slot) {
        const auto weigh = [&] {
            demodulator.likelihoods(expect(slot, out), space.likelihoods.data());
            space.decoder.set_symbol(code, position, space.likelihoods.data(), false);
        };
        transform(reader, slot, out);
        weigh();
        backgrounds[position] = demodulator.background_of(space.decoder.best_symbol(position));
        if (see_background(backgrounds[position], reader.chips()))
            weigh();
        d_noise_sum += backgrounds[position].noise;
        d_crowded = d_crowded || d_level.tail() > 0;
        const decision made{space.decoder.best_symbol(position), space.decoder.certainty(position)};
        least_certainty = std::min(least_certainty, made.weight);
        return made;
    });

    block_list list = space.decoder.decode();
    if (d_symbols == 0 && !d_format.implicit_header) {
        d_header = keep_valid_headers(list, d_format, d_header);
        if (d_header) {
            d_format.cr = d_header->cr;
            d_format.crc = d_header->crc;
        }
    }
    if (list[0].cost > 0 || least_certainty < sure_decision) {
        std::tie(d_filter, d_level, d_evidence, d_coherence) = before;
        d_history.resize(measured);
        const auto weight = static_cast<float>(confidence(list));
        walk(reader, code.symbols(), nullptr, [&](int position, int /*slot*/) {
            see_background(backgrounds[position], reader.chips());
            return decision{code.symbol(list[0].words, position), weight};
        });
    }
    d_evidence -= 4 * code.rows * std::log(2); // the choice of one block among all
    // Any four symbols make a block at 4/5, so one that lacks a symbol has proved nothing.
    const auto missing = std::count_if(
        d_history.begin() + static_cast<long>(measured), d_history.end(),
        [&](const measurement& m) { return d_level.evidence(m.seen.peak, 0) < missing_evidence; });
    d_locked = missing < code.cr && d_evidence - evidence_before > min_block_evidence &&
               list[0].cost < max_cost_per_symbol * static_cast<float>(code.symbols());
    d_symbols += code.symbols();
    d_blocks.push_back(std::move(list));
}

void frame_follower::skip(const chirp_reader& reader)
{
    const frame_layout layout(d_format, 0);
    const int first = layout.slot_of(d_symbols - 1) + 1;
    d_symbols += next_code().symbols();
    for (int slot = first; slot <= layout.slot_of(d_symbols - 1); slot++) {
        const chirp unknown = data_chirp(d_format, slot, 0);
        d_history.push_back(
            {{unknown, d_filter.state().moved_to(reader.middle(unknown)), {}, {}, {}, 0}});
    }
    block_list& any = d_blocks.emplace_back();
    any.push_back({});
    any.unlisted = std::ldexp(1.0, 4 * next_code().rows);
    d_locked = false;
    d_skipped += next_code().symbols();
}

void frame_follower::describe(const sync_state& at_start, frame_info& info) const
{
    double peak_power = 0, count = 1e-30;
    for (const measurement& m : d_history) {
        if (m.gain > 0) {
            peak_power += power(m.seen.peak);
            count++;
        }
    }
    const double noise = d_noise_sum / (d_symbols - d_skipped) + 1e-30;
    const double signal = std::max(peak_power / count - noise, noise / 10);
    const double symbol_s = d_format.symbol_s();
    const double sign = d_format.invert_iq ? -1 : 1;
    info.snr_db = 10 * std::log10(signal / noise / d_format.chips());
    info.level_dbfs = 10 * std::log10(signal);
    info.freq_offset_hz = sign * at_start.freq / symbol_s;
    info.freq_rate_hz_s = sign * at_start.rate / square(symbol_s);
    info.clock_ppm = -1e6 * at_start.drift / d_format.chips();
}

} // namespace gr::lora_dts
