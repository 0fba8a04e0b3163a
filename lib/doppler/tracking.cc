// SPDX-License-Identifier: GPL-3.0-or-later
// The tracking estimator. docs/receiver.md explains it; lib/track/ has its parts.

#include <gnuradio/lora_dts/decode.h>
#include <gnuradio/lora_dts/demodulate.h>

#include "doppler/estimators.h"
#include "search/acquisition.h"
#include "track/step_search.h"

namespace gr::lora_dts {
namespace {

/// One way to read a frame.
struct hypothesis {
    phase_noise stability;
    bool textbook;
    bool steps = false;     ///< the carrier jumps once a second
    bool collision = false; ///< a stronger frame overlaps this one
};

/// A frame, followed to its end.
struct reading {
    frame_follower follower;
    compensated_frame output;
    std::vector<double> evidence; ///< after each block
    bool steady = true;           ///< no block lost lock
};

/// The readings of one burst. It tries the likely one first and the others only if that fails.
class frame_search
{
public:
    explicit frame_search(const detected_frame& input)
        : d_input(input),
          d_reader(reader_of(input)),
          d_layout(layout_of(input.info)),
          d_guess(input.sync)
    {
        const frame_format& format = input.info.format;
        if (input.timing_known)
            d_guess = acquire_carrier(
                view_of(input),
                {format, input.oversampling, format.bw_hz / 2, input.max_rate_hz_s, true},
                input.origin);
    }

    compensated_frame run();

private:
    std::optional<reading> read(const hypothesis& trial, const reading* rival) const;
    bool follow_block(reading& current, const hypothesis& trial,
                      std::optional<frame_follower>& earlier) const;
    std::vector<hypothesis> alternatives(const hypothesis& first, const signal_level& level) const;
    bool settle(reading& best) const;
    compensated_frame read_again(const reading& first,
                                 const std::vector<smoothed_state>& track) const;

    const detected_frame& d_input;
    chirp_reader d_reader;
    frame_layout d_layout;
    sync_state d_guess;
};

/// Follows one block. If it loses lock, looks for a step in it or in the block before, which
/// `earlier` starts. Returns false if lock is lost all the same.
bool frame_search::follow_block(reading& current, const hypothesis& trial,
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
std::optional<reading> frame_search::read(const hypothesis& trial, const reading* rival) const
{
    const frame_info& info = d_input.info;
    frame_format format = info.format;
    format.textbook = trial.textbook;
    const track_model model(format, d_input.max_rate_hz_s, trial.stability, d_input.timing_known);
    const preamble_track preamble =
        track_preamble(d_reader, format, model, d_guess, format.preamble, format.sync_word);

    reading result{
        {preamble, format, {{info.payload_bytes, format.cr, format.crc}}}, {info, {}, {}}, {}};
    result.output.info.format = format;
    result.output.chips.resize(static_cast<size_t>(d_layout.slots) * d_layout.chips);
    result.output.priors.resize(d_layout.slots);
    if (trial.collision)
        result.follower.ignore_strong_peaks();

    std::optional<frame_follower> earlier;
    for (int lost = 0; result.follower.symbols() < d_layout.data_symbols;) {
        lost = follow_block(result, trial, earlier) ? 0 : lost + 1;
        result.steady = result.steady && lost == 0;
        result.evidence.push_back(result.follower.evidence());
        const bool behind =
            rival && result.evidence.back() < rival->evidence[result.evidence.size() - 1] -
                                                  2.0 * result.follower.symbols() - 20;
        if (rival && (lost > 2 || (behind && !trial.collision)))
            return std::nullopt;
    }
    return result;
}

/// Takes every slot again, along a trajectory that also knows the symbols after it.
compensated_frame frame_search::read_again(const reading& first,
                                           const std::vector<smoothed_state>& track) const
{
    compensated_frame output = first.output;
    const smoothed_state* states = &track[track.size() - d_layout.slots];
    for (int slot = 0; slot < d_layout.slots; slot++) {
        d_reader.resample_slot(output.info.format, slot, states[slot].state,
                               &output.chips[static_cast<size_t>(slot) * d_layout.chips]);
        symbol_prior& prior = output.priors[slot];
        prior.kappa = signal_level(prior.amplitude, prior.noise).prior(states[slot].kappa).kappa;
    }
    return output;
}

/// Completes a reading's output, and says whether no other reading need be tried.
bool frame_search::settle(reading& best) const
{
    const frame_follower& follower = best.follower;
    const std::vector<smoothed_state> track =
        tracking_filter::smooth(follower.filter().model(), follower.history());
    const auto at_start = std::find_if(track.begin(), track.end(),
                                       [](const smoothed_state& s) { return s.state.at > 0; });
    follower.describe(at_start->state.moved_to(0), best.output.info);

    const bool has_crc = best.output.info.format.crc;
    if (has_crc && decode_blocks(follower.blocks(), best.output.info).crc == crc_status::ok)
        return true;
    best.output = read_again(best, track);
    if (has_crc)
        return decode(demodulate(best.output)).crc == crc_status::ok;
    return best.steady && follower.coherence() > 0.7 * follower.symbols();
}

std::vector<hypothesis> frame_search::alternatives(const hypothesis& first,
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
    if (worth_step_search(level)) {
        list.push_back({first.stability, first.textbook, true});
        list.push_back({first.stability, first.textbook, false, true});
    }
    return list;
}

compensated_frame frame_search::run()
{
    const hypothesis first{d_input.stability, d_input.info.format.textbook};
    reading best = read(first, nullptr).value();
    if (settle(best))
        return std::move(best.output);

    // The CRC sees another reading only if the signal itself speaks for it. Evidence cannot judge
    // a collision, in which the other frame's peaks count for the wrong reading.
    const symbol_prior& start = best.output.priors.front();
    for (const hypothesis& trial : alternatives(first, {start.amplitude, start.noise})) {
        std::optional<reading> next = read(trial, &best);
        if (!next)
            continue;
        if (trial.collision) {
            if (d_input.info.format.crc && settle(*next))
                return std::move(next->output);
        } else if (next->follower.evidence() > best.follower.evidence()) {
            best = std::move(*next);
            if (settle(best))
                break;
        }
    }
    return std::move(best.output);
}

class tracking : public estimator
{
public:
    compensated_frame compensate(const detected_frame& input) override
    {
        return frame_search(input).run();
    }
};

} // namespace

std::unique_ptr<estimator> make_tracking(int /*fft_padding*/)
{
    return std::make_unique<tracking>();
}

} // namespace gr::lora_dts
