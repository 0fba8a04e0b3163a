// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/ridge_finder.h"

#include "dsp/maths.h"
#include "search/phase_fit.h"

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
static_assert(length == ridge_rows);
constexpr int slopes_per_bin = length - 1; // neighbours part by one bin over a ridge
constexpr int slopes_per_bank = 21;        // a rate 1.5 bins per symbol off costs 0.5 dB
constexpr float unit = 8;                  // the noise's rms magnitude in a row
// Under more overlapping preambles than this, the weakest wait until stronger frames are cancelled.
constexpr size_t max_ridges = 8;
constexpr int near_best_sum = 16; // with no threshold, no lower sum can be the best ridge's
// Every second slope is tried first. It loses about this much of the sum of the weakest ridge.
constexpr int coarse_shortfall = 8;

double slope_of(int index) { return static_cast<double>(index) / slopes_per_bin; }

/// What a window is multiplied by. All finders share one, which keeps it in the cache.
const wide_fft::weights* shared_reference(const search_space& space, int slope)
{
    static std::mutex mutex;
    static auto& all = *new std::map<std::array<int, 3>, wide_fft::weights>; // as the FFTs
    const std::lock_guard lock(mutex);
    wide_fft::weights& reference = all[{space.chips, space.oversampling, slope}];
    if (reference.empty()) {
        const double size = space.size, rate = slope_of(slope);
        const sweep bend = sweep{0, 0, rate / square(size)}.from(-size / 2);
        // Half the sample rate on top moves bin 0 to the middle of the spectrum.
        std::vector<cf32> chirp(space.size);
        generate(chirp.data(), space.size,
                 -(upchirp_sweep(space.chips, space.oversampling) + bend + sweep{0, 0.5, 0}));
        reference = wide_fft::of_size(space.size).arrange(chirp.data());
    }
    return &reference;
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

ridge_finder::ridge_finder(const search_space& space, double misalignment)
    : d_transform(&wide_fft::of_size(space.size)), d_size(space.size)
{
    const auto slopes = static_cast<int>(std::lrint(space.max_slope() * slopes_per_bin));
    const double wanted = space.max_freq + misalignment * space.chips + 4 * space.max_slope() + 1;
    // Rows are a whole number of vectors long.
    d_half_width = std::min(static_cast<int>(std::ceil(wanted / 16)) * 16, space.size / 2 - 2);
    // Further out, the filters of the front end and of the radio lower the noise.
    d_noise_width = std::min(d_half_width, space.chips / 2);
    d_margin = slopes + 1;
    d_places = 4 * d_half_width;
    d_tops.resize((d_places + stretch - 1) / stretch);

    const int side_banks = (slopes + slopes_per_bank / 2) / slopes_per_bank;
    for (int middle = -side_banks * slopes_per_bank; middle <= side_banks * slopes_per_bank;
         middle += slopes_per_bank)
        add_bank(space, middle, std::max(-slopes, middle - slopes_per_bank / 2),
                 std::min(slopes, middle + slopes_per_bank / 2));

    // A Rayleigh magnitude of unit power has the mean 0.886 and the deviation 0.463. The threshold
    // lets noise through in about one window of a hundred; the next stage rejects that cheaply.
    const double lines = static_cast<double>(d_places) * (2 * slopes + 1);
    const double deviations = std::sqrt(2 * std::log(100 * lines));
    d_threshold =
        static_cast<int>(unit * (0.886 * length + 0.463 * std::sqrt(length) * deviations));
}

void ridge_finder::add_bank(const search_space& space, int middle_slope, int first_slope,
                            int last_slope)
{
    bank& added = d_banks.emplace_back();
    added.reference = shared_reference(space, middle_slope);
    added.first_slope = first_slope;
    for (int index = first_slope; index <= last_slope; index++) {
        std::array<int, row_line::half> shifts{};
        for (int i = 0; i < row_line::half; i++)
            shifts[i] = static_cast<int>(std::lrint(slope_of(index) * (2 * i + 1)));
        append_line(added.lines, shifts);
        if ((index - first_slope) % 2 == 1 || first_slope == last_slope)
            append_line(added.coarse_lines, shifts);
    }
    const size_t row_size = d_tops.size() * stretch + 2 * static_cast<size_t>(d_margin);
    added.rows.fill({std::vector<uint16_t>(row_size), std::vector<uint8_t>(row_size)});
}

/// It is given the middle bin. `whole` is the energy of all bins.
void ridge_finder::follow_noise(const float* re, const float* im, float whole)
{
    const size_t inner = d_noise_width;
    const float middle = energy(re - inner, im - inner, 2 * inner);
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

/// The oldest is number 0.
const ridge_finder::row& ridge_finder::row_at(const bank& source, int number) const
{
    return source.rows[(d_windows + number) % length];
}

/// Strong signals reach the cap in many places, and the full magnitudes choose among those.
void ridge_finder::weigh(const bank& source, int line, int place)
{
    std::array<uint16_t, length> sizes{};
    for (int i = 0; i < length; i++) {
        const row& from = row_at(source, i);
        const int at = d_margin + place + source.lines[line].shift_of(i);
        sizes[i] = from.capped[at] < magnitude_cap ? from.capped[at] : from.full[at];
    }
    const double slope = slope_of(source.first_slope + line);
    if (const float strength = strength_of(sizes);
        strength * unit >= static_cast<float>(d_threshold))
        offer({0, place / 2.0 - d_half_width + slope * (length - 1) / 2, slope, strength, 0});
}

void ridge_finder::scan(const bank& source)
{
    row_set rows;
    for (int i = 0; i < length; i++)
        rows[i] = &row_at(source, i).capped[d_margin];
    largest_sums(rows, source.coarse_lines, static_cast<int>(d_tops.size()), d_tops.data());
    int floor = d_threshold;
    // The last stretch may have places past those that are searched.
    for (size_t i = 0; d_threshold == 0 && i + 1 < d_tops.size(); i++)
        floor = std::max(floor, d_tops[i] - near_best_sum);
    const int least_top = floor - (source.lines.size() > 1 ? coarse_shortfall : 0);
    d_high.clear();
    for (size_t i = 0; i < d_tops.size(); i++)
        if (d_tops[i] >= least_top)
            d_high.push_back(static_cast<int>(i) * stretch);

    for (int line = 0; line < static_cast<int>(source.lines.size()); line++) {
        for (const int first : d_high) {
            // With a neighbour on each side, to tell the peaks.
            const int from = std::max(first - 1, 0),
                      count = std::min(first + stretch + 1, d_places) - from;
            std::array<uint8_t, stretch + 2> sums;
            if (add_rows(rows, source.lines[line], from, count, sums.data()) < floor)
                continue;
            for (int k = first - from; k < std::min(first - from + stretch, count); k++)
                if (sums[k] >= floor &&
                    sums[k] >= std::max(sums[std::max(k - 1, 0)], sums[std::min(k + 1, count - 1)]))
                    weigh(source, line, from + k);
        }
    }
}

void ridge_finder::add_window(const sample_view& view, int64_t start)
{
    // Searches that take turns on one buffer keep it in the cache.
    thread_local volk::vector<cf32> scratch;
    if (scratch.size() < static_cast<size_t>(d_size))
        scratch.resize(d_size);
    auto *re = reinterpret_cast<float*>(scratch.data()), *im = re + d_size;
    const int middle = d_size / 2, first = middle - d_half_width;
    const unsigned newest = d_windows++ % length;
    const sample_view plain{view.data, view.begin, view.end};
    for (bank& each : d_banks) {
        const float total = d_transform->run_weighted(plain.read(start, d_size, scratch.data()),
                                                      view.conjugate, *each.reference, re, im);
        if (&each == &d_banks.front())
            follow_noise(re + middle, im + middle, total * static_cast<float>(d_size));
        row& into = each.rows[newest];
        quantise(re + first, im + first, 2 * d_half_width, unit / std::sqrt(d_noise),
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
    for (const bank& each : d_banks)
        scan(each);
    for (ridge& each : d_found) {
        each.start = start;
        each.noise = median(d_past_noise) / square(static_cast<float>(d_size));
    }
    return d_found;
}

} // namespace gr::lora_dts
