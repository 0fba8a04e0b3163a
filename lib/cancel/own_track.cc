// SPDX-License-Identifier: GPL-3.0-or-later
#include "cancel/own_track.h"

#include "dsp/maths.h"

#include <utility>

namespace gr::lora_dts {
namespace {

constexpr int empty_value = 1;   // of a symbol with no bit set
constexpr double max_misfit = 6; // over the median: noise moves a peak this far once in 64 times
constexpr double min_kappa = 10; // a phase that is not predicted to 0.3 rad proves nothing
constexpr double median_square = 0.455; // of a normal number
// In rad^2, beyond their noise. A carrier whose phases scatter more about a calm track is not calm.
constexpr double max_calm_scatter = 0.2;

/// The preamble and the downchirps have the value 0.
bool is_common(const measurement& m, const frame_format& format)
{
    return m.seen.sent.value <= data_chirp(format, 0, empty_value).value;
}

/// The size of the other chirps' peaks, and its variance.
std::pair<double, double> usual_size(const frame_follower& follower)
{
    std::vector<double> sizes;
    for (const measurement& m : follower.history())
        if (!is_common(m, follower.format()))
            sizes.push_back(magnitude(m.seen.peak));
    if (sizes.empty())
        return {0, 0};
    const double size = median(sizes);
    for (double& each : sizes)
        each = square(each - size);
    return {size, median(sizes) / median_square};
}

/// Of the phases about a track, beyond what noise explains.
double scatter_of(const std::vector<measurement>& history, const std::vector<smoothed_state>& track)
{
    double sum = 0, count = 1e-30;
    for (size_t i = 0; i < history.size(); i++) {
        if (const measurement& m = history[i]; m.gain > 0) {
            sum += square(two_pi * wrap_cycles(m.phase_error(track[i].state))) -
                   1 / (2 * m.gain * magnitude(m.seen.peak) + 1);
            count++;
        }
    }
    return sum / count;
}

} // namespace

std::optional<own_track> find_own_track(const frame_follower& follower)
{
    const auto [size, variance] = usual_size(follower);
    if (follower.guided() || !(variance > 0))
        return std::nullopt;
    // Shared chirps may be what made the carrier seem unsteady.
    track_model model = follower.filter().model();
    const bool calm = std::exchange(model.stability, phase_noise::calm) == phase_noise::calm;

    std::vector<measurement> history = follower.history();
    own_track own{{}, std::vector<bool>(history.size())};
    tracking_filter backward(model, history.back().seen.reference);
    std::vector<double> own_misfits{1}; // a real radio's phases scatter more than its sizes
    for (size_t i = history.size(); i-- > 0;) {
        measurement& m = history[i];
        backward.move_to(m.seen.reference.at);
        const double misfit = square(magnitude(m.seen.peak) - size) / variance +
                              square(two_pi * m.phase_error(backward.state())) /
                                  (variance / square(size) + 1 / backward.kappa());
        const bool predicted = backward.kappa() > min_kappa;
        if (is_common(m, follower.format()))
            own.shared[i] = !predicted || misfit > max_misfit * median(own_misfits);
        else if (predicted)
            own_misfits.push_back(misfit);
        m.gain = own.shared[i] ? 0 : m.gain;
        backward.update(m);
    }
    if (calm && std::count(own.shared.begin(), own.shared.end(), true) == 0)
        return std::nullopt;
    own.states = tracking_filter::smooth(model, history);
    if (!calm && scatter_of(history, own.states) > max_calm_scatter)
        return std::nullopt;
    return own;
}

} // namespace gr::lora_dts
