// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/header_reader.h"

namespace gr::lora_dts {
namespace {

// Noise reaches a log likelihood of x with a chance under e^-x for each place tried, and an hour
// holds about e^33 places. A frame at the limit has over 120 in all, and 40 in its first block.
constexpr double min_evidence = 52;
constexpr double min_block_evidence = 2;
// With the right form and a steady phase the first block gains about 10 from its phase.
constexpr double convincing_coherence = 6;
// Among other frames, whose data can mimic upchirps, most places are false. So their downchirps
// must be beyond what noise gives.
constexpr double min_crowded_downchirp_evidence = 8;
// With enough jumps any peaks make a first block. Its log likelihood is then under 12, and that of
// a true one with two jumps over 25.
constexpr double min_guided_likelihood = 20;
constexpr int sync_and_margin_symbols = 4;
constexpr double max_sync_word_doubt = 7;

} // namespace

header_reader::header_reader(const search_space& space, const detector_settings& settings,
                             const acquisition& place)
    : d_space(&space), d_settings(&settings), d_place(place)
{
}

chirp_reader header_reader::reader(const sample_view& view) const
{
    return {view, d_space->format.sf, d_space->oversampling, place().origin};
}

int64_t header_reader::begin() const
{
    const int symbols = d_follower ? max_used_preamble : max_counted_preamble;
    return place().origin - int64_t{symbols + sync_and_margin_symbols} * d_space->size;
}

int64_t header_reader::sample_after(int symbols, const sync_state& state) const
{
    const auto chips = static_cast<double>(frame_layout(d_space->format, symbols).end());
    const double at = chips / d_space->chips;
    // The margin covers the textbook form's extra chip and a drift that is not yet well known.
    constexpr double margin_chips = 3;
    const double margin = margin_chips + d_space->model.max_drift() * std::abs(at - state.at);
    return place().origin +
           std::llrint((chips + state.moved_to(at).delay + margin) * d_space->oversampling);
}

int64_t header_reader::start() const
{
    const int upchirps = std::min(d_follower->format().preamble, max_used_preamble);
    return place().origin - int64_t{upchirps + 2} * d_space->size;
}

int64_t header_reader::end() const
{
    return sample_after(symbol_count(d_follower->format(), d_payload_bytes),
                        d_follower->filter().state());
}

bool header_reader::suspect() const
{
    const frame_format &read = d_follower->format(), &usual = d_space->format;
    const bool usual_word =
        d_settings->sync_word ||
        std::count(usual_sync_words.begin(), usual_sync_words.end(), read.sync_word) > 0;
    return d_follower->crowded() &&
           (read.uses_ldro() != usual.uses_ldro() || read.preamble != usual.preamble ||
            !usual_word || d_status == status::filtered);
}

preamble_line header_reader::line() const
{
    preamble_line result = line_of(d_place.origin, has_header() ? d_sync : d_place.by_phase,
                                   d_place.amplitude, *d_space);
    // A first block has only every fourth value, so by magnitudes it reads from 2 bins away.
    if (has_header() && !d_certain && !crowded())
        result.width = 2;
    if (has_header() && d_follower->guided())
        for (const measurement& m : d_follower->history()) {
            const sync_state &own = m.seen.reference, on_line = d_sync.moved_to(own.at);
            result.width = std::max(result.width,
                                    std::abs(own.freq - own.delay - on_line.freq + on_line.delay));
        }
    return result;
}

/// Follows the first block, and keeps the result if it is the best so far.
void header_reader::consider(const chirp_reader& chirps, const frame_follower& start,
                             const preamble_track& preamble)
{
    if (has_half_chirps(preamble))
        return;
    frame_follower trial = start;
    trial.follow(chirps);
    const double evidence = place().energy + trial.evidence();
    if ((!trial.header() && !trial.format().implicit_header) ||
        trial.evidence() < min_block_evidence || evidence < min_evidence ||
        (d_follower && evidence <= d_evidence))
        return;
    d_follower = trial;
    d_evidence = evidence;
    d_sync = preamble.filter.state();
    d_sync_word_doubt = preamble.sync_word_doubt;
}

frame_format header_reader::format_after(const preamble_track& preamble) const
{
    frame_format format = d_space->format;
    format.sync_word = preamble.sync_word;
    format.preamble = preamble.upchirps;
    if (!d_settings->preamble && preamble.upchirps >= max_used_preamble && d_place.onset) {
        const double chips =
            static_cast<double>(d_place.origin - *d_place.onset) / d_space->oversampling;
        const long upchirps =
            std::lround(chips / (d_space->chips + preamble.filter.state().drift)) - 2;
        format.preamble =
            static_cast<int>(std::clamp<long>(upchirps, format.preamble, max_preamble));
    }
    return format;
}

/// Follows the first block in both forms. Returns whether other frames' peaks show in the preamble.
bool header_reader::try_model(const chirp_reader& chirps, const track_model& model)
{
    const preamble_track preamble = track_preamble(
        chirps, d_space->format, model,
        model.stability == phase_noise::calm ? place().by_phase : place().by_magnitude,
        d_settings->preamble, d_settings->sync_word);
    frame_format format = format_after(preamble);
    const bool crowded = preamble.level.tail() > 0;
    if (crowded && place().downchirp_evidence < min_crowded_downchirp_evidence)
        return crowded;
    for (const bool textbook : {false, true}) {
        format.textbook = textbook;
        consider(chirps, {preamble, format}, preamble);
        d_certain =
            d_follower && d_follower->locked() && d_follower->coherence() > convincing_coherence;
        if (d_certain)
            break;
    }
    return crowded;
}

void header_reader::try_jumps(const sample_view& view)
{
    const frame_format& known = d_space->format;
    const auto read = [&] {
        return read_across_jumps(reader(view), d_space->model, d_place.by_magnitude,
                                 {known, first_block(known).symbols(), !d_settings->preamble, {}});
    };
    std::optional<frame_guide> guide = read();
    if (!guide || guide->likelihood < min_guided_likelihood)
        return;
    // A place that was fitted across a jump is only a rough one, with a part of the frame's size.
    if (sync_state found = guide->preamble.filter.state();
        d_place.rough || std::abs(found.delay - d_place.by_magnitude.delay) > 1) {
        const int64_t late = std::llrint(found.delay * d_space->oversampling);
        found.delay -= static_cast<double>(late) / d_space->oversampling;
        d_place.origin += late;
        d_place.rough = false;
        d_place.by_phase = d_place.by_magnitude = found;
        d_follower.reset();
        // The place may have been rough for another reason than a jump.
        try_model(reader(view), d_space->model);
        d_certain = d_certain && d_follower->format().preamble >= guide->preamble.upchirps;
        if (d_certain)
            return;
        d_follower.reset();
        if (!(guide = read()))
            return;
    }
    preamble_track& preamble = guide->preamble;
    if (preamble.sync_word != d_settings->sync_word.value_or(preamble.sync_word))
        preamble.sync_word_doubt = guide->likelihood;
    frame_follower start(preamble, format_after(preamble));
    start.set_guide(guide->slots);
    consider(reader(view), start, preamble);
    for (const measurement& m : preamble.history)
        d_place.amplitude = std::max(d_place.amplitude, magnitude(m.seen.peak));
}

bool header_reader::read_first_block(const sample_view& view)
{
    const bool strong = place().esn0 >= min_rough_esn0;
    track_model model = d_space->model;
    for (const phase_noise stability :
         {phase_noise::calm, phase_noise::rough, phase_noise::incoherent}) {
        model.stability = stability;
        // Where other frames' peaks show, they are a likelier cause than a poor oscillator.
        if (place().rough || try_model(reader(view), model) || d_certain || !strong)
            break;
    }
    // A guide across jumps ends with the first block, and the search for a length goes on.
    if (strong && !(has_header() && d_follower->locked()) && !d_settings->finds_length())
        try_jumps(view);
    return has_header();
}

/// Finds the LDRO or the length, if it must. Returns false while it needs more samples.
bool header_reader::settle_format(const sample_view& view)
{
    const auto has = [&](int symbols, const sync_state& state) {
        return view.end >= sample_after(symbols, state);
    };
    if (d_ldros && d_ldros->advance(*d_follower, reader(view), has))
        d_ldros.reset();
    if (const auto found = d_lengths ? d_lengths->advance(reader(view), has) : std::nullopt) {
        d_payload_bytes = found->payload_bytes;
        d_length_doubt = found->doubt;
        d_follower->set_cr(found->cr);
        d_follower->set_ldro(found->ldro);
        d_lengths.reset();
    }
    return !d_ldros && !d_lengths;
}

void header_reader::read_header(const sample_view& view)
{
    if (!read_first_block(view)) {
        d_status = status::failed;
        return;
    }
    const std::optional<frame_header>& header = d_follower->header();
    d_payload_bytes = header ? header->payload_bytes : std::max(d_settings->implicit_bytes, 0);
    d_follower->set_ldro(d_follower->format().uses_ldro());
    if (d_settings->finds_length())
        d_lengths.emplace(*d_follower, d_settings->ldro);
    else if (!d_settings->ldro)
        d_ldros.emplace(*d_space, *d_follower, d_payload_bytes, d_sync, d_place.esn0);
    if (d_sync_word_doubt > max_sync_word_doubt)
        d_status = status::filtered;
}

void header_reader::advance(const sample_view& view)
{
    if (d_status == status::reading && !has_header() &&
        view.end >= sample_after(first_block(d_space->format).symbols(), d_place.by_phase))
        read_header(view);
    if (d_status == status::reading && has_header() && settle_format(view))
        d_status = status::found;
}

std::optional<header_reader> header_reader::read_again(const sample_view& view) const
{
    std::vector<acquisition> places;
    if (!d_follower->guided())
        places = acquire(view, *d_space, d_place.source);
    if (places.empty())
        places.push_back(d_place);
    return best_of(view, places);
}

std::optional<header_reader> header_reader::read_moved(const sample_view& view,
                                                       const std::vector<int>& shifts) const
{
    std::vector<acquisition> places;
    for (const int chips : shifts)
        if (const std::optional<acquisition> moved =
                move_along_line(view, *d_space, d_place, chips))
            places.push_back(*moved);
    return best_of(view, places);
}

std::optional<header_reader> header_reader::best_of(const sample_view& view,
                                                    const std::vector<acquisition>& places) const
{
    std::optional<header_reader> best;
    for (acquisition place : places) {
        place.onset = d_place.onset;
        header_reader next(*d_space, *d_settings, place);
        next.advance(view);
        if (next.has_header() && (!best || next.certain() || next.d_evidence > best->d_evidence))
            best = next;
        if (best && best->certain())
            break;
    }
    return best;
}

detected_frame header_reader::cut(const sample_view& view, double input_end) const
{
    detected_frame result = describe(input_end);
    const int64_t first = start() - d_space->size;
    // Past its samples a burst reads as zeros, so those after the input's end need no room.
    const int64_t count = std::min(end(), static_cast<int64_t>(input_end) + d_space->size) - first;
    result.samples.resize(std::max<int64_t>(count, 1));
    view.copy(first, static_cast<int64_t>(result.samples.size()), result.samples.data());
    result.origin -= first;
    return result;
}

detected_frame header_reader::describe(double input_end) const
{
    const tracking_filter& filter = d_follower->filter();
    const frame_format& format = d_follower->format();
    detected_frame result;
    result.oversampling = d_space->oversampling;
    result.origin = place().origin;
    result.max_rate_hz_s = d_space->max_rate_hz_s;
    result.stability = filter.model().stability;
    // The header adds much to what the preamble says of the timing drift.
    result.sync = d_sync;
    if (!d_follower->guided() && d_follower->locked()) {
        const sync_state later = filter.state().moved_to(d_sync.at);
        result.sync.delay = later.delay;
        result.sync.drift = later.drift;
    }

    frame_info& info = result.info;
    info.format = format;
    info.stream.sample_rate = d_settings->sample_rate;
    info.stream.offset_hz = d_settings->offset_hz;
    info.stream.freq_hz = d_settings->freq_hz;
    info.payload_bytes = d_payload_bytes;
    info.length_doubt = d_length_doubt;
    info.truncated = input_end < static_cast<double>(end()) - d_space->size / 2.0;
    const sync_state at_start = result.sync.moved_to(0);
    info.time_s = (static_cast<double>(place().origin) / d_space->oversampling + at_start.delay) /
                  format.bw_hz;
    d_follower->describe(at_start, info);
    return result;
}

} // namespace gr::lora_dts
