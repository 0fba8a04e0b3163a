// SPDX-License-Identifier: GPL-3.0-or-later
#include "scan/slope_search.h"

namespace gr::lora_dts {
namespace {

// However the input is made, checks read no more than this many windows for each that is searched,
// which about triples the search's time. A hundred may come at once.
constexpr double checked_per_searched = 8;
constexpr double max_allowance = 100 * 4 * searched_chirps;

std::vector<const white_stream*> streams_for(const family_plan& family, const slope_plan& plan,
                                             const band_spectra& source,
                                             std::deque<white_stream>& all)
{
    std::vector<const white_stream*> mine;
    for (const sub_band& band : plan.bands) {
        const auto known = std::find_if(
            all.begin(), all.end(), [&](const white_stream& each) { return each.band() == band; });
        white_stream& stream =
            known == all.end() ? all.emplace_back(source, family.unit_bins, band) : *known;
        stream.keep_at_least(static_cast<int64_t>(plan.kept_s() * band.rate * family.unit_hz));
        mine.push_back(&stream);
    }
    return mine;
}

} // namespace

slope_search::slope_search(const family_plan& family, const slope_plan& plan,
                           const band_spectra& source, std::deque<white_stream>& streams)
    : d_rows(plan, family.unit_hz, streams_for(family, plan, source, streams)),
      d_allowance(max_allowance)
{
    for (const searched_format& each : plan.formats)
        d_lines.emplace_back(d_rows, each);
}

void slope_search::advance()
{
    const slope_plan& plan = d_rows.plan();
    while (d_rows.has_batch()) {
        d_rows.add_batch();
        d_allowance = std::min(d_allowance + checked_per_searched * batch_windows *
                                                 static_cast<double>(plan.bands.size()),
                               max_allowance);
        for (size_t i = 0; i < d_lines.size(); i++) {
            const searched_format& wanted = plan.formats[i];
            for (const peak_line& line : d_lines[i].advance()) {
                if (d_allowance < 0)
                    break;
                d_allowance -= searched_chirps * wanted.windows;
                if (const auto found = check_preamble(d_rows, wanted, line))
                    d_found.push_back(*found);
            }
        }
    }
}

} // namespace gr::lora_dts
