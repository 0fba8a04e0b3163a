// SPDX-License-Identifier: GPL-3.0-or-later
#include "scan/peak_lines.h"

#include "scan/scan_kernels.h"

#include <cmath>
#include <numeric>

namespace gr::lora_dts {
namespace {

constexpr int chunk = 2048; // half bins at a time, so that the rows stay in cache for every slope
// Noise may make the coherent check read this many samples, for each sample that is searched.
constexpr double checked_share = 0.4;
constexpr int noise_reach = 64;        // half bins on each side of a peak
constexpr float noise_scatter = 1.1F;  // of their mean; under this it is the whitened noise
constexpr double sidelobe_bins = 8;    // past these a whitened peak's stay under the threshold
constexpr double view_bws = 1.3;       // a window that holds the end of a chirp sees it 1 away
constexpr double repeated_share = 0.6; // noise gives this to 1 in 1000 of the weakest preambles
constexpr size_t max_new_lines = 24;   // in one row; it bounds the work on any input

/// The mean of `count` noise powers that is passed with this chance.
double noise_quantile(int count, double chance)
{
    constexpr double precision = 0.05;
    for (int step = 0;; step++) {
        const double sum = count + step * precision;
        double term = std::exp(-sum), tail = 0;
        for (int i = 1; i <= count; i++) {
            tail += term;
            term *= sum / i;
        }
        if (tail < chance)
            return sum / count;
    }
}

} // namespace

peak_lines::peak_lines(const level_rows& rows, const searched_format& wanted)
    : d_rows(rows), d_wanted(wanted), d_means(static_cast<size_t>(chunk) * (wanted.windows + 1))
{
    const slope_plan& plan = rows.plan();
    const int windows = wanted.windows, count = searched_chirps * windows;
    const double sweep_bins = plan.chirp_hz_s * plan.window_s * plan.window_s;
    for (const double slope : wanted.slopes) {
        path& next = d_paths.emplace_back(path{slope, {}});
        for (int i = 0; i < count; i++)
            next.offsets[i] = static_cast<int>(
                std::lrint(2 * slope * ((i + 0.5) / windows - searched_chirps / 2.0)) +
                std::lrint(2 * sweep_bins * (i % windows + 0.5 - windows / 2.0)));
    }
    const auto half_bin = [&](double hz) {
        const int bin = static_cast<int>(std::lround(hz * plan.window_s));
        return 2 * (std::clamp(bin, plan.first_bin, plan.end_bin) - plan.first_bin);
    };
    d_first = half_bin(wanted.low_hz - wanted.format.bw_hz / 3);
    d_end = half_bin(wanted.high_hz + wanted.format.bw_hz / 3);
    d_near_bins =
        sidelobe_bins + (wanted.slopes.back() - wanted.slopes.front()) * searched_chirps / 2;

    // There are four sums for each sample searched and each slope. A check reads eight symbols.
    const double sums = 4.0 * static_cast<double>(d_paths.size()) / row_stride(wanted);
    const double chance = checked_share / (sums * count * rows.window_samples());
    const double rounding = std::log2(count) / 4;
    d_noise_level = static_cast<float>(unit_level + rounding);
    d_threshold =
        static_cast<int>(std::ceil(unit_level * noise_quantile(count, chance) + rounding));
}

/// Chirps that come twice as often, or more, look the same half a symbol earlier. Those of a long
/// preamble would otherwise pass for every slower format.
bool peak_lines::repeats_sooner(int64_t window, int half_bin, const path& along, int level) const
{
    const int count = searched_chirps * d_wanted.windows;
    int sum = 0;
    for (int i = 0; i < count; i++)
        sum += d_rows.row(window - d_wanted.windows -
                          2L * (count - 1 - i))[half_bin + along.offsets[i]];
    return static_cast<double>(sum) / count - unit_level > repeated_share * (level - unit_level);
}

/// Keeps the strongest lines that do not lie among a stronger one's sidelobes.
void peak_lines::offer(const peak_line& next)
{
    std::vector<peak_line>& kept = d_new[next.window % batch_windows];
    const auto near = [&](const peak_line& known) {
        return std::abs(known.bin - next.bin) < d_near_bins;
    };
    if (std::any_of(kept.begin(), kept.end(), [&](const peak_line& known) {
            return near(known) && known.level >= next.level;
        }))
        return;
    kept.erase(std::remove_if(kept.begin(), kept.end(), near), kept.end());
    kept.insert(std::find_if(kept.begin(), kept.end(),
                             [&](const peak_line& known) { return known.level < next.level; }),
                next);
    kept.resize(std::min(kept.size(), max_new_lines));
}

void peak_lines::search(int64_t window, int first, int count, const path& along,
                        const uint8_t* const* rows)
{
    const int windows = d_wanted.windows;
    uint8_t* means = d_means.data();
    const uint8_t* parts[4];
    uint8_t top = 0;
    for (int part = 0; part < windows; part++) {
        const uint8_t* eight[searched_chirps];
        for (int i = 0, row = part * searched_chirps; i < searched_chirps; i++, row++)
            eight[i] = rows[row] + along.offsets[row] + first;
        uint8_t* into = windows == 1 ? means : means + (part + 1L) * chunk;
        top = average_rows(eight, searched_chirps, count, into);
        parts[part] = into;
    }
    if (windows > 1)
        top = average_rows(parts, windows, count, means);
    if (top < d_threshold)
        return;

    for (int k = 0; k < count; k++) {
        if (means[k] < d_threshold ||
            means[k] < std::max(means[std::max(k - 1, 0)], means[std::min(k + 1, count - 1)]))
            continue;
        const int from = std::max(k - noise_reach, 0), to = std::min(k + noise_reach, count);
        const auto around = static_cast<float>(std::accumulate(means + from, means + to, 0));
        const float noise =
            std::max(around / static_cast<float>(to - from) / d_noise_level / noise_scatter, 1.F);
        if (static_cast<float>(means[k]) >= static_cast<float>(d_threshold) * noise)
            offer({window, d_rows.plan().first_bin + (first + k) / 2.0, along.slope, means[k],
                   noise, repeats_sooner(window, first + k, along, means[k])});
    }
}

/// A later window sees a chirp further along its sweep, or else the next chirp, a bandwidth back.
bool peak_lines::same_chirps(const peak_line& a, const peak_line& b) const
{
    const slope_plan& plan = d_rows.plan();
    const double bw_bins = d_wanted.format.bw_hz * plan.window_s;
    const double symbols = static_cast<double>(b.window - a.window) / (2 * d_wanted.windows);
    const double swept = symbols * (std::copysign(bw_bins, plan.chirp_hz_s) + a.slope);
    return std::abs(symbols) <= 1 && std::abs(b.bin - a.bin) < view_bws * bw_bins &&
           std::abs(std::remainder(b.bin - a.bin - swept, bw_bins)) < d_near_bins;
}

std::vector<peak_line> peak_lines::advance()
{
    const int64_t oldest = d_rows.newest() + 1 - batch_windows;
    const int count = searched_chirps * d_wanted.windows, symbol = 2 * d_wanted.windows;
    const uint8_t* rows[batch_windows][max_rows];
    for (int window = 0; window < batch_windows; window++)
        for (int i = 0; i < count; i++)
            rows[window][i] = d_rows.row(oldest + window - 2L * (count - 1 - i));
    for (int first = d_first; first < d_end; first += chunk)
        for (int parity = 0; parity < 2; parity += row_stride(d_wanted)) // those share their rows
            for (int window = parity; window < batch_windows; window += 2)
                for (const path& along : d_paths)
                    search(oldest + window, first, std::min(chunk, d_end - first), along,
                           rows[window]);

    const auto stale = [&](const peak_line& each) { return each.window < oldest - 2L * symbol; };
    d_recent.erase(d_recent.begin(), std::find_if_not(d_recent.begin(), d_recent.end(), stale));
    for (std::vector<peak_line>& lines : d_new) {
        d_recent.insert(d_recent.end(), lines.begin(), lines.end());
        lines.clear();
    }

    std::vector<peak_line> best;
    for (const peak_line& due : d_recent) {
        // A long preamble is level, and is to be reported all the way through.
        const auto betters = [&](const peak_line& other) {
            return other.level > due.level && same_chirps(due, other);
        };
        if (!due.echo && due.window + symbol >= oldest && due.window + symbol <= d_rows.newest() &&
            std::none_of(d_recent.begin(), d_recent.end(), betters))
            best.push_back(due);
    }
    std::stable_sort(best.begin(), best.end(),
                     [](const peak_line& a, const peak_line& b) { return a.level > b.level; });
    return best;
}

} // namespace gr::lora_dts
