// SPDX-License-Identifier: GPL-3.0-or-later
#include "track/preamble_track.h"

#include "waveform/chirp_demodulator.h"

namespace gr::lora_dts {
namespace {

// Log odds of a usual sync nibble over another, and of the usual preamble over the next lengths.
// They are higher among other frames, whose peaks are the likelier cause of anything unusual.
double usual_odds(const signal_level& level) { return level.tail() > 0 ? 5 : 2; }

constexpr double tie_break = 0.01;    // at SF5 and SF6 several nibbles share a chirp
constexpr double max_given_doubt = 4; // past it, a given nibble is not fed to the filter
constexpr double sync_kappa = 30; // between preamble and downchirps the phase is good to 0.2 rad
constexpr double hopeless_lead = -15; // no run of upchirps further back would make this up
constexpr double max_misfit = 5;      // noise moves a peak this far once in 150 times
constexpr double struck_misfit = 8;   // any more is as likely from another frame's peak on its own

struct sync_chirp {
    chirp sent;
    int nibble;
    float certainty;
    double doubt;
};

/// Picks the nibble that sync chirp `index` (0 or 1) carries, given the likelihood of each bin.
sync_chirp read_sync_chirp(const std::vector<float>& likelihoods, int index,
                           std::optional<int> word, double odds)
{
    const auto n = static_cast<int>(likelihoods.size());
    sync_chirp best{};
    double best_score = -1e30, top = -1e30;
    std::vector<double> scores;
    for (const auto [nibble, value, usual] : sync_values(n, index, usual_sync_words[0])) {
        const double score = likelihoods[value] + (usual ? odds : 0) - tie_break * nibble;
        scores.push_back(score);
        top = std::max(top, score);
        if (score > best_score && (!word || nibble == sync_nibble(*word, index))) {
            best_score = score;
            best = {{(index - 2L) * n, value}, nibble, 0, 0};
        }
    }
    double sum = 0;
    for (const double score : scores)
        sum += std::exp(score - top);
    best.doubt = top - best_score;
    best.certainty = static_cast<float>(word ? best.doubt < max_given_doubt : 1 / sum);
    return best;
}

tracking_filter run_filter(const track_model& model, const std::vector<measurement>& history)
{
    tracking_filter filter(model, history.front().seen.reference);
    for (const measurement& m : history) {
        filter.move_to(m.seen.reference.at);
        filter.update(m);
    }
    return filter;
}

signal_level first_level(const chirp_reader& reader, int sf, const std::vector<measurement>& known,
                         const sync_state& guess, cf32* chips)
{
    chirp_demodulator& demodulator = chirp_demodulator::get(sf);
    // Small SFs have few bins to average.
    const int count = sf < 7 ? 4 : sf < 10 ? 2 : 1;
    std::vector<background> backgrounds;
    float noise = 0, size = 0;
    for (int i = 0; i < count; i++) {
        reader.resample(preamble_chirp(i, reader.chips()), guess, chips);
        demodulator.transform(chips);
        noise += backgrounds.emplace_back(demodulator.background_of(0)).noise;
    }
    noise /= static_cast<float>(count);
    for (const measurement& m : known)
        size += magnitude(m.seen.peak) / static_cast<float>(known.size());
    signal_level level(std::sqrt(std::max(square(size) - noise / 2, square(size) / 4)), noise);
    for (const background& each : backgrounds)
        level.see_background({noise, each.tail}, reader.chips());
    return level;
}

/// Follows the preamble back in time from `history`, which runs backward too, for as long as
/// upchirps are there. Returns their number.
int extend_backward(const chirp_reader& reader, const track_model& model, signal_level level,
                    std::optional<int> given, std::vector<measurement>& history)
{
    tracking_filter filter = run_filter(model, history);
    const size_t shortest = history.size();
    const int limit = given ? std::min(*given, max_used_preamble) : max_counted_preamble;
    int count = min_preamble;
    double lead = 0; // log likelihood of stopping here over stopping at `count`
    for (int index = min_preamble; index < limit && lead > hopeless_lead; index++) {
        const chirp next = preamble_chirp(index, reader.chips());
        filter.move_to(reader.middle(next));
        measurement m{reader.observe(next, filter.state()), level.gain()};
        const double kappa = level.prior(filter.kappa()).kappa;
        double evidence = level.evidence(m.seen.peak, kappa);
        // Another frame's preamble may run into this one, with a size and phase of its own.
        if (level.tail() > 0)
            evidence = std::min(
                evidence, max_misfit - std::min(level.misfit(m.seen.peak, kappa), struck_misfit));
        lead += evidence;
        lead += index + 1 == usual_preamble ? usual_odds(level)
                : index == usual_preamble   ? -usual_odds(level)
                                            : 0;
        if (given || lead > 0) {
            lead = 0;
            count = index + 1;
            filter.update(m);
            level.see_peak(m.seen.peak, 1);
        } else {
            m.gain = 0;
        }
        history.push_back(m);
    }
    history.resize(shortest + std::min(count, max_used_preamble) - min_preamble);
    return given.value_or(count);
}

} // namespace

std::vector<sync_option> sync_values(int chips, int index, int expected)
{
    std::vector<sync_option> options;
    // Radios send a nibble of 8 or more as a negative number, and software as a positive one.
    for (int signed_nibble = 15; signed_nibble >= -8; signed_nibble--) {
        const int nibble = signed_nibble & 0xF;
        const auto has_it = [&](int word) { return nibble == sync_nibble(word, index); };
        options.push_back({nibble, 8 * signed_nibble & (chips - 1),
                           has_it(expected) || std::any_of(usual_sync_words.begin(),
                                                           usual_sync_words.end(), has_it)});
    }
    return options;
}

bool has_half_chirps(const preamble_track& preamble)
{
    // The middle of their energy is then a quarter symbol off, or 0.18 in a filter's slope. Noise
    // moves it by up to 0.03.
    constexpr float max_centre_symbols = 0.15F;
    constexpr double first_symbol = -7; // a jump in the timing may have moved those before
    float pull = 0, weight = 0;
    for (const measurement& m : preamble.history) {
        const observation& seen = m.seen;
        if (seen.reference.at < first_symbol || seen.sent.value != 0)
            continue;
        pull += (seen.sent.down ? -1.F : 1.F) * (seen.by_freq * std::conj(seen.peak)).real();
        weight += power(seen.peak);
    }
    return std::abs(pull) > max_centre_symbols * weight;
}

preamble_track guided_preamble(const chirp_reader& reader, track_model model,
                               const std::vector<guided_chirp>& chirps, int upchirps, int sync_word)
{
    model.guided = true;
    model.stability = phase_noise::incoherent;
    std::vector<measurement> history;
    history.reserve(chirps.size());
    for (const guided_chirp& each : chirps)
        history.push_back({reader.observe(each.sent, each.state), each.amplitude / each.noise});
    const guided_chirp& last = chirps.back();
    return {{model, last.state}, history, {last.amplitude, last.noise}, upchirps, sync_word, 0};
}

preamble_track track_preamble(const chirp_reader& reader, const frame_format& format,
                              const track_model& model, const sync_state& guess,
                              std::optional<int> upchirps, std::optional<int> sync_word)
{
    const int n = reader.chips();
    std::vector<chirp> known; // latest first
    for (int i = format.downchirps - 1; i >= 0; i--)
        known.push_back(downchirp(i, n));
    for (int i = 0; i < min_preamble; i++)
        known.push_back(preamble_chirp(i, n));

    std::vector<measurement> history;
    history.reserve(known.size());
    for (const chirp& c : known)
        history.push_back({reader.observe(c, guess)});
    std::vector<cf32> chips(n);
    signal_level level = first_level(reader, format.sf, history, guess, chips.data());
    for (measurement& m : history)
        m.gain = level.gain() * level.trust(m.seen.peak);
    const sync_state fitted = run_filter(model, history).state();
    for (size_t i = 0; i < known.size(); i++)
        history[i].seen = reader.observe(known[i], fitted);

    int word = 0;
    double doubt = 0;
    std::vector<float> likelihoods(n);
    chirp_demodulator& demodulator = chirp_demodulator::get(format.sf);
    for (const int index : {0, 1}) {
        reader.resample({(index - 2L) * n}, fitted, chips.data());
        demodulator.transform(chips.data());
        demodulator.likelihoods(level.prior(model.stability == phase_noise::calm ? sync_kappa : 0),
                                likelihoods.data());
        const sync_chirp found = read_sync_chirp(likelihoods, index, sync_word, usual_odds(level));
        level.see_background(demodulator.background_of(found.sent.value), n);
        history.insert(history.begin() + format.downchirps,
                       {reader.observe(found.sent, fitted), level.gain() * found.certainty});
        word = word << 4 | found.nibble;
        doubt += found.doubt;
    }

    const int count = extend_backward(reader, model, level, upchirps, history);
    std::reverse(history.begin(), history.end());
    return {run_filter(model, history), history, level, count, word, doubt};
}

} // namespace gr::lora_dts
