// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/long_preambles.h"

#include "detect/same_frame.h"
#include "dsp/maths.h"
#include "search/preamble_search.h"
#include "search/ridge_fit.h"
#include "track/preamble_track.h"

namespace gr::lora_dts {
namespace {

constexpr int max_gap_symbols = 2 * longest_held_ridge; // a weak preamble may miss a turn
constexpr double same_line_bins = 3, slope_error = 0.15;
constexpr float clearly_stronger = 1.3F; // than noise makes one stretch of a preamble seem
constexpr int long_symbols = max_counted_preamble / 2; // the first samples are then still there

} // namespace

double long_preambles::symbols_between(const ridge& earlier, const ridge& later) const
{
    return static_cast<double>(later.start - earlier.start) / d_space.size;
}

bool long_preambles::continues(const run& known, const ridge& found) const
{
    const double gap = std::abs(symbols_between(known.last, found));
    return gap < max_gap_symbols &&
           std::abs(bins_apart(line_of(found, d_space), line_of(known.last, d_space),
                               d_space.chips)) < same_line_bins + slope_error * gap;
}

int64_t long_preambles::find_onset(const sample_view& view, const ridge& first) const
{
    const ridge_fit fit = fit_aligned_ridge(view, d_space, first);
    int earliest = 0;
    double lead = 0;
    for (int time = -1; time > -max_gap_symbols - ridge::length; time--) {
        lead += upchirp_evidence(view, d_space, fit, time, 0);
        if (lead > 0) {
            lead = 0;
            earliest = time;
        }
    }
    return fit.start + int64_t{earliest} * d_space.size;
}

void long_preambles::see(const sample_view& view, const ridge& found)
{
    const auto over = [&](const run& known) {
        return symbols_between(known.last, found) > 2 * max_gap_symbols;
    };
    d_runs.erase(std::remove_if(d_runs.begin(), d_runs.end(), over), d_runs.end());
    const auto known = std::find_if(d_runs.begin(), d_runs.end(),
                                    [&](const run& each) { return continues(each, found); });
    if (known == d_runs.end())
        return d_runs.push_back({found, found});

    // Of the views of one stretch, the strongest has the windows that fit the chirps best. The very
    // first may also hold no more than the preamble's start.
    const auto betters = [&](const ridge& end, int within_symbols, float by) {
        return symbols_between(end, found) < within_symbols &&
               found.amplitude() > by * end.amplitude();
    };
    if (betters(known->first, ridge::length, 1) ||
        betters(known->first, max_gap_symbols, clearly_stronger))
        known->first = found;
    if (betters(known->last, ridge::length, 1) ||
        symbols_between(known->last, found) >= ridge::length)
        known->last = found;
    if (!known->onset && symbols_between(known->first, found) > long_symbols)
        known->onset = find_onset(view, known->first);
}

std::optional<int64_t> long_preambles::onset(const ridge& found) const
{
    for (const run& known : d_runs)
        if (known.onset && continues(known, found))
            return known.onset;
    return std::nullopt;
}

} // namespace gr::lora_dts
