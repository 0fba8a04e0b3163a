// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/header_reader.h"

#include "track/step_search.h"

namespace gr::lora_dts {
namespace {

// Noise reaches a log likelihood of x with a chance under e^-x for each place tried, and an hour
// holds about e^33 places. A frame at the limit has over 120 in all, and 40 in its first block.
constexpr double min_evidence = 52;
constexpr double min_block_evidence = 2;
constexpr float max_block_cost = 45;
// With the right form and a steady phase the first block gains about 10 from its phase.
constexpr double convincing_coherence = 6;
constexpr double max_sync_word_doubt = 7;
constexpr double decisive_ldro_evidence = 10;
constexpr int max_ldro_symbols = 32; // if they do not tell, the 16 ms rule decides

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
    return place().origin - int64_t{symbols + 4} * d_space->size;
}

int64_t header_reader::sample_after(int symbols, const sync_state& state) const
{
    const auto chips = static_cast<double>(frame_layout(d_space->format, symbols).end());
    const double at = chips / d_space->chips;
    // The margin covers the textbook form's extra chip and a drift that is not yet well known.
    const double margin = 3 + d_space->model.max_drift() * std::abs(at - state.at);
    return place().origin +
           std::llrint((chips + state.moved_to(at).delay + margin) * d_space->oversampling);
}

int header_reader::length(bool ldro) const
{
    frame_format format = d_follower->format();
    format.ldro = ldro;
    return symbol_count(format, d_payload_bytes);
}

int64_t header_reader::end() const
{
    return sample_after(length(d_follower->format().uses_ldro()), d_follower->filter().state());
}

bool header_reader::beats(const header_reader& other) const
{
    // A reading half a symbol and half a band off sees half of each chirp. If the frame is strong
    // it has all the evidence that one can have, and only its amplitude gives it away.
    const float ratio = amplitude() / other.amplitude();
    return ratio > 1.3F || (ratio > 1 / 1.3F && d_evidence > other.d_evidence);
}

/// Follows the first block, and keeps the result if it is the best so far.
void header_reader::consider(const chirp_reader& chirps, const frame_follower& start,
                             const preamble_track& preamble)
{
    frame_follower trial = start;
    trial.follow(chirps);
    // Strong peaks that the block does not explain are another frame's. Its data can mimic a weak
    // preamble and header, but not a clear pair of downchirps.
    if (trial.blocks()[0][0].cost > max_block_cost && place().downchirp_evidence < 60)
        return;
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

bool header_reader::read_first_block(const sample_view& view)
{
    const chirp_reader chirps = reader(view);
    std::vector<std::pair<frame_follower, preamble_track>> starts;
    for (const phase_noise stability :
         {phase_noise::calm, phase_noise::rough, phase_noise::incoherent}) {
        const bool calm = stability == phase_noise::calm;
        if (!calm && place().esn0 < 9)
            break;
        frame_format format = d_space->format;
        const preamble_track preamble =
            track_preamble(chirps, format, {format, d_space->max_rate_hz_s, stability},
                           calm ? place().by_phase : place().by_magnitude, d_settings->preamble,
                           d_settings->sync_word);
        format.preamble = preamble.upchirps;
        format.sync_word = preamble.sync_word;
        for (const bool textbook : {false, true}) {
            format.textbook = textbook;
            const frame_follower start(preamble, format);
            consider(chirps, start, preamble);
            d_certain = d_follower && d_follower->locked() &&
                        d_follower->coherence() > convincing_coherence;
            if (d_certain)
                return true;
            if (stability != phase_noise::rough && !textbook && worth_step_search(preamble.level) &&
                d_place.downchirp_evidence > 8)
                starts.emplace_back(start, preamble);
        }
    }
    for (auto& [start, preamble] : starts)
        if (!(d_follower && d_follower->locked()) &&
            find_step(chirps, start, first_block(start.format()).symbols(), 1))
            consider(chirps, start, preamble);
    return d_follower.has_value();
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
    const int limit = std::min(length(false), max_ldro_symbols);
    while (d_rival && d_follower->symbols() < limit && !ldro_clear()) {
        const int block = d_follower->next_code().symbols();
        if (view.end < sample_after(d_follower->symbols() + block, d_follower->filter().state()))
            return false;
        std::array<frame_follower, 2> starts{*d_follower, *d_rival};
        d_follower->follow(reader(view));
        d_rival->follow(reader(view));
        if (d_follower->locked() || d_rival->locked() || !worth_step_search(starts[0].level()))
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

detected_frame header_reader::cut(const sample_view& view, double input_end) const
{
    const tracking_filter& filter = d_follower->filter();
    const frame_format& format = d_follower->format();
    const int64_t first =
        place().origin - int64_t{std::min(format.preamble, max_used_preamble) + 3} * d_space->size;
    detected_frame result;
    // Past its samples a burst reads as zeros, so those after the input's end need no room.
    const int64_t count = std::min(end(), static_cast<int64_t>(input_end) + d_space->size) - first;
    result.samples.resize(std::max<int64_t>(count, 1));
    view.copy(first, static_cast<int64_t>(result.samples.size()), result.samples.data());
    result.oversampling = d_space->oversampling;
    result.origin = place().origin - first;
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
