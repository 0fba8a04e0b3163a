// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/listener.h"

#include "dsp/maths.h"
#include "search/downchirp_anchor.h"

#include <utility>

namespace gr::lora_dts {
namespace {

constexpr size_t max_open = 32;  // it bounds the work that a flood of false headers can cause
constexpr size_t max_tried = 32; // the places of a few preambles
// A ridge's last window is up to this long past the preamble's end, and it is held for two more.
constexpr int ridge_lag_symbols = 4;
// A ridge is masked if it is under this Es/N0, where few frames can be read and false ridges begin,
// and if stronger frames make this share of the noise around it.
constexpr float readable_esn0 = 12;
constexpr float masking_share = 0.4F;
// A frame that would make this many times the noise that is there has stopped short of its length.
constexpr float stopped_ratio = 8;
// A ridge waits for its downchirps, and then for the header of a stronger view.
constexpr int max_ridge_wait_symbols = 32;
// From where the search waits at a frame back to the last preamble whose header lies under it.
constexpr int recent_symbols = max_ridge_wait_symbols + max_used_preamble + symbols_to_header_end;
// An idle search takes this many windows at once, while its rows and tables are in the cache. A
// ridge must wait longer than that for its downchirps, so no frame is found later for it.
constexpr int idle_batch_symbols = last_downchirp_time;

/// Whether a ridge is weak, in noise of which much is frames of this power. It may be no more than
/// their data. If it is more, it is found again once they are subtracted.
bool masks(float power, const ridge& found, const search_space& space)
{
    return square(found.strength / ridge::length) <= readable_esn0 &&
           power / static_cast<float>(space.chips) > masking_share * found.noise;
}

bool is_whole(const candidate& frame, const sample_view& view)
{
    return frame.header.state() != header_reader::status::reading && view.end >= frame.header.end();
}

template <typename Test>
void erase_if(candidate_list& list, Test test)
{
    const auto meets = [&](const std::shared_ptr<candidate>& each) { return test(*each); };
    list.erase(std::remove_if(list.begin(), list.end(), meets), list.end());
}

void erase_dropped(candidate_list& list)
{
    erase_if(list, [](const candidate& each) { return each.dropped; });
}

} // namespace

listener::listener(const detector_settings& settings, int sf, bool inverted,
                   detector_statistics& counts)
    : d_settings(settings),
      d_space(settings.format(sf, inverted), settings.oversampling(), settings.search_offset_hz(),
              settings.search_rate_hz_s()),
      d_log(settings, d_space),
      d_counts(counts),
      d_search(d_space),
      d_long_preambles(d_space)
{
    d_space.max_carrier =
        std::min(d_space.max_carrier, settings.sample_rate / 2 * d_space.format.symbol_s());
}

template <typename Test>
candidate* listener::find(Test test) const
{
    for (const candidate_list* list : {&d_open, &d_taken})
        for (const auto& frame : *list)
            if (!frame->dropped && test(*frame))
                return frame.get();
    return nullptr;
}

void listener::open(const acquisition& place, bool first_search)
{
    const auto same = [&](const acquisition& tried) {
        return same_place(tried, place, d_space.oversampling);
    };
    if (std::any_of(d_tried.begin(), d_tried.end(), same))
        return;
    if (d_tried.size() == max_tried)
        d_tried.erase(d_tried.begin());
    d_tried.push_back(place);
    d_open.push_back(std::make_shared<candidate>(
        candidate{this, &d_log, ++d_candidates, {d_space, d_settings, place}, first_search}));
    d_open.back()->log("acquired at an Es/N0 of ", 10 * std::log10(place.esn0), " dB");
}

/// Of the stronger frames that are open over a ridge.
float listener::power_over(const ridge& found) const
{
    const int64_t header_end = found.start + int64_t{symbols_to_header_end} * d_space.size;
    const int64_t preamble_start = found.start - int64_t{ridge::length / 2} * d_space.size;
    float power = 0;
    for (const candidate_list* list : {&d_open, &d_taken})
        for (const auto& frame : *list)
            if (const header_reader& header = frame->header;
                frame->left == 1 && header.state() == header_reader::status::found &&
                header.place().amplitude > found.amplitude() && header.start() < header_end &&
                preamble_start < header.end() &&
                square(header.place().amplitude) <
                    stopped_ratio * found.noise * static_cast<float>(d_space.chips))
                power += square(header.place().amplitude);
    return power;
}

/// Whether a preamble that would mask the ridge is near it, and has yet to show a header.
bool listener::may_come_to_mask(const ridge& found) const
{
    const auto would = [&](int64_t sample, float amplitude) {
        return std::abs(sample - found.start) < int64_t{symbols_to_header_end} * d_space.size &&
               amplitude > found.amplitude() && masks(square(amplitude), found, d_space);
    };
    return std::any_of(d_ridges.begin(), d_ridges.end(),
                       [&](const ridge& each) { return would(each.start, each.amplitude()); }) ||
           find([&](const candidate& each) {
               return each.header.state() == header_reader::status::reading &&
                      would(each.header.place().origin, each.header.place().amplitude);
           }) != nullptr;
}

/// Returns false if the ridge must wait for the header of a frame that it may be due to.
bool listener::try_ridge(const sample_view& view, const waiting_ridge& found)
{
    if (const candidate* frame =
            find([&](const candidate& each) { return each.explains(found.line); }))
        return frame->header.has_header();
    // A preamble repeats, so it makes many weak ridges in the other polarity. They are held back
    // only if the search will come again after it has been subtracted.
    const listener* mirror = searches_after_subtraction() ? d_mirror : nullptr;
    if (mirror && mirror->may_come_to_mask(found))
        return false;
    if (masks(power_over(found) + (mirror ? mirror->power_over(found) : 0), found, d_space)) {
        d_log(found.start, found.bin, "ridge: dropped: weak, and under stronger frames");
        return true;
    }
    std::vector<acquisition> places = acquire(view, d_space, found);
    add_anchored_place(view, d_space, found, places);
    if (places.empty())
        d_log(found.start, found.bin, "ridge: dropped: no preamble with downchirps behind it");
    for (acquisition& place : places) {
        place.onset = d_long_preambles.onset(found);
        open(place, found.first_search);
    }
    read_headers(view);
    return true;
}

void listener::acquire_ridges(const sample_view& view)
{
    const int64_t due_before =
        position() - int64_t{last_downchirp_time + d_space.format.downchirps} * d_space.size;
    auto waiting_end = d_ridges.begin();
    for (const waiting_ridge& next : d_ridges) {
        // The strongest view of a preamble goes first, so the search must have passed them all.
        const auto goes_first = [&](const waiting_ridge& other) {
            return is_view_of(next.line, other.line, d_space.chips);
        };
        if (next.start >= due_before || std::any_of(d_ridges.begin(), waiting_end, goes_first) ||
            !try_ridge(view, next))
            *waiting_end++ = next;
    }
    d_ridges.erase(waiting_end, d_ridges.end());
}

void listener::add_ridge(const ridge& found, bool first_search)
{
    if (found.goes_on)
        return;
    d_ridges.insert(
        std::find_if(d_ridges.begin(), d_ridges.end(),
                     [&](const ridge& other) { return other.amplitude() < found.amplitude(); }),
        {found, line_of(found, d_space), first_search});
}

/// Counts a frame whose header has just been dealt with. Of two readings of one frame the first
/// stays, since the strongest ridge and the best place go first, unless it is clearly the poorer.
void listener::admit(candidate& frame)
{
    using status = header_reader::status;
    const header_reader& header = frame.header;
    const auto is_rival = [&](const candidate& each) {
        return &each != &frame && !each.dropped && each.header.state() != status::reading;
    };
    for (const auto& other : d_open)
        if (header.has_header() && is_rival(*other) && other->lies_on(frame) &&
            ((header.certain() && !other->header.certain()) || !frame.lies_on(*other))) {
            d_counts.preambles--;
            d_counts.filtered -= other->header.state() == status::filtered;
            other->drop("the same frame as candidate ", frame.number);
        }
    const preamble_line line = header.line();
    if (const candidate* other =
            find([&](const candidate& each) { return is_rival(each) && each.explains(line); }))
        return frame.drop("the same frame as candidate ", other->number);
    if (header.state() == status::failed) {
        const bool counted = frame.first_search && header.place().has_clear_downchirps();
        d_counts.preambles += counted;
        d_counts.headers_failed += counted;
        return frame.drop("no valid header");
    }
    d_counts.preambles++;
    d_counts.filtered += header.state() == status::filtered;
    frame.log(header.state() == status::filtered ? "has another sync word" : "has a valid header");
}

void listener::read_headers(const sample_view& view)
{
    for (const auto& frame : d_open) {
        header_reader& header = frame->header;
        if (frame->dropped || header.state() != header_reader::status::reading)
            continue;
        header.advance(view);
        if (header.state() != header_reader::status::reading)
            admit(*frame);
    }
    erase_dropped(d_open);
    if (d_open.size() <= max_open)
        return;

    // The newest is spared, or a flood of false headers could shut every frame out.
    candidate_list waiting;
    std::copy_if(d_open.begin(), std::prev(d_open.end()), std::back_inserter(waiting),
                 [&](const auto& frame) { return !is_whole(*frame, view); });
    std::stable_sort(waiting.begin(), waiting.end(), [](const auto& a, const auto& b) {
        return a->header.place().amplitude > b->header.place().amplitude;
    });
    for (size_t i = max_open - 1; i < waiting.size(); i++) {
        d_counts.expired += waiting[i]->header.has_header();
        waiting[i]->drop("the weakest of too many open frames");
    }
    erase_dropped(d_open);
}

/// Until one of them has a header, several places are most often those of one preamble.
bool listener::waits() const
{
    return d_open.size() == 1 || (!d_open.empty() && !has_open_header());
}

void listener::search(const sample_view& view)
{
    if (d_open.empty() && !d_search.holds_any() &&
        view.end < position() + int64_t{idle_batch_symbols} * d_space.size)
        return;
    std::vector<ridge> found;
    d_search.advance(view, view.end - (waits() ? d_max_lag : 0), found);
    std::stable_sort(found.begin(), found.end(),
                     [](const ridge& a, const ridge& b) { return a.start < b.start; });
    for (const ridge& each : found) {
        d_long_preambles.see(view, each);
        add_ridge(each, each.start >= d_freed_end);
        d_recent.push_back(each);
    }
    const int64_t oldest = position() - int64_t{recent_symbols} * d_space.size;
    while (!d_recent.empty() && d_recent.front().start < oldest)
        d_recent.pop_front();
}

bool listener::go_back(const sample_view& view, int64_t begin, int64_t end)
{
    if (position() + int64_t{2} * d_space.size > end)
        return false;
    if (begin < position())
        d_search.restart(view, begin);
    const auto comes_again = [&](const ridge& each) { return each.start >= position(); };
    d_ridges.erase(std::remove_if(d_ridges.begin(), d_ridges.end(), comes_again), d_ridges.end());
    d_freed_end = std::max(d_freed_end, end);
    // A preamble that ended just before had its header under the frame.
    for (const ridge& each : std::exchange(d_recent, {}))
        if (each.start < begin &&
            begin < each.start + symbols_to_header_end * int64_t{d_space.size})
            add_ridge(each, false);
    d_tried.clear();
    return true;
}

void listener::advance(const sample_view& view)
{
    search(view);
    read_headers(view);
    acquire_ridges(view);
    erase_if(d_taken, [&](const candidate& frame) {
        return frame.dropped || frame.header.place().origin < view.begin;
    });
}

void listener::search_again(const sample_view& view, int64_t begin, int64_t end)
{
    if (!d_second_search)
        d_second_search.emplace(d_space);
    std::vector<ridge> found;
    d_second_search->search(view, begin, std::min(end, view.end), found);
    for (const ridge& each : found)
        add_ridge(each, false);
    d_tried.clear();
    acquire_ridges(view);
}

bool listener::repeats(const candidate& frame) const
{
    return find([&](const candidate& each) { return &each != &frame && frame.repeats(each); }) !=
           nullptr;
}

void listener::take_complete(const sample_view& view, candidate_list& out)
{
    // An image lies on the other side of the input's centre.
    const double shift =
        (d_space.format.invert_iq ? 2 : -2) * d_settings.offset_hz * d_space.format.symbol_s();
    const auto whole = [&](const candidate& frame) { return is_whole(frame, view); };
    for (const auto& frame : d_open) {
        if (!whole(*frame))
            continue;
        d_taken.push_back(frame);
        if (d_mirror && d_mirror->find([&](const candidate& each) {
                return frame->is_image_of(each, shift);
            })) {
            d_counts.images++;
            frame->log("dropped: the IQ image of a stronger frame");
        } else {
            out.push_back(frame);
        }
    }
    erase_if(d_open, whole);
}

int64_t listener::begin() const
{
    int64_t first =
        d_search.position() - int64_t{max_counted_preamble + max_ridge_wait_symbols} * d_space.size;
    for (const auto& frame : d_open)
        first = std::min(first, frame->header.begin());
    return first;
}

int64_t listener::first_untaken() const
{
    const int64_t lead = int64_t{ridge::length + ridge_lag_symbols} * d_space.size;
    int64_t first = d_search.position() - lead;
    for (const ridge& waiting : d_ridges)
        first = std::min(first, waiting.start - lead);
    for (const auto& frame : d_open)
        first = std::min(first, frame->header.place().origin - lead);
    return first;
}

bool listener::drained(double input_end) const
{
    // A header that the input holds whole belongs to a ridge that has been dealt with by then.
    return d_open.empty() && d_ridges.empty() &&
           static_cast<double>(position()) > input_end + (ridge_lag_symbols - 1) * d_space.size;
}

} // namespace gr::lora_dts
