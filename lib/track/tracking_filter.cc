// SPDX-License-Identifier: GPL-3.0-or-later
#include "track/tracking_filter.h"

#include "dsp/maths.h"

#include <Eigen/Core>

namespace gr::lora_dts {
namespace {

/// How fast the carrier's phase, frequency and rate wander, rms over a symbol.
struct carrier_wander {
    double phase_rad;
    double freq_bins;
    double rate;       ///< bins per symbol, at most
    double rate_share; ///< of the greatest rate, at most
    double max_jerk;   ///< past this a phase could not be followed, as with very long symbols
};
// A good crystal on a pass, and a poor one whose phase holds for only a few symbols.
constexpr carrier_wander calm_wander{0.015, 3e-4, 1e-4, 0.02, 0.015};
constexpr carrier_wander rough_wander{0.2, 0.015, 2e-3, 0.1, 0.1};
constexpr double delay_wander_chips = 1e-3;
constexpr double drift_wander_per_s = 1.5e-6; // twice what the stretch does overhead

// The deviations of a first guess. A rate limit under `tight_rate` is better than the guess.
constexpr double guess_bins = 0.5;
constexpr double guess_chips = 0.5;
constexpr double guess_rate = 0.15;
constexpr double tight_rate = 0.1;
constexpr double even_spread = 0.6;       // the deviation of an even spread from -1 to 1
constexpr double clock_deviation = 35e-6; // a pass and two crystals
constexpr double known_timing = 1e-6;     // what is left of timing's deviations when it is given

constexpr double wander_blur_bins = 0.15; // by which a phase walk of 1 rad moves a chirp's peak
constexpr double max_state_change = 100;  // no true measurement moves any state so far

using vector6 = Eigen::Matrix<double, 6, 1>;
using matrix6 = Eigen::Matrix<double, 6, 6>;
enum state_index { phase, freq, rate, jerk, delay, drift };

vector6 as_vector(const sync_state& s)
{
    return (vector6() << s.phase, s.freq, s.rate, s.jerk, s.delay, s.drift).finished();
}

sync_state as_state(double at, const vector6& x)
{
    return {at, x[0], x[1], x[2], x[3], x[4], x[5]};
}

/// m = F m, for the F that moves a state on by t symbols.
template <typename Rows>
void move_rows(Rows&& m, double t)
{
    m.row(phase) += t * (m.row(freq) + t * (m.row(rate) / 2 + t / 6 * m.row(jerk)));
    m.row(freq) += t * (m.row(rate) + t / 2 * m.row(jerk));
    m.row(rate) += t * m.row(jerk);
    m.row(delay) += t * m.row(drift);
}

/// The same with the transpose of F.
template <typename Rows>
void move_rows_back(Rows&& m, double t)
{
    m.row(jerk) += t * (m.row(rate) + t * (m.row(freq) / 2 + t / 6 * m.row(phase)));
    m.row(rate) += t * (m.row(freq) + t / 2 * m.row(phase));
    m.row(freq) += t * m.row(phase);
    m.row(drift) += t * m.row(delay);
}

double phase_information(const measurement& m)
{
    return 2 * square(two_pi) * m.gain * magnitude(m.seen.peak);
}

} // namespace

/// A measurement of one state plus `weight` times another, as its information and that times the
/// innovation. In this form it stays finite when the information is zero.
struct tracking_filter::correction {
    state_index one, other;
    double weight;
    double information;
    double pull;
    vector6 spread{}; ///< the covariance of the states with it

