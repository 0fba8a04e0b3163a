// SPDX-License-Identifier: GPL-3.0-or-later
#include "scan/copy_filter.h"

#include "scan/scan_plan.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace gr::lora_dts {
namespace {

constexpr double place_chips = 2; // two receivers put a frame within a tenth of a chip and a bin
constexpr double line_bins = 8;   // a ghost lies up to five bins off its source's line
constexpr double fainter_db = 3;  // the image of the worst radio is 20 dB down
constexpr double image_db = 15;   // a bad frame opposite a good one and less far down has a sender
constexpr double spur_db = 30;    // a radio's spurs and distortion can come out anywhere
// A receiver gives a lone frame up to this long after its end, and a ghost ends within a symbol.
constexpr double prompt_chips = 768;
constexpr size_t max_known = 20000; // a minute of the densest crowd that can be received

/// Chips later and bins higher, in the direction of the sweep.
struct displacement {
    double later, higher;
};

std::optional<displacement> apart(const sighting& seen, const sighting& source, bool mirrored)
{
    const frame_format &a = source.read.info.format, &b = seen.read.info.format;
    if (a.sf != b.sf || a.bw_hz != b.bw_hz || (a.invert_iq != b.invert_iq) != mirrored)
        return std::nullopt;
    // An alias is the same signal.
    const double higher_hz =
        std::remainder(seen.carrier_hz() - (mirrored ? -1 : 1) * source.carrier_hz(),
                       seen.read.info.stream.sample_rate);
    return displacement{(seen.read.info.time_s - source.read.info.time_s) * a.bw_hz,
                        (b.invert_iq ? -1 : 1) * higher_hz * a.symbol_s()};
}

bool at_same_place(const sighting& seen, const sighting& source, bool mirrored)
{
    const std::optional<displacement> by = apart(seen, source, mirrored);
    return by && std::max(std::abs(by->later), std::abs(by->higher)) <= place_chips;
}

/// Some chips later and as many bins up, upchirps fall on the true ones, and read alike.
bool on_same_line(const sighting& seen, const sighting& source, bool mirrored)
{
    const std::optional<displacement> by = apart(seen, source, mirrored);
    const double chips = source.read.info.format.chips();
    return by && std::max(std::abs(by->later), std::abs(by->higher)) < chips - line_bins &&
           std::abs(std::remainder(by->higher - by->later, chips)) <= line_bins;
}

/// Of two readings of one transmission, the greater is kept. Cleaning changes the measurements.
auto claim_of(const sighting& seen)
{
    const frame& read = seen.read;
    return std::tuple(read.crc == crc_status::ok, seen.good(), !seen.cleaned, read.info.level_dbfs,
                      seen.receiver);
}

/// A strong frame gives bad ones at any place in it, with any settings.
bool could_cause(const sighting& seen, const sighting& source, double down_db)
{
    const double time_s = seen.read.info.time_s;
    // A false carrier can be an eighth of a bandwidth past the end of the true chirps.
    const double bw_hz = seen.read.info.format.bw_hz;
    const double reach_hz = (source.read.info.format.bw_hz + bw_hz) / 2 + bw_hz / 8;
    return source.start_s() <= time_s && seen.start_s() <= source.end_s() &&
           (std::abs(seen.carrier_hz() - source.carrier_hz()) < reach_hz || down_db > spur_db ||
            (std::abs(seen.carrier_hz() + source.carrier_hz()) < reach_hz && down_db > image_db));
}

} // namespace

bool is_copy(const sighting& seen, const sighting& source)
{
    const bool agree = seen.read.payload == source.read.payload;
    const double down_db = source.read.info.level_dbfs - seen.read.info.level_dbfs;
    if (!agree && seen.read.crc == crc_status::ok && source.good())
        return false;
    // A receiver settles that among its own frames. But cleaning gives a strong frame sidebands,
    // and subtraction leaves something of it.
    if (seen.receiver == source.receiver &&
        !(seen.good() ? seen.cleaned && agree : down_db > spur_db))
        return false;
    if (at_same_place(seen, source, false))
        return claim_of(source) > claim_of(seen);
    if (on_same_line(seen, source, false))
        return seen.good() == source.good() ? down_db > 0 : source.good();
    if (down_db < fainter_db || (seen.good() && !source.good() && down_db < image_db))
        return false;
    if (!seen.good())
        return could_cause(seen, source, down_db);
    const bool at_once = std::abs(seen.read.info.time_s - source.read.info.time_s) <=
                         source.read.info.format.symbol_s();
    const bool on_its_channel =
        std::abs(seen.carrier_hz() - source.carrier_hz()) < source.read.info.format.bw_hz / 2;
    return on_same_line(seen, source, true) ||
           (at_once && agree && (on_its_channel || down_db > spur_db));
}

void copy_filter::add(sighting seen, double now_s)
{
    const frame_format& format = seen.read.info.format;
    // Its copies' receivers may have started a step later.
    const double due_s =
        std::max(seen.end_s() + format.symbol_s() + prompt_chips / format.bw_hz, now_s) +
        scan_step_s / 2;
    d_known.push_back({std::move(seen), due_s, state::waiting});
}

bool copy_filter::is_redundant(const entry& next) const
{
    return std::any_of(d_known.begin(), d_known.end(), [&](const entry& other) {
        if (&other == &next)
            return false;
        // A lesser reading may have gone out before a better one was freed.
        const bool went_out = other.now == state::given && other.seen.good() &&
                              other.seen.read.payload == next.seen.read.payload;
        return is_copy(next.seen, other.seen) || (went_out && is_copy(other.seen, next.seen));
    });
}

std::vector<sighting> copy_filter::release(double now_s, double settled_s)
{
    std::vector<sighting> given;
    for (entry& next : d_known) {
        if (next.now != state::waiting || now_s < next.due_s)
            continue;
        // What caused a bad frame may end long after it.
        if (!next.seen.good() && settled_s < next.seen.read.info.time_s &&
            now_s < next.due_s + d_patience_s && d_known.size() < max_known)
            continue;
        next.now = is_redundant(next) ? state::dropped : state::given;
        if (next.now == state::given)
            given.push_back(next.seen);
        else
            d_dropped++;
        next.seen.read.info.estimates = {};
    }
    while (!d_known.empty() && d_known.front().now != state::waiting &&
           (d_known.front().due_s + 2 * d_patience_s < now_s || d_known.size() > max_known))
        d_known.pop_front();
    std::stable_sort(given.begin(), given.end(),
                     [](const sighting& a, const sighting& b) { return a.end_s() < b.end_s(); });
    return given;
}

} // namespace gr::lora_dts
