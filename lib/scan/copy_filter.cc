// SPDX-License-Identifier: GPL-3.0-or-later
#include "scan/copy_filter.h"

#include "scan/scan_plan.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace gr::lora_dts {
namespace {

constexpr double spur_db = 30; // a radio's spurs and distortion can come out anywhere
// A receiver gives a lone frame up to this long after its end, and a ghost ends within a symbol.
constexpr double prompt_chips = 768;
constexpr size_t max_known = 20000; // a minute of the densest crowd that can be received

/// Of two readings of one transmission, the greater is kept. Cleaning changes the measurements.
auto claim_of(const sighting& seen)
{
    const frame& read = seen.read;
    return std::tuple(read.crc == crc_status::ok, seen.good(), !seen.cleaned, read.info.level_dbfs,
                      seen.receiver);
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
    const footprint here = seen.place(), there = source.place();
    if (here.at_place_of(there, false))
        return claim_of(source) > claim_of(seen);
    if (here.on_line_of(there, false))
        return seen.good() == source.good() ? down_db > 0 : source.good();
    if (down_db < fainter_db || (seen.good() && !source.good() && down_db < image_db))
        return false;
    if (!seen.good())
        return here.could_come_of(there, spur_db);
    const bool at_once = std::abs(here.time_s - there.time_s) <= there.symbol_s();
    const bool on_its_channel = std::abs(here.carrier_hz - there.carrier_hz) < there.bw_hz / 2;
    return here.on_line_of(there, true) ||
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
