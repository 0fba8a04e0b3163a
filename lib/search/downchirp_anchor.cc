// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/downchirp_anchor.h"

#include "dsp/maths.h"
#include "track/peak_meter.h"

#include <numeric>

namespace gr::lora_dts {
namespace {

// Half a ridge of chirps that stand alone, and half of noise, has this mean size.
constexpr float min_size = 2.8F;
constexpr int first_time = -2;

float clear_size(const free_peak& peak) { return peak.alone ? std::sqrt(peak.esn0()) : 0; }

std::optional<acquisition> anchor(const sample_view& view, const search_space& space,
                                  const ridge& found)
{
    const int n = space.chips;
    const chirp_reader windows(view, space.format.sf, space.oversampling, found.start);
    sync_state state;
    state.at = 0.5;
    state.freq = found.bin;
    state.rate = found.slope;
    const auto upchirp = [&](long time) { return measure_peak(windows, {time * n}, state); };
    if (found.strength < min_size * ridge::length ||
        !(upchirp(-ridge::length / 2).alone || upchirp(1 - ridge::length / 2).alone))
        return std::nullopt;

    free_peak best = measure_peak(windows, downchirp(first_time, n), state);
    for (int time = first_time + 1; time <= last_downchirp_time + 1; time++)
        if (const free_peak next = measure_peak(windows, downchirp(time, n), state);
            clear_size(next) > clear_size(best))
            best = next;
    if (!best.alone)
        return std::nullopt;
    state.delay = best.wrap * n;
    state.freq += state.delay;
    state.freq +=
        n * wrap_cycles((best.bin - state.delay - state.moved_to(best.state.at).freq) / n);
    if (std::abs(state.freq) > space.max_carrier)
        state.freq -= std::copysign(n, state.freq);

    // Now that the windows fit the chirps, the downchirps are the best run of them.
    const int count = space.format.downchirps, seen = static_cast<int>(best.sent.start / n);
    std::vector<float> sizes;
    for (int time = seen - count; time <= seen + count; time++)
        sizes.push_back(std::sqrt(measure_peak(windows, downchirp(time, n), state).esn0()));
    int first = 0;
    float top = 0;
    for (int i = 0; i <= count + 1; i++)
        if (const float sum = std::accumulate(&sizes[i], &sizes[i] + count, 0.F); sum > top) {
            top = sum;
            first = seen - count + i;
        }

    const int64_t samples_late = std::llrint(state.delay * space.oversampling);
    state = state.moved_to(first);
    state.at = 0;
    state.delay -= static_cast<double>(samples_late) / space.oversampling;
    const float esn0 = square(top / static_cast<float>(count));
    return acquisition{found.start + int64_t{first} * space.size + samples_late,
                       state,
                       state,
                       esn0 * (count + ridge::length / 2.0),
                       0,
                       esn0,
                       std::max(best.amplitude, found.amplitude()),
                       found,
                       true};
}

} // namespace

void add_anchored_place(const sample_view& view, const search_space& space, const ridge& found,
                        std::vector<acquisition>& places)
{
    if (!places.empty() && places[0].has_clear_downchirps())
        return;
    const std::optional<acquisition> rough = anchor(view, space, found);
    const auto same = [&](const acquisition& known) {
        return std::abs(known.origin - rough->origin) < space.size / 8 &&
               known.esn0 > min_rough_esn0;
    };
    if (rough && std::none_of(places.begin(), places.end(), same))
        places.push_back(*rough);
}

} // namespace gr::lora_dts
