// SPDX-License-Identifier: GPL-3.0-or-later
// A dechirped chirp is a tone that falls by 2^SF bins where its frequency wraps. With the value and
// the timing unknown, so are the time of the wrap and the step in phase there.
#include "track/peak_meter.h"

#include "dsp/fft.h"
#include "dsp/maths.h"

#include <map>

namespace gr::lora_dts {
namespace {

constexpr int parts = 32; // of a symbol: the steps in which its wrap and its ends are placed
// Samples are lost far more often than added, so a chirp is sought further before its time.
constexpr int early_parts = 18, late_parts = 8;
// A chirp has moved if it gains an Es/N0 that noise seldom gives, and most of what such a move
// would gain. It gains nothing between chirps of the same value, and noise then moves it anywhere.
constexpr float moved_esn0 = 8, moved_share = 0.7F;
constexpr int least_move_parts = 3; // less costs under 1 dB
constexpr size_t max_candidates = 3;
constexpr float candidate_share = 0.75F; // the first look can be this wrong about a peak's size
constexpr int same_peak_bins = 6;        // a short piece of a chirp has a peak this wide
constexpr float rival_share = 0.8F;      // noise adds half of a weak chirp's size to a first look
constexpr float min_alone_esn0 = 18;     // the largest of the noise's peaks is up to 15
constexpr int tuning_steps = 24;
constexpr double tuning_step = 1.0 / 32; // bins

/// A first look at a spectrum with a point at every half bin.
struct first_look {
    std::vector<double> bins; ///< of the peaks that may be the strongest
    float noise;
    bool alone;
};

first_look look(const chirp_reader& reader, const chirp& sent, const sync_state& state)
{
    const int size = reader.size(), n = 2 * reader.chips();
    thread_local std::map<int, fft> transforms;
    fft& padded = transforms.try_emplace(size, 2 * size).first->second;
    reader.dechirp(sent, state, 0, 0, size, padded.in());
    const cf32* spectrum = padded.run();
    const auto at = [&](int point) { return power(spectrum[point & (2 * size - 1)]); };

    std::vector<float> sizes(n), middle;
    for (int k = 0; k < n; k++)
        sizes[k] = std::sqrt(at(k)) + std::sqrt(std::max(at(k - n), at(k + n)));
    // Further out, filters lower the noise. The median of its power is log 2 of the mean.
    constexpr int noise_points = 512;
    for (int k = -n / 4; k < n / 4; k += std::max(n / 2 / noise_points, 1))
        middle.push_back(at(k));

    first_look seen{
        {}, median(middle) / std::log(2.F) / square(static_cast<float>(size)) + 1e-30F, true};
    const float top = largest(sizes.data(), n);
    while (seen.bins.size() < max_candidates) {
        const auto best = static_cast<int>(index_of_largest(sizes.data(), n));
        if (!seen.bins.empty() && !(sizes[best] > candidate_share * top))
            break;
        seen.alone = seen.alone && (seen.bins.empty() || sizes[best] < rival_share * top);
        seen.bins.push_back(best / 2.0);
        for (int k = best - 2 * same_peak_bins; k <= best + 2 * same_peak_bins; k++)
            sizes[k & (n - 1)] = 0;
    }
    return seen;
}

/// One tone's sums over the parts of a symbol and of its neighbours.
class tone_sums
{
public:
    tone_sums(const chirp_reader& reader, const chirp& sent, const sync_state& state, double bin,
              int first, int last)
        : d_first(first), d_totals(last - first + 1)
    {
        const int each = reader.size() / parts;
        thread_local std::vector<cf32> product;
        product.resize(static_cast<size_t>(last - first) * each);
        reader.dechirp(sent, state, bin, first * each, static_cast<int>(product.size()),
                       product.data());
        for (size_t i = 0; i + 1 < d_totals.size(); i++)
            d_totals[i + 1] = d_totals[i] + sum_moments(&product[i * each], each).sum /
                                                static_cast<float>(reader.size());
    }

    cf32 sum(int from, int to) const { return d_totals[to - d_first] - d_totals[from - d_first]; }

