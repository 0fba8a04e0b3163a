// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/acquisition.h"

#include "dsp/maths.h"
#include "search/ridge_finder.h"

#include <utility>

namespace gr::lora_dts {
namespace {

constexpr double rate_error = 0.06;       // of a ridge's fit, in bins per symbol
constexpr double magnitude_penalty = 2.2; // for each chirp: what noise adds to a sum of magnitudes
constexpr double min_downchirp_evidence =
    -4; // a frame at the limit has under this once in 1000 times
constexpr size_t max_acquisitions = 3;
constexpr double max_shortfall = 8;
constexpr double shortfall_share = 0.1; // two strong frames differ by more than noise explains
constexpr double min_energy = 32;       // a frame at the limit of SF7 has 85
constexpr int upchirps = 8;
constexpr double last_upchirp_time = -2.5; // of its middle
constexpr int middle_time = -4; // of the chirps below; a fit about here moves the carrier least

/// The first two downchirps, then the preamble from its end.
std::vector<observation> observe_known(const chirp_reader& reader, const sync_state& state)
{
    std::vector<observation> seen;
    for (const int i : {1, 0})
        seen.push_back(reader.observe(downchirp(i, reader.chips()), state));
    for (int i = 0; i < upchirps; i++)
        seen.push_back(reader.observe(preamble_chirp(i, reader.chips()), state));
    return seen;
}

/// Bins by which the peaks of observations first to last lie above where they were expected.
double peak_error(const std::vector<observation>& seen, size_t first, size_t last)
{
    double pull = 0, weight = 1e-30;
    for (size_t i = first; i <= last; i++) {
        pull += (seen[i].by_freq * std::conj(seen[i].peak)).imag();
        weight += power(seen[i].peak);
    }
    return std::clamp(12 / two_pi * pull / weight, -0.5, 0.5);
}

acquisition refine(const sample_view& view, const search_space& space, const frame_guess& guess,
                   float noise)
{
    const chirp_reader reader(view, space.format.sf, space.oversampling, guess.origin);
    const std::vector<observation> seen = observe_known(reader, guess.state);
    const double up_error = peak_error(seen, 2, 1 + min_preamble),
                 down_error = peak_error(seen, 0, 1);
    acquisition best{guess.origin, {}, guess.state, -1, 0, 0, 0};
    best.by_magnitude.freq += (down_error + up_error) / 2;
    best.by_magnitude.delay += (down_error - up_error) / 2;
    // Only the phase tells rate from drift. Without it, the drift is best taken as small.
    best.by_magnitude.rate -= std::exchange(best.by_magnitude.drift, 0);

    const double reach = std::min(rate_error, space.max_rate());
    for (const size_t count : {2 + min_preamble, 2 + upchirps}) {
        std::vector<timed_peak> peaks;
        double sizes = 0;
        for (size_t i = 0; i < count; i++) {
            const auto time = static_cast<int>(std::floor(seen[i].reference.at));
            peaks.push_back({time - middle_time, seen[i].peak / std::sqrt(noise)});
        }
        limit_outliers(peaks);
        for (const timed_peak& p : peaks)
            sizes += magnitude(p.peak);
        const phase_fit fit = fit_phase(peaks, -reach, reach);
        const auto n = static_cast<double>(count);
        const double coherent = power(fit.sum) / n,
                     incoherent = square(sizes) / n - magnitude_penalty * n;
        if (std::max(coherent, incoherent) <= best.energy)
            continue;
        best.energy = std::max(coherent, incoherent);

        const sweep error{std::arg(fit.sum) / two_pi, fit.freq, fit.rate};
        sync_state state = guess.state.moved_to(middle_time + 0.5);
        state.phase += error.phase;
        state.freq += error.freq;
        state.rate += error.rate;
        state.delay += error.freq - up_error; // keeps the upchirps' peak in its bin
        best.by_phase = state;

        double down = 0;
        for (const timed_peak& p : {peaks[0], peaks[1]})
            down += coherent > incoherent ? (p.peak * phasor(-error.at(p.time))).real()
                                          : magnitude(p.peak);
        const double up = ((coherent > incoherent ? magnitude(fit.sum) : sizes) - down) / (n - 2);
        best.downchirp_evidence = 2 * up * (down - up);
        best.esn0 = static_cast<float>(square(up));
        best.amplitude = static_cast<float>(up) * std::sqrt(noise);
    }
    best.energy += guess.sync_evidence;
    return best;
}

/// Whether the upchirps go on where the downchirps should be. A long preamble has many places at
/// which noise can pass for downchirps, and its further chirps could then pass for a header.
bool preamble_continues(const sample_view& view, const search_space& space,
                        const acquisition& place)
{
    constexpr int count = 3;
    // A share of the amplitude, and a margin in units of the noise, which its mean size stays
    // under.
    constexpr float share = 0.4F, noise_margin = 0.8F;
    const chirp_reader reader(view, space.format.sf, space.oversampling, place.origin);
    float sum = 0;
    for (long i = 0; i < count; i++)
        sum += magnitude(reader.observe({i * space.chips}, place.by_phase).peak);
    return sum / count > place.amplitude * (share + noise_margin / std::sqrt(place.esn0));
}

/// Later by some chips and higher by as many bins, so that it has the same upchirps.
frame_guess along_line(const search_space& space, const acquisition& place, int chips)
{
    frame_guess guess{place.origin + int64_t{chips} * space.oversampling, place.by_phase};
    guess.state.freq += chips + guess.state.rate * chips / space.chips;
    return guess;
}

/// Half of each chirp is also a chirp half a symbol and half a bandwidth away, and at one sample a
/// chip all of it is. Returns the ridge of the one on a `side`, if that may be the true place.
std::optional<ridge> half_band_alias(const sample_view& view, const search_space& space,
                                     const acquisition& place, int side)
{
    constexpr int count = 4;
    constexpr float share = 0.7F; // of the power, of which a true frame's alias shows 0.44 here
    const frame_guess guess = along_line(space, place, side * space.chips / 2);
    const sync_state last = guess.state.moved_to(last_upchirp_time);
    if (std::abs(last.freq) > space.max_carrier)
        return std::nullopt;
    const chirp_reader reader(view, space.format.sf, space.oversampling, guess.origin);
    ridge alias = place.source;
    float sum = 0;
    // The wrong half can split the peak, and put it most of a bin off. `by_freq` has that power.
    std::vector<observation> seen;
    for (int i = 1; i <= count; i++) {
        seen.push_back(reader.observe(preamble_chirp(i, space.chips), guess.state));
        sum += power(seen.back().peak) + 12 * power(seen.back().by_freq) - 2 * alias.noise;
    }
    if (sum / count < share * square(place.amplitude))
        return std::nullopt;
    alias.start = guess.origin + preamble_chirp(0, space.chips).start * space.oversampling;
    alias.bin = last.freq - last.delay + peak_error(seen, 0, count - 1);
    return alias;
}

/// Adds the places that a ridge gives to `places`, which has the best first.
void add_places(const sample_view& view, const search_space& space, const ridge& found,
                std::vector<acquisition>& places)
{
    const ridge_fit fit = fit_aligned_ridge(view, space, found);
    if (!fit.convincing)
        return;
    const auto stronger = [](const acquisition& a, const acquisition& b) {
        return a.energy > b.energy;
    };
    for (const frame_guess& guess : find_downchirps(view, space, fit)) {
        acquisition next = refine(view, space, guess, fit.noise);
        next.source = found;
        if (next.energy > min_energy && next.downchirp_evidence > min_downchirp_evidence &&
            !preamble_continues(view, space, next))
            places.insert(std::upper_bound(places.begin(), places.end(), next, stronger), next);
    }
}

} // namespace

std::vector<acquisition> acquire(const sample_view& view, const search_space& space,
                                 const ridge& found)
{
    std::vector<acquisition> results;
    add_places(view, space, found, results);
    if (results.empty())
        return results;
    const acquisition best = results[0];
    for (const int side : {-1, 1})
        if (const std::optional<ridge> alias = half_band_alias(view, space, best, side))
            add_places(view, space, *alias, results);

    const double least =
        results[0].energy - std::max(max_shortfall, shortfall_share * results[0].energy);
    while (results.size() > max_acquisitions || results.back().energy < least)
        results.pop_back();
    return results;
}

std::optional<acquisition> move_along_line(const sample_view& view, const search_space& space,
                                           const acquisition& place, int chips)
{
    const frame_guess guess = along_line(space, place, chips);
    if (std::abs(guess.state.freq) > space.max_carrier)
        return std::nullopt;
    acquisition moved = refine(view, space, guess, place.source.noise);
    moved.source = place.source;
    moved.downchirp_evidence = std::max(moved.downchirp_evidence, place.downchirp_evidence);
    return moved;
}

sync_state acquire_carrier(const sample_view& view, const search_space& space, int64_t origin)
{
    const int64_t start = origin + preamble_chirp(0, space.chips).start * space.oversampling;
    ridge_finder finder(space, 0);
    finder.drop_threshold();
    finder.restart(view, start);
    const ridge_fit fit = fit_ridge(view, space, finder.push(view, start).at(0));

    sync_state state;
    state.at = last_upchirp_time;
    state.freq = fit.bin + wrap_cycles(fit.phase.freq - fit.bin);
    state.rate = fit.phase.rate;
    state = refine(view, space, {origin, state}, fit.noise).by_phase;
    state.delay = 0;
    return state;
}

} // namespace gr::lora_dts
