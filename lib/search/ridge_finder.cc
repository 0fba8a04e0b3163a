// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/ridge_finder.h"

#include "dsp/fft.h"
#include "dsp/maths.h"
#include "search/phase_fit.h"
#include "search/ridge_kernels.h"

#include <map>
#include <mutex>

namespace gr::lora_dts {
namespace {

// The noise is taken near the middle of the spectrum, but as at least this share of the whole's
// mean: a strong frame's peak may lie further out, and its skirt must not pass for a peak itself.
constexpr float least_noise_share = 0.4F;
constexpr float noise_gain = 0.2F;
constexpr float noise_deviations = 3;
constexpr int length = ridge::length;
constexpr int slopes_per_bin = length - 1; // neighbours part by one bin over a ridge
constexpr int slopes_per_bank = 21;        // a rate 1.5 bins per symbol off costs 0.5 dB
constexpr float unit = 8;                  // the noise's rms magnitude in a row
// Under more overlapping preambles than this, the weakest wait until stronger frames are cancelled.
constexpr size_t max_ridges = 8;
constexpr int near_best_sum = 16;    // with no threshold, no lower sum can be the best ridge's
constexpr size_t cached_sums = 2048; // so much of eight rows stays in a first-level cache

/// What a window is multiplied by. All finders share one, which keeps it in the cache.
const cf32* shared_reference(const search_space& space, int slope)
{
    static std::mutex mutex;
    static auto& all = *new std::map<std::array<int, 3>, volk::vector<cf32>>; // as fft's plans
    const std::lock_guard lock(mutex);
    volk::vector<cf32>& reference = all[{space.chips, space.oversampling, slope}];
    if (reference.empty()) {
        const double size = space.size, rate = static_cast<double>(slope) / slopes_per_bin;
        const sweep bend = sweep{0, 0, rate / square(size)}.from(-size / 2);
        // Half the sample rate on top moves bin 0 to the middle of the spectrum.
        reference.resize(space.size);
        generate(reference.data(), space.size,
                 -(upchirp_sweep(space.chips, space.oversampling) + bend + sweep{0, 0.5, 0}));
    }
    return reference.data();
}

/// The first index from `start` on with at least `floor`, or the size. Such sums are rare.
int next_at_least(const std::vector<uint8_t>& sums, int start, int floor)
{
    constexpr int run = 64;
    const auto count = static_cast<int>(sums.size());
    for (; start + run <= count; start += run) {
        uint8_t top = 0;
        for (int i = 0; i < run; i++)
            top = std::max(top, sums[start + i]);
        if (top >= floor)
            break;
    }
    while (start < count && sums[start] < floor)
        start++;
    return start;
}

/// The sum of a ridge's magnitudes, none counted for more than `outlier_limit` allows. Half a ridge
/// of strong peaks in a row are no outliers: a jump leaves that much of a preamble in line.
float strength_of(std::array<uint16_t, length> sizes)
{
    uint16_t piece = 0;
    for (const auto* first = sizes.begin(); first + length / 2 <= sizes.end(); ++first)
        piece = std::max(piece, *std::min_element(first, first + length / 2));
    std::nth_element(sizes.begin(), sizes.begin() + (length - 1) / 2, sizes.end());
    const uint16_t usual =
        std::max<uint16_t>(sizes[(length - 1) / 2], piece > magnitude_cap ? piece : 0);
    const float limit = outlier_limit(static_cast<float>(usual) / unit);
    float sum = 0;
    for (const uint16_t size : sizes)
        sum += std::min(static_cast<float>(size) / unit, limit);
    return sum;
}

} // namespace

ridge_finder::ridge_finder(const search_space& space, double misalignment) : d_size(space.size)
{
    const auto slopes = static_cast<int>(std::lrint(space.max_slope() * slopes_per_bin));
    const double wanted = space.max_freq + misalignment * space.chips + 4 * space.max_slope() + 1;
    // Rows are a whole number of vectors long.
    d_half_width = std::min(static_cast<int>(std::ceil(wanted / 16)) * 16, space.size / 2 - 2);
    // Further out, the filters of the front end and of the radio lower the noise.
    d_noise_width = std::min(d_half_width, space.chips / 2);
    d_margin = slopes + 1;
    d_sums.resize(4 * static_cast<size_t>(d_half_width));

    const int side_banks = (slopes + slopes_per_bank / 2) / slopes_per_bank;
    for (int middle = -side_banks * slopes_per_bank; middle <= side_banks * slopes_per_bank;
         middle += slopes_per_bank)
        add_bank(space, middle, std::max(-slopes, middle - slopes_per_bank / 2),
                 std::min(slopes, middle + slopes_per_bank / 2));

    // A Rayleigh magnitude of unit power has the mean 0.886 and the deviation 0.463. The threshold
    // lets noise through in about one window of a hundred; the next stage rejects that cheaply.
    const double lines = static_cast<double>(d_sums.size()) * (2 * slopes + 1);
    const double deviations = std::sqrt(2 * std::log(100 * lines));
    d_threshold =
        static_cast<int>(unit * (0.886 * length + 0.463 * std::sqrt(length) * deviations));
}

void ridge_finder::add_bank(const search_space& space, int middle_slope, int first_slope,
                            int last_slope)
{
    bank& added = d_banks.emplace_back();
    added.reference = shared_reference(space, middle_slope);
    for (int index = first_slope; index <= last_slope; index++) {
        line next{static_cast<double>(index) / slopes_per_bin, {}};
        for (int i = 0; i < length; i++)
            next.offsets[i] =
                d_margin + static_cast<int>(std::lrint(next.slope * (2 * i - (length - 1))));
        added.lines.push_back(next);
    }
    const size_t row_size = d_sums.size() + 2 * static_cast<size_t>(d_margin);
    added.rows.fill({std::vector<uint16_t>(row_size), std::vector<uint8_t>(row_size)});
}

/// `whole` is the energy of all bins.
void ridge_finder::follow_noise(const cf32* spectrum, float whole)
{
    const size_t inner = d_noise_width;
    const float middle = energy(spectrum - inner, 2 * inner);
    const float now = std::max(middle / static_cast<float>(2 * inner),
                               least_noise_share * whole / static_cast<float>(d_size)) +
                      1e-30F;
    // Averaging steadies the estimate, and the clamp lets it follow a strong frame's edges at once.
    const float slack = 1 + noise_deviations / std::sqrt(static_cast<float>(2 * d_noise_width));
    d_noise = std::clamp(d_noise + noise_gain * (now - d_noise), now / slack, now * slack);
    d_past_noise[d_windows % length] = d_noise;
}

/// Keeps the strongest ridges that do not lie in a stronger one's skirt.
void ridge_finder::offer(const ridge& next)
{
    const auto covers = [](const ridge& strong, const ridge& weak) {
        return strong.strength >= weak.strength &&
               weak.strength <=
                   strong.strength * skirt_level(strong.middle_bin() - weak.middle_bin());
    };
    if (std::any_of(d_found.begin(), d_found.end(),
                    [&](const ridge& known) { return covers(known, next); }))
        return;
    d_found.erase(std::remove_if(d_found.begin(), d_found.end(),
                                 [&](const ridge& known) { return covers(next, known); }),
                  d_found.end());
    d_found.insert(std::find_if(d_found.begin(), d_found.end(),
                                [&](const ridge& known) { return known.strength < next.strength; }),
                   next);
    d_found.resize(std::min(d_found.size(), max_ridges));
}

std::array<const uint8_t*, length> ridge_finder::rows_along(const bank& source, const line& along,
                                                            size_t first) const
{
    std::array<const uint8_t*, length> rows;
    for (int i = 0; i < length; i++)
        rows[i] = &source.rows[(d_windows + i) % length].capped[along.offsets[i] + first];
    return rows;
}

void ridge_finder::scan(bank& source)
{
    for (size_t first = 0; first < d_sums.size(); first += cached_sums) {
        const auto part = static_cast<int>(std::min(cached_sums, d_sums.size() - first));
        for (line& along : source.lines)
            along.top = std::max(first == 0 ? uint8_t{0} : along.top,
                                 largest_row_sum(rows_along(source, along, first).data(), part));
    }
    const auto count = static_cast<int>(d_sums.size());
    int floor = d_threshold;
    for (const line& along : source.lines)
        floor = d_threshold > 0 ? floor : std::max(floor, along.top - near_best_sum);
    for (const line& along : source.lines) {
        if (along.top < floor)
            continue;
        add_rows(rows_along(source, along, 0).data(), count, d_sums.data());
        for (int k = next_at_least(d_sums, 0, floor); k < count;
             k = next_at_least(d_sums, k + 1, floor)) {
            // Strong signals reach the cap in many places, and the full magnitudes choose among
            // those.
            if (d_sums[k] <
                std::max(d_sums[std::max(k - 1, 0)], d_sums[std::min(k + 1, count - 1)]))
                continue;
            std::array<uint16_t, length> sizes{};
            for (int i = 0; i < length; i++) {
                const row& from = source.rows[(d_windows + i) % length];
                const int at = along.offsets[i] + k;
                sizes[i] = from.capped[at] < magnitude_cap ? from.capped[at] : from.full[at];
            }
            const float strength = strength_of(sizes);
            if (strength * unit >= static_cast<float>(d_threshold))
                offer({0, k / 2.0 - d_half_width + along.slope * (length - 1) / 2, along.slope,
                       strength, 0});
        }
    }
}

void ridge_finder::add_window(const sample_view& view, int64_t start)
{
    fft& transform = fft::shared(d_size);
    const unsigned newest = d_windows++ % length;
    const sample_view plain{view.data, view.begin, view.end};
    for (bank& each : d_banks) {
        const float total = dechirp_window(plain.read(start, d_size, transform.in()),
                                           view.conjugate, each.reference, d_size, transform.in());
        const cf32* centre = transform.run() + d_size / 2;
        if (&each == &d_banks.front())
            follow_noise(centre, total * static_cast<float>(d_size));
        row& into = each.rows[newest];
        quantise(centre - d_half_width, 2 * d_half_width, unit / std::sqrt(d_noise),
                 &into.full[d_margin], &into.capped[d_margin]);
    }
}

void ridge_finder::restart(const sample_view& view, int64_t start)
{
    d_noise = 0;
    for (int64_t back = length - 1; back > 0; back--)
        add_window(view, start - back * d_size);
}

const std::vector<ridge>& ridge_finder::push(const sample_view& view, int64_t start)
{
    add_window(view, start);
    d_found.clear();
    for (bank& each : d_banks)
        scan(each);
    for (ridge& each : d_found) {
        each.start = start;
        each.noise = median(d_past_noise) / square(static_cast<float>(d_size));
    }
    return d_found;
}

} // namespace gr::lora_dts
