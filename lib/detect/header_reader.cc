// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/header_reader.h"

#include "track/step_search.h"

namespace gr::lora_dts {
namespace {

// Noise reaches a log likelihood of x with a chance under e^-x for each place tried, and an hour
// holds about e^33 places. A frame at the limit has over 120 in all, and 40 in its first block.
constexpr double min_evidence = 52;
constexpr double min_block_evidence = 2;
// With the right form and a steady phase the first block gains about 10 from its phase.
constexpr double convincing_coherence = 6;
// Under these, a frame with a poor oscillator or a step in its carrier could not be read anyway.
constexpr float min_rough_esn0 = 9;
// Among other frames, whose data can mimic upchirps, most places are false. So their downchirps
// must be beyond what noise gives.
constexpr double min_crowded_downchirp_evidence = 8;
constexpr double min_step_downchirp_evidence = 8;
constexpr int sync_and_margin_symbols = 4;
constexpr double max_sync_word_doubt = 7;
constexpr double decisive_ldro_evidence = 10;
constexpr int max_ldro_symbols = 32; // if they do not tell, the 16 ms rule decides
// Among other frames more blocks seldom help, and the header is read again once those are gone.
constexpr int max_crowded_ldro_symbols = 18;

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

int header_reader::length(bool ldro) const
{
    frame_format format = d_follower->format();
    format.ldro = ldro;
    return symbol_count(format, d_payload_bytes);
}

int64_t header_reader::start() const
{
    const int upchirps = std::min(d_follower->format().preamble, max_used_preamble);
    return place().origin - int64_t{upchirps + 2} * d_space->size;
}

int64_t header_reader::end() const
{
    return sample_after(length(d_follower->format().uses_ldro()), d_follower->filter().state());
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
    return line_of(d_place.origin, has_header() ? d_sync : d_place.by_phase, d_place.amplitude,
                   *d_space);
}

/// Follows the first block, and keeps the result if it is the best so far.
void header_reader::consider(const chirp_reader& chirps, const frame_follower& start,
                             const preamble_track& preamble)
{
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

/// Follows the first block in both forms, and returns the start of the chip form's.
header_reader::first_start header_reader::try_model(const chirp_reader& chirps,
                                                    const track_model& model)
{
    frame_format format = d_space->format;
    const preamble_track preamble = track_preamble(
        chirps, format, model,
        model.stability == phase_noise::calm ? place().by_phase : place().by_magnitude,
        d_settings->preamble, d_settings->sync_word);
    format.preamble = preamble.upchirps;
    format.sync_word = preamble.sync_word;
    const first_start chip_form{{preamble, format}, preamble};
    const bool crowded = preamble.level.tail() > 0;
    if (crowded && place().downchirp_evidence < min_crowded_downchirp_evidence)
        return chip_form;
    for (const bool textbook : {false, true}) {
        format.textbook = textbook;
        consider(chirps, {preamble, format}, preamble);
        d_certain =
            d_follower && d_follower->locked() && d_follower->coherence() > convincing_coherence;
        if (d_certain)
            break;
    }
    return chip_form;
}

bool header_reader::read_first_block(const sample_view& view)
{
    const chirp_reader chirps = reader(view);
    track_model model = d_space->model;
    std::vector<first_start> starts{try_model(chirps, model)};
    // Where other frames' peaks show, they are a likelier cause than a poor oscillator.
    if (d_certain || place().esn0 < min_rough_esn0 || starts[0].preamble.level.tail() > 0)
        return has_header();
    for (const phase_noise stability : {phase_noise::rough, phase_noise::incoherent}) {
        model.stability = stability;
        const first_start start = try_model(chirps, model);
        if (d_certain)
            return true;
        if (stability == phase_noise::incoherent)
            starts.push_back(start);
    }
    for (auto& [start, preamble] : starts)
        if (!(d_follower && d_follower->locked()) && worth_step_search(preamble.level) &&
            d_place.downchirp_evidence > min_step_downchirp_evidence &&
            find_step(chirps, start, first_block(start.format()).symbols(), 1))
            consider(chirps, start, preamble);
    return has_header();
}

bool header_reader::ldro_clear() const
{
    const double lead = d_follower->evidence() - d_rival->evidence();
    const frame_follower& leader = lead > 0 ? *d_follower : *d_rival;
    const frame_follower& other = lead > 0 ? *d_rival : *d_follower;
    // A block that has lost lock still fits the finer grid better, which says nothing. So that
    // grid wins only with a block that needed no correction.
    return std::abs(lead) > decisive_ldro_evidence && leader.locked() && !other.locked() &&
           (leader.format().uses_ldro() || leader.blocks().back()[0].cost < 1);
}

/// Follows the frame with and without LDRO. Returns false while it needs more samples.
bool header_reader::settle_ldro(const sample_view& view)
{
    const bool crowded = d_follower->crowded();
    const int limit =
        std::min(length(false), crowded ? max_crowded_ldro_symbols : max_ldro_symbols);
    while (d_rival && d_follower->symbols() < limit && !ldro_clear()) {
        const int block = d_follower->next_code().symbols();
        if (view.end < sample_after(d_follower->symbols() + block, d_follower->filter().state()))
            return false;
        std::array<frame_follower, 2> starts{*d_follower, *d_rival};
        d_follower->follow(reader(view));
        d_rival->follow(reader(view));
        if (d_follower->locked() || d_rival->locked() || crowded ||
            !worth_step_search(starts[0].level()))
            continue;
        for (frame_follower& start : starts) {
            find_step(reader(view), start, block, 1);
            start.follow(reader(view));
        }
        d_follower = starts[0];
        d_rival = starts[1];
    }
    if (d_rival && d_rival->locked() &&
        (!d_follower->locked() || d_rival->evidence() > d_follower->evidence()))
        d_follower = d_rival;
    d_rival.reset();
    return true;
}

void header_reader::read_header(const sample_view& view)
{
    if (!read_first_block(view)) {
        d_status = status::failed;
        return;
    }
    const std::optional<frame_header>& header = d_follower->header();
    d_payload_bytes = header ? header->payload_bytes : d_settings->implicit_bytes;
    const bool usual = d_follower->format().uses_ldro();
    d_follower->set_ldro(usual);
    if (!d_settings->ldro) {
        d_rival = d_follower;
        d_rival->set_ldro(!usual);
    }
    if (d_sync_word_doubt > max_sync_word_doubt)
        d_status = status::filtered;
}

void header_reader::advance(const sample_view& view)
{
    if (d_status == status::reading && !has_header() &&
        view.end >= sample_after(first_block(d_space->format).symbols(), d_place.by_phase))
        read_header(view);
    if (d_status == status::reading && has_header() && settle_ldro(view))
        d_status = status::found;
}

std::optional<header_reader> header_reader::read_again(const sample_view& view) const
{
    std::vector<acquisition> places = acquire(view, *d_space, d_place.source);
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
    for (const acquisition& place : places) {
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
    const std::vector<measurement>& history = d_follower->history();
    if (std::none_of(history.begin(), history.end(),
                     [](const measurement& m) { return m.step.in_sync; })) {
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
    info.truncated = input_end < static_cast<double>(end()) - d_space->size / 2.0;
    const sync_state at_start = result.sync.moved_to(0);
    info.time_s = (static_cast<double>(place().origin) / d_space->oversampling + at_start.delay) /
                  format.bw_hz;
    d_follower->describe(at_start, info);
    return result;
}

} // namespace gr::lora_dts
