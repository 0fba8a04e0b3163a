// SPDX-License-Identifier: GPL-3.0-or-later
#include "track/frame_reader.h"

#include <gnuradio/lora_dts/demodulate.h>

#include "track/cut_ending.h"
#include "track/half_step.h"
#include "track/jump_reader.h"
#include "track/late_jump.h"

namespace gr::lora_dts {
namespace {

// A second reading is given up after this many blocks in a row with no lock, or once its log
// likelihood is this far behind the first's.
constexpr int max_unlocked_blocks = 2;
constexpr double max_lag = 20;
constexpr double max_lag_per_symbol = 2;
// After this many in a row a frame has stopped, or its track is lost.
constexpr int hopeless_blocks = 4;
// With the right form and a steady phase, each symbol gains over 1 from its phase.
constexpr double min_coherence_per_symbol = 0.7;
// No one phase proves more: a burst of noise can turn it, and a jump can leave it as it was. Such a
// jump does the same for the next symbol, if their values are within this share of the range.
constexpr float least_steadiness = -8, most_steadiness = 2.5F;
constexpr double same_phase_cycles = 0.1;

/// One way to read a frame.
struct hypothesis {
    phase_noise stability;
    bool textbook;
};

void add_track_doubt(frame& received, double doubt)
{
    received.info.track_doubt += doubt * (1 - received.info.track_doubt);
    received.wrong_chance += doubt * (1 - received.wrong_chance);
}

class frame_reader
{
public:
    frame_reader(const chirp_reader& chirps, const detected_frame& found, const sync_state& guess,
                 effort allowed)
        : d_input(found),
          d_reader(chirps),
          d_layout(found.info.format, symbol_count(found.info.format, found.info.payload_bytes)),
          d_guess(guess),
          d_effort(allowed)
    {
    }

    frame_reading run() const;

private:
    std::optional<frame_reading> read(const hypothesis& trial, const frame_reading* rival) const;
    std::optional<frame_reading> follow(const frame_follower& start,
                                        const frame_reading* rival) const;
    std::optional<frame_guide> find_guide(const frame_reading& plain) const;
    frame_reading read_guided(const frame_guide& guide) const;
    std::vector<hypothesis> alternatives(const hypothesis& first) const;
    bool settle(frame_reading& best, const std::vector<double>& jump_odds) const;
    void read_along_track(frame_reading& current) const;

    frame_header header() const
    {
        return {d_input.info.payload_bytes, d_input.info.format.cr, d_input.info.format.crc};
    }