    /// The same for a tone that is higher by a fraction of a bin.
    cf32 sum(int from, int to, double bins) const
    {
        cf32 total, turn = phasor(-bins * (from + 0.5) / parts);
        const cf32 step = phasor(-bins / parts);
        for (int part = from; part < to; part++, turn *= step)
            total += sum(part, part + 1) * turn;
        return total;
    }

private:
    int d_first;
    std::vector<cf32> d_totals;
};

/// A chirp's two pieces, in parts from where it was expected to start.
struct pieces {
    float size = -1;
    int start = 0;
    int wrap = 0;
    double bin = 0;
    cf32 before{}, after{};
};

/// Keeps in `best` the greatest of it and the chirps that start at `start` with these two tones.
void fit_pieces(const tone_sums& before, const tone_sums& after, int start, double bin,
                pieces& best)
{
    const int end = start + parts;
    int wrap = start;
    float top = 0;
    for (int next = start; next <= end; next++) {
        const float size = magnitude(before.sum(start, next)) + magnitude(after.sum(next, end));
        wrap = size > top ? next : wrap;
        top = std::max(top, size);
    }
    const int steps = start == 0 ? tuning_steps : 0; // the others only say whether it has moved
    for (int step = -steps; step <= steps; step++) {
        const double bins = step * tuning_step;
        const cf32 head = before.sum(start, wrap, bins), tail = after.sum(wrap, end, bins);
        if (const float size = magnitude(head) + magnitude(tail); size > best.size)
            best = {size, start, wrap, bin + bins, head, tail};
    }
}

/// Returns the peak where it was expected, and the parts by which it should be moved.
std::pair<free_peak, int> measure(const chirp_reader& reader, const chirp& sent,
                                  const sync_state& trajectory, int early, int late)
{
    const sync_state state = trajectory.moved_to(reader.middle(sent));
    const first_look seen = look(reader, sent, state);
    const int n = reader.chips();
    pieces here, anywhere;
    for (const double bin : seen.bins) {
        const auto tone = [&](int above) {
            return tone_sums(reader, sent, state, bin + above, -early, parts + late);
        };
        const tone_sums tones[] = {tone(n), tone(0), tone(-n)};
        for (const int high : {0, 1})
            for (int start = -early; start <= late; start++)
                fit_pieces(tones[high + sent.down], tones[high + !sent.down], start, bin,
                           start == 0 ? here : anywhere);
    }
    const float expected = anywhere.size * static_cast<float>(std::abs(anywhere.start)) / parts;
    const bool moved = anywhere.size - here.size > moved_share * expected &&
                       square(anywhere.size) - square(here.size) > moved_esn0 * seen.noise;

    const double esn0 = square(here.size) / seen.noise + 1e-30;
    const double head = static_cast<double>(here.wrap) / parts, tail = 1 - head;
    const free_peak peak{sent, state,
                         here.bin + state.freq + (sent.down ? state.delay : -state.delay),
                         6 / (square(two_pi) * esn0 * (std::pow(head, 3) + std::pow(tail, 3))),
                         std::arg(here.after * std::conj(here.before)) / two_pi,
                         // A wrong frequency turns the two pieces apart as a delay would.
                         2 / (square(two_pi) * esn0 * head * tail + 1e-9), wrap_cycles(head),
                         here.size, seen.noise, seen.alone && esn0 > min_alone_esn0};
    return {peak, moved ? anywhere.start : 0};
}

} // namespace

void compare_size(free_peak& peak, const free_peak& before, const free_peak& after)
{
    // A jump leaves a chirp anywhere from half of its size up. A whole one varies by its noise and
    // its neighbour's, and a little with its value.
    constexpr double own_variance = square(0.03), max_odds = 100;
    const double deviation = std::sqrt(1 / (peak.esn0() + 1e-30) + own_variance);
    const double loss =
        (1 - peak.amplitude / (std::min(before.amplitude, after.amplitude) + 1e-30F)) / deviation;
    const double sure_loss = std::clamp(loss, -3.0, 6.0);
    peak.split_odds = std::min(std::erfc(-sure_loss / std::sqrt(2)) * std::sqrt(two_pi) *
                                   deviation * std::exp(square(sure_loss) / 2),
                               max_odds);
}

free_peak measure_peak(const chirp_reader& reader, const chirp& sent, const sync_state& state)
{
    return measure(reader, sent, state, 0, 0).first;
}

free_peak measure_moved_peak(const chirp_reader& reader, const chirp& sent, const sync_state& state)
{
    const auto [peak, late] = measure(reader, sent, state, early_parts, late_parts);
    if (std::abs(late) < least_move_parts)
        return peak;
    sync_state moved = state;
    moved.delay += static_cast<double>(late * reader.chips()) / parts;
    return measure_peak(reader, sent, moved);
}

} // namespace gr::lora_dts