    double of(const vector6& x) const { return x[one] + weight * x[other]; }
    vector6 of_columns(const Eigen::Ref<const matrix6>& m) const
    {
        return m.col(one) + weight * m.col(other);
    }
    template <typename Columns, typename Column>
    void add_to_columns(Columns&& m, const Column& column) const
    {
        m.col(one) += column;
        m.col(other) += weight * column;
    }
};

double measurement::phase_error(const sync_state& state) const
{
    return seen.reference.phase + std::arg(seen.peak) / two_pi - state.phase;
}

tracking_filter::tracking_filter(const track_model& model, const sync_state& guess)
    : d_model(model), d_state(guess)
{
    if (model.guided)
        return;
    const carrier_wander& carrier =
        model.stability == phase_noise::calm ? calm_wander : rough_wander;
    const double jerk_deviation = std::min(model.jerk_deviation(), carrier.max_jerk) + 1e-12;
    const double timing = model.timing_known ? known_timing : 1;
    double rate_deviation = guess_rate;
    if (model.max_rate < tight_rate) {
        rate_deviation = even_spread * model.max_rate + 1e-9;
        d_state.rate = 0;
    }
    d_state.jerk = d_state.drift = 0;
    vector6 deviation;
    deviation << 1, guess_bins, rate_deviation, jerk_deviation, guess_chips * timing,
        clock_deviation * model.chips * timing;
    Eigen::Map<matrix6>(d_covariance.data()).diagonal() = deviation.cwiseAbs2();

    vector6 wander;
    wander[phase] = carrier.phase_rad / two_pi;
    wander[freq] = carrier.freq_bins;
    wander[rate] = std::min(carrier.rate, carrier.rate_share * model.max_rate);
    wander[jerk] = jerk_deviation * std::sqrt(model.jerk_renewal());
    wander[delay] = delay_wander_chips * timing;
    wander[drift] = drift_wander_per_s * model.symbol_s * model.chips * timing;
    Eigen::Map<vector6>(d_wander.data()) = wander.cwiseAbs2();
}

void tracking_filter::move_to(double at)
{
    const double t = at - d_state.at;
    d_state = d_state.moved_to(at);
    Eigen::Map<matrix6> covariance(d_covariance.data());
    move_rows(covariance, t);
    move_rows(covariance.transpose(), t);
    covariance.diagonal() += std::abs(t) * Eigen::Map<vector6>(d_wander.data());
}

/// In `made`, the information and the pull are those of the innovation, with the filter's doubt.
void tracking_filter::absorb(correction next, std::vector<correction>* made)
{
    Eigen::Map<matrix6> covariance(d_covariance.data());
    next.spread = next.of_columns(covariance);
    const double scale = 1 / (1 + next.information * next.of(next.spread));
    next.information *= scale;
    next.pull *= scale;
    d_state = as_state(d_state.at, as_vector(d_state) + next.spread * next.pull);
    covariance.noalias() -= (next.spread * next.information) * next.spread.transpose();
    if (made)
        made->push_back(next);
}

void tracking_filter::update(const measurement& m) { update(m, nullptr); }

void tracking_filter::update(const measurement& m, std::vector<correction>* made)
{
    // Samples are addressed by the state, so no input may throw it far or make it not a number.
    const sync_state state = d_state;
    const std::array<double, 36> covariance = d_covariance;
    const size_t count = made ? made->size() : 0;
    weigh(m, made);
    if (((as_vector(d_state) - as_vector(state)).array().abs() < max_state_change).all())
        return;
    d_state = state;
    d_covariance = covariance;
    if (made)
        made->resize(count);
}

void tracking_filter::weigh(const measurement& m, std::vector<correction>* made)
{
    const observation& seen = m.seen;
    const float size = magnitude(seen.peak);
    if (!(size * m.gain > 0))
        return;
    if (d_model.stability != phase_noise::incoherent) {
        // A rate error bends the phase within the chirp, by 1/24 of itself on average.
        constexpr double bend = 1.0 / 24;
        double error = m.phase_error(d_state) + bend * (seen.reference.rate - d_state.rate);
        // Under a calm model the reference has the right count of whole cycles, where a filter
        // that has only just started may not.
        if (d_model.stability != phase_noise::calm)
            error = wrap_cycles(error);
        const double information = phase_information(m);
        absorb({phase, rate, bend, information, information * error}, made);
    }

    // The errors of frequency plus delay and of frequency less delay are independent. A weight
    // that runs evenly over a unit range has the variance 1/12.
    const cf32 unturn = std::conj(seen.peak) / size;
    const double blur = d_model.stability == phase_noise::incoherent ? square(wander_blur_bins) : 0;
    for (const float sign : {1.F, -1.F}) {
        const double information = square(two_pi) * m.gain * size * (1 - sign * seen.coupling) / 12;
        const double pull =
            two_pi * m.gain * ((seen.by_freq + sign * seen.by_delay) * unturn).imag();
        const double moved =
            d_state.freq - seen.reference.freq + sign * (d_state.delay - seen.reference.delay);
        const double trust = 1 / (1 + information * blur);
        absorb({freq, delay, sign, trust * information, trust * (pull - information * moved)},
               made);
    }
}

double tracking_filter::kappa() const
{
    if (d_model.stability == phase_noise::incoherent)
        return 0;
    return 1 / (square(two_pi) * d_covariance[0]);
}

std::vector<smoothed_state> tracking_filter::smooth(const track_model& model,
                                                    const std::vector<measurement>& history)
{
    std::vector<smoothed_state> result(history.size());
    if (model.guided) {
        for (size_t i = 0; i < history.size(); i++)
            result[i] = {history[i].seen.reference, history[i].seen.reference.phase, 0};
        return result;
    }
    struct step {
        sync_state state;
        matrix6 covariance;
        size_t first_correction;
    };
    std::vector<step> filtered;
    std::vector<correction> made;
    filtered.reserve(history.size());
    made.reserve(3 * history.size());
    tracking_filter filter(model, history.front().seen.reference);
    for (const measurement& m : history) {
        const size_t first = made.size();
        filter.move_to(m.seen.reference.at);
        filter.update(m, &made);
        filtered.push_back({filter.d_state, matrix6(filter.d_covariance.data()), first});
    }

    // Bryson and Frazier's backward recursion, in Bierman's form, which inverts nothing. These are
    // the pull and the information of all later measurements, on the filtered state.
    vector6 pull = vector6::Zero();
    matrix6 information = matrix6::Zero();
    const auto take_back = [&](const correction& each) {
        const vector6 gain = each.spread * each.information, shared = information * gain;
        each.add_to_columns(pull.transpose(),
                            Eigen::Matrix<double, 1, 1>(each.pull - gain.dot(pull)));
        vector6 half = -shared;
        each.add_to_columns(half.transpose(),
                            Eigen::Matrix<double, 1, 1>((gain.dot(shared) + each.information) / 2));
        each.add_to_columns(information, half);
        each.add_to_columns(information.transpose(), half);
    };
    for (size_t i = history.size(); i-- > 0;) {
        const step& now = filtered[i];
        if (i + 1 < history.size()) {
            for (; made.size() > filtered[i + 1].first_correction; made.pop_back())
                take_back(made.back());
            const double t = filtered[i + 1].state.at - now.state.at;
            move_rows_back(pull, t);
            move_rows_back(information, t);
            move_rows_back(information.transpose(), t);
        }
        const vector6 x = as_vector(now.state) + now.covariance * pull;
        result[i] = {as_state(now.state.at, x), x[phase], 0};
        if (model.stability == phase_noise::incoherent)
            continue;
        const vector6 spread = now.covariance.col(phase);
        const double own = phase_information(history[i]);
        const double others =
            std::max(1 / (spread[phase] - spread.dot(information * spread)) - own, 1.0);
        result[i].others_phase -=
            wrap_cycles(history[i].phase_error(result[i].state)) * own / others;
        result[i].kappa = others / square(two_pi);
    }
    return result;
}

} // namespace gr::lora_dts