    const detected_frame& d_input;
    const chirp_reader& d_reader;
    frame_layout d_layout;
    sync_state d_guess;
    effort d_effort;
};

/// Empty if it falls far behind `rival`.
std::optional<frame_reading> frame_reader::follow(const frame_follower& start,
                                                  const frame_reading* rival) const
{
    frame_reading result{start, {d_input.info, {}, {}}};
    result.output.info.format = start.format();
    result.output.chips.resize(static_cast<size_t>(d_layout.slots) * d_layout.chips);
    result.output.priors.resize(d_layout.slots);

    frame_follower& follower = result.follower;
    follower.reserve(d_layout.slots);
    for (int lost = 0; follower.symbols() < d_layout.data_symbols;) {
        if (lost >= hopeless_blocks && d_effort != effort::to_the_end && !follower.guided())
            follower.skip(d_reader);
        else
            follower.follow(d_reader, &result.output);
        lost = follower.locked() ? 0 : lost + 1;
        result.locked.push_back(lost == 0);
        result.evidence.push_back(follower.evidence());
        if (rival && (lost > max_unlocked_blocks ||
                      rival->evidence[result.evidence.size() - 1] - result.evidence.back() >
                          max_lag + max_lag_per_symbol * follower.symbols()))
            return std::nullopt;
    }
    return result;
}

std::optional<frame_reading> frame_reader::read(const hypothesis& trial,
                                                const frame_reading* rival) const
{
    frame_format format = d_input.info.format;
    format.textbook = trial.textbook;
    const track_model model(format, d_input.max_rate_hz_s, trial.stability, d_input.timing_known);
    return follow(
        {track_preamble(d_reader, format, model, d_guess, format.preamble, format.sync_word),
         format, header()},
        rival);
}

/// The phases of a plain reading say when the first jump came.
std::optional<frame_guide> frame_reader::find_guide(const frame_reading& plain) const
{
    jump_task task{d_input.info.format, d_layout.data_symbols, false, header(), true};
    const std::vector<measurement>& history = plain.follower.history();
    for (auto m = history.end() - d_layout.slots; m != history.end(); ++m) {
        const double step = m->seen.sent.value - m[-1].seen.sent.value;
        const bool news = std::abs(wrap_cycles(step / d_layout.chips)) > same_phase_cycles;
        task.steadiness.push_back(
            std::clamp(-m->disturbance, least_steadiness, news ? most_steadiness : 0));
    }
    return read_across_jumps(d_reader, plain.follower.filter().model(), d_guess, task);
}

frame_reading frame_reader::read_guided(const frame_guide& guide) const
{
    frame_follower start(guide.preamble, d_input.info.format, header());
    start.set_guide(guide.slots);
    frame_reading reading = follow(start, nullptr).value();
    reading.output.info.track_doubt = guide.doubt;
    settle(reading, {});
    return reading;
}

/// Takes every slot again, along a trajectory that also knows the symbols after it.
void frame_reader::read_along_track(frame_reading& current) const
{
    compensated_frame& output = current.output;
    const smoothed_state* states = &current.track[current.track.size() - d_layout.slots];
    for (int slot = 0; slot < d_layout.slots; slot++) {
        sync_state state = states[slot].state;
        state.phase = states[slot].others_phase;
        d_reader.resample_slot(output.info.format, slot, state,
                               &output.chips[static_cast<size_t>(slot) * d_layout.chips]);
        symbol_prior& prior = output.priors[slot];
        prior.kappa = usable_kappa(prior, states[slot].kappa);
        if (prior.tail == 0)
            prior.noise = current.follower.level().true_noise(prior.noise);
    }
}

/// Decodes a reading, and says whether no other need be tried.
bool frame_reader::settle(frame_reading& best, const std::vector<double>& jump_odds) const
{
    const frame_follower& follower = best.follower;
    frame_info& info = best.output.info;
    best.track = tracking_filter::smooth(follower.filter().model(), follower.history());
    const auto at_start = std::find_if(best.track.begin(), best.track.end(),
                                       [](const smoothed_state& s) { return s.state.at > 0; });
    follower.describe(at_start->state.moved_to(0), info);
    const double symbol_s = info.format.symbol_s(), sign = info.format.invert_iq ? -1 : 1;
    info.estimates.clear();
    for (auto slot = best.track.end() - d_layout.slots; slot != best.track.end(); ++slot)
        info.estimates.push_back({slot->state.at * symbol_s, sign * slot->state.freq / symbol_s,
                                  sign * slot->state.rate / square(symbol_s)});

    const auto decodes_surely = [&](std::vector<block_list> blocks) {
        best.decoded = decode_blocks(std::move(blocks), info);
        frame& received = best.decoded.received;
        if (!jump_odds.empty()) {
            add_track_doubt(received, late_jump_doubt(best, jump_odds));
            add_track_doubt(received, half_step_doubt(best));
        }
        if (!jump_odds.empty() || follower.guided())
            add_track_doubt(received, cut_ending_doubt(d_reader, best));
        return !is_doubtful(received, default_max_wrong_chance) &&
               (info.format.crc || (best.steady() && best.coherent()));
    };
    if (decodes_surely(follower.blocks()))
        return true;
    // Among other frames it is their peaks that cause errors, and a better track gains nothing.
    if (follower.has_skipped() || follower.guided() ||
        (follower.crowded() && d_effort == effort::lone))
        return false;
    read_along_track(best);
    return decodes_surely(list_blocks(demodulate(best.output)));
}

std::vector<hypothesis> frame_reader::alternatives(const hypothesis& first) const
{
    std::vector<hypothesis> list;
    for (const phase_noise stability : {phase_noise::calm, phase_noise::rough})
        for (const bool textbook : {first.textbook, !first.textbook})
            if ((stability != first.stability || textbook != first.textbook) &&
                (textbook == first.textbook || !d_input.timing_known))
                list.push_back({stability, textbook});
    if (first.stability != phase_noise::incoherent)
        list.push_back({phase_noise::incoherent, first.textbook});
    return list;
}

frame_reading frame_reader::run() const
{
    const hypothesis first{d_input.stability, d_input.info.format.textbook};
    frame_reading best = read(first, nullptr).value();
    std::vector<double> jump_odds = late_jump_odds(best);
    const bool sure = settle(best, jump_odds);
    // What a jump leaves in a spectrum looks like other frames too, but not before the jump.
    const bool crowded = d_effort == effort::lone && best.follower.crowded();
    if ((sure && best.coherent()) ||
        (crowded && best.output.priors.front().tail > 0 && first.stability == phase_noise::calm))
        return best;
    if (const std::optional<frame_guide> guide = find_guide(best);
        guide &&
        (guide->jumped ? guide->doubt < 1 : !sure && guide->doubt < default_max_wrong_chance))
        return read_guided(*guide);
    if (sure || crowded)
        return best;

    // The CRC sees another reading only if the signal itself speaks for it.
    for (const hypothesis& trial : alternatives(first)) {
        std::optional<frame_reading> next = read(trial, &best);
        if (next && next->follower.evidence() > best.follower.evidence()) {
            // More phase noise would explain a late jump away, so it must have shown before.
            const size_t before = std::max<size_t>(best.evidence.size(), 3) - 3;
            if (next->evidence[before] > best.evidence[before])
                jump_odds = late_jump_odds(*next);
            best = std::move(*next);
            if (settle(best, jump_odds))
                break;
        }
    }
    return best;
}

} // namespace

bool frame_reading::coherent() const
{
    return follower.coherence() > min_coherence_per_symbol * follower.symbols();
}

frame_reading read_frame(const chirp_reader& chirps, const detected_frame& found,
                         const sync_state& guess, effort allowed)
{
    frame_reading reading = frame_reader(chirps, found, guess, allowed).run();
    reading.output.info.track_doubt = reading.decoded.received.info.track_doubt;
    return reading;
}

} // namespace gr::lora_dts
