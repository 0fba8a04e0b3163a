// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/listener.h"

#include "dsp/maths.h"

namespace gr::lora_dts {
namespace {

// With three, a chirp fills at least 5/6 of some window: 0.8 dB lost on average.
constexpr int staggers = 3;
constexpr size_t max_frames = 12;
constexpr size_t max_recent = 16;

template <typename T>
void remember(std::vector<T>& recent, const T& next)
{
    if (recent.size() == max_recent)
        recent.erase(recent.begin());
    recent.push_back(next);
}

/// Whether a second look would find the same downchirps. Two of them give twice the Es/N0 as
/// evidence, and a place that is one symbol off gives a quarter of that.
bool clear(const acquisition& place)
{
    return place.downchirp_evidence > std::max(14.0, 1.2 * place.esn0);
}

} // namespace

listener::listener(const detector_settings& settings, int sf, bool inverted)
    : d_settings(settings),
      d_space(settings.format(sf, inverted), settings.oversampling(), settings.search_offset_hz(),
              settings.search_rate_hz_s())
{
    for (int i = 0; i < staggers; i++)
        d_staggers.push_back(
            {ridge_finder(d_space, 0.5 / staggers), -i * d_space.size / staggers, {}});
}

bool listener::near(int64_t a, int64_t b, double symbols) const
{
    return static_cast<double>(std::abs(a - b)) < symbols * d_space.size;
}

/// A ridge is strongest when its last window holds the preamble's last chirp, so each is held
/// until it has stopped growing.
void listener::search(const sample_view& view, stagger& windows)
{
    for (; windows.next_start + d_space.size <= view.end; windows.next_start += d_space.size) {
        const std::optional<ridge> found = windows.finder.push(view, windows.next_start);
        std::optional<ridge>& rising = windows.rising;
        if (rising) {
            const double age =
                static_cast<double>(windows.next_start - rising->start) / d_space.size;
            const bool same = found && std::abs(found->bin - rising->bin - found->slope * age) < 3;
            if (same && found->strength > 0.97F * rising->strength) {
                rising = found;
            } else if (age >= 2 || (found && found->strength > rising->strength)) {
                d_ridges.push_back(*rising);
                rising.reset();
            }
        }
        if (!rising)
            rising = found;
    }
}

/// A frame, certain or with clear downchirps, of which the ridge is only another view.
const header_reader* listener::explanation(const ridge& found) const
{
    for (const header_reader& frame : d_frames) {
        const acquisition& place = frame.place();
        if ((frame.certain() || clear(place)) && near(found.start, place.origin, 6.5) &&
            found.amplitude() < 1.3F * place.amplitude)
            return &frame;
    }
    return nullptr;
}

/// Whether a preamble lies under a much stronger frame, whose data throws up false ridges.
bool listener::buried(const sample_view& view, int64_t preamble_end, float amplitude)
{
    const auto chips = static_cast<float>(d_space.chips);
    // Midambles are upchirps too, and close ones fill up to half of a ridge. So can data
    // symbols, where they have few values.
    const int interval = d_space.format.midamble_interval;
    const float max_ratio = interval >= 1 && interval <= 4 ? 0.6F : 0.25F + 8 / chips;
    return std::any_of(d_recent.begin(), d_recent.end(), [&](sighting& frame) {
        const float ratio = square(amplitude / frame.amplitude);
        if (ratio > max_ratio || preamble_end < frame.origin)
            return false;
        // A true frame is drowned if its header lies under the other too. If not, it has a chance
        // as long as it stands out of the other's power as it would out of noise.
        const int64_t symbols_left = (frame.end - preamble_end) / d_space.size;
        return (symbols_left > 6 || (symbols_left > -3 && ratio * chips < 16)) &&
               frame.on_air(view, d_space, preamble_end);
    });
}

void listener::start_frame(const acquisition& place)
{
    const auto same = [&](int64_t origin) {
        return near(origin, place.origin, 0.6 / d_space.chips);
    };
    if (std::any_of(d_tried.begin(), d_tried.end(), same))
        return;
    remember(d_tried, place.origin);
    d_frames.emplace_back(d_space, d_settings, place);
    const auto weaker = [](const header_reader& a, const header_reader& b) {
        return std::pair(a.has_header(), a.place().energy) <
               std::pair(b.has_header(), b.place().energy);
    };
    // The newest is spared, or a flood of false headers could shut every frame out.
    if (d_frames.size() > max_frames)
        d_frames.erase(std::min_element(d_frames.begin(), std::prev(d_frames.end()), weaker));
}

void listener::acquire_ridges(const sample_view& view)
{
    const int64_t wait =
        int64_t{last_downchirp_time + d_space.format.downchirps + 1} * d_space.size;
    std::stable_sort(d_ridges.begin(), d_ridges.end(),
                     [](const ridge& a, const ridge& b) { return a.amplitude() > b.amplitude(); });
    for (auto next = d_ridges.begin(); next != d_ridges.end();) {
        // The strongest view of a preamble goes first. The others wait for its header.
        const auto ahead = [&](const ridge& other) { return near(other.start, next->start, 2); };
        const header_reader* frame = explanation(*next);
        if (view.end < next->start + wait || (frame && !frame->has_header()) ||
            std::any_of(d_ridges.begin(), next, ahead)) {
            ++next;
            continue;
        }
        if (!frame && !buried(view, next->start, next->amplitude()))
            for (const acquisition& place : acquire(view, d_space, *next))
                start_frame(place);
        next = d_ridges.erase(next);
    }
}

/// Whether a frame near this place is already beyond doubt.
bool listener::settled(const acquisition& place) const
{
    return std::any_of(d_frames.begin(), d_frames.end(), [&](const header_reader& frame) {
        return frame.certain() && near(frame.place().origin, place.origin, 4) &&
               place.amplitude < 1.3F * frame.place().amplitude;
    });
}

/// Counts a frame whose header has just been dealt with, and says whether to keep it.
bool listener::admit(const header_reader& frame, detector_statistics& counts)
{
    using status = header_reader::status;
    const auto same_place = [&](int64_t origin) { return near(origin, frame.place().origin, 2.5); };
    const auto known = std::find_if(d_recent.begin(), d_recent.end(), [&](const sighting& other) {
        return same_place(other.origin);
    });
    if (known != d_recent.end()) {
        // Of two readings of one frame, the more likely stays.
        const size_t before = d_frames.size();
        d_frames.remove_if([&](const header_reader& other) {
            return frame.state() == status::found && other.state() == status::found &&
                   same_place(other.place().origin) && frame.beats(other);
        });
        if (d_frames.size() == before)
            return false;
        *known = frame.sighted();
        return true;
    }
    if (frame.state() == status::failed) {
        counts.preambles += clear(frame.place());
        counts.headers_failed += clear(frame.place());
        return false;
    }
    remember(d_recent, frame.sighted());
    counts.preambles++;
    counts.filtered += frame.state() == status::filtered;
    return frame.state() == status::found;
}

void listener::advance(const sample_view& view, detector_statistics& counts)
{
    for (stagger& windows : d_staggers)
        search(view, windows);
    if (!d_ridges.empty())
        acquire_ridges(view);
    for (auto frame = d_frames.begin(); frame != d_frames.end();) {
        const auto reading = [&] { return frame->state() == header_reader::status::reading; };
        const bool was_reading = reading();
        if (!frame->has_header() && settled(frame->place())) {
            frame = d_frames.erase(frame);
            continue;
        }
        frame->advance(view);
        const bool keep = !was_reading || reading() || admit(*frame, counts);
        frame = keep ? std::next(frame) : d_frames.erase(frame);
    }
}

/// Whether a frame is only a trace of a stronger one, which may have been found after it.
bool listener::ghost(const sample_view& view, const header_reader& frame, const listener* mirror)
{
    const acquisition& place = frame.place();
    const auto outshone = [&](const listener& by, double symbols) {
        return std::any_of(by.d_recent.begin(), by.d_recent.end(), [&](const sighting& other) {
            return near(other.origin, place.origin, symbols) &&
                   other.amplitude > 1.7F * place.amplitude;
        });
    };
    // IQ imbalance in a radio gives every strong frame a faint copy of the other polarity.
    return (mirror && outshone(*mirror, 0.1)) || (!frame.certain() && outshone(*this, 8)) ||
           buried(view, place.origin - 3L * d_space.size, place.amplitude);
}

void listener::collect(const sample_view& view, double input_end, const listener* mirror,
                       std::vector<detected_frame>& out)
{
    d_frames.remove_if([&](const header_reader& frame) {
        if (frame.state() != header_reader::status::found || view.end < frame.end())
            return false;
        if (!ghost(view, frame, mirror))
            out.push_back(frame.cut(view, input_end));
        return true;
    });
}

int64_t listener::begin() const
{
    // A ridge waits for up to 30 symbols, and its preamble is then counted backward.
    int64_t first = d_staggers[0].next_start - int64_t{max_counted_preamble + 32} * d_space.size;
    for (const header_reader& frame : d_frames)
        first = std::min(first, frame.begin());
    return first;
}

bool listener::drained(const sample_view& view, double input_end) const
{
    // A header that the input holds whole belongs to a ridge that has been dealt with by then.
    return d_frames.empty() && d_ridges.empty() &&
           static_cast<double>(view.end) > input_end + 4.0 * d_space.size;
}

} // namespace gr::lora_dts
