// SPDX-License-Identifier: GPL-3.0-or-later
#include "track/frame_reader.h"

#include <gnuradio/lora_dts/demodulate.h>

#include "track/step_search.h"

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

/// One way to read a frame.
struct hypothesis {
    phase_noise stability;
    bool textbook;
    bool steps = false; ///< the carrier jumps once a second
};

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
    bool follow_block(frame_reading& current, const hypothesis& trial,
                      std::optional<frame_follower>& earlier) const;
    std::vector<hypothesis> alternatives(const hypothesis& first, const signal_level& level) const;
    bool settle(frame_reading& best) const;
    void read_along_track(frame_reading& current) const;

    const detected_frame& d_input;
    const chirp_reader& d_reader;
    frame_layout d_layout;
    sync_state d_guess;
    effort d_effort;
};

/// Follows one block. If it loses lock, looks for a step in it or in the block before, which
/// `earlier` starts. Returns false if lock is lost all the same.
bool frame_reader::follow_block(frame_reading& current, const hypothesis& trial,
                                std::optional<frame_follower>& earlier) const
{
    frame_follower& follower = current.follower;
    if (!trial.steps) {
        follower.follow(d_reader, &current.output);
        return follower.locked();
    }
    frame_follower start = follower;
    follower.follow(d_reader, &current.output);
    if (!follower.locked()) {
        frame_follower retry = earlier.value_or(start);
        const int end = follower.symbols();
        const int blocks = (earlier ? 2 : 1) + (end < d_layout.data_symbols ? 1 : 0);
        if (find_step(d_reader, retry, end - retry.symbols(), blocks)) {
            if (earlier)
                retry.follow(d_reader, &current.output);
            start = follower = retry;
            follower.follow(d_reader, &current.output);
        }
    }
    earlier = start;
    return follower.locked();
}

/// Empty if it falls far behind `rival`.
std::optional<frame_reading> frame_reader::read(const hypothesis& trial,
                                                const frame_reading* rival) const
{
    const frame_info& info = d_input.info;
    frame_format format = info.format;
    format.textbook = trial.textbook;
    const track_model model(format, d_input.max_rate_hz_s, trial.stability, d_input.timing_known);
    const preamble_track preamble =
        track_preamble(d_reader, format, model, d_guess, format.preamble, format.sync_word);

    frame_reading result{{preamble, format, {{info.payload_bytes, format.cr, format.crc}}},
                         {info, {}, {}}};
    result.output.info.format = format;
    result.output.chips.resize(static_cast<size_t>(d_layout.slots) * d_layout.chips);
    result.output.priors.resize(d_layout.slots);

    std::optional<frame_follower> earlier;
    for (int lost = 0; result.follower.symbols() < d_layout.data_symbols;) {
        if (lost >= hopeless_blocks && d_effort != effort::to_the_end)
            result.follower.skip(d_reader);
        else
            lost = follow_block(result, trial, earlier) ? 0 : lost + 1;
        result.locked.push_back(lost == 0);
        result.evidence.push_back(result.follower.evidence());
        if (rival && (lost > max_unlocked_blocks ||
                      rival->evidence[result.evidence.size() - 1] - result.evidence.back() >
                          max_lag + max_lag_per_symbol * result.follower.symbols()))
            return std::nullopt;
    }
    return result;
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
        output.priors[slot].kappa = usable_kappa(output.priors[slot], states[slot].kappa);
    }
}

/// Decodes a reading, and says whether no other need be tried.
bool frame_reader::settle(frame_reading& best) const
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

    const auto sure = [&] {
        return best.decoded.received.wrong_chance <= default_max_wrong_chance &&
               (info.format.crc || (best.steady() && best.coherent()));
    };
    best.decoded = decode_blocks(follower.blocks(), info);
    if (sure())
        return true;
    // Among other frames it is their peaks that cause errors, and a better track gains nothing.
    if (follower.has_skipped() || (follower.crowded() && d_effort == effort::lone))
        return false;
    read_along_track(best);
    best.decoded = decode_blocks(list_blocks(demodulate(best.output)), info);
    return sure();
}

std::vector<hypothesis> frame_reader::alternatives(const hypothesis& first,
                                                   const signal_level& level) const
{
    std::vector<hypothesis> list;
    for (const phase_noise stability : {phase_noise::calm, phase_noise::rough})
        for (const bool textbook : {first.textbook, !first.textbook})
            if ((stability != first.stability || textbook != first.textbook) &&
                (textbook == first.textbook || !d_input.timing_known))
                list.push_back({stability, textbook});
    if (first.stability != phase_noise::incoherent)
        list.push_back({phase_noise::incoherent, first.textbook});
    if (worth_step_search(level))
        list.push_back({first.stability, first.textbook, true});
    return list;
}

frame_reading frame_reader::run() const
{
    const hypothesis first{d_input.stability, d_input.info.format.textbook};
    frame_reading best = read(first, nullptr).value();
    if (settle(best) || (d_effort == effort::lone && best.follower.crowded()))
        return best;

    // The CRC sees another reading only if the signal itself speaks for it.
    const symbol_prior& start = best.output.priors.front();
    for (const hypothesis& trial : alternatives(first, {start.amplitude, start.noise})) {
        std::optional<frame_reading> next = read(trial, &best);
        if (next && next->follower.evidence() > best.follower.evidence()) {
            best = std::move(*next);
            if (settle(best))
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
    return frame_reader(chirps, found, guess, allowed).run();
}

} // namespace gr::lora_dts
