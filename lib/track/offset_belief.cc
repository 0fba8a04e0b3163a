// SPDX-License-Identifier: GPL-3.0-or-later
#include "track/offset_belief.h"

#include "dsp/maths.h"

namespace gr::lora_dts {
namespace {

// Before any is seen, a frame that is read this way is expected to have one jump in 40 chirps.
constexpr double prior_jumps = 0.5, prior_chirps = 20;
// After two jumps the next is likeliest as long after again, to within a chirp either way.
constexpr double due_chance = 0.4, due_chirps = 1.3;
// The shares of jumps that move only the phase or the gain, and that repeat the last one's size.
// The others are as likely at every scale from a bin up.
constexpr double still_share = 0.05, repeat_share = 0.7;
constexpr double repeat_variance = square(0.15);
// A jump inside a chirp pulls its peak by up to a bin from either side.
constexpr double blur_variance = square(0.45);
// So does a window that is off its chirp, as the first few after a far jump of the timing may be.
constexpr double far_bins = 4, settling_chirps = 3.5;
// A larger jump shrinks the chirp that it cuts, unless it comes just between two.
constexpr double cutting_bins = 1.5;
constexpr double split_share = 0.8; // of such peaks; the others are pulled by noise
// No peak is placed better than this, and a poor oscillator wanders by this in a symbol.
constexpr double least_variance = square(0.02), wander_variance = square(0.015);
constexpr double max_deviations = 4;

double normal(double x, double variance)
{
    return std::exp(-x * x / (2 * variance)) / std::sqrt(two_pi * variance);
}

/// The chance of a jump inside a chirp, from that before its size was seen.
double blurred(double chance, const free_peak& peak)
{
    return chance * peak.split_odds / (chance * peak.split_odds + 1 - chance);
}

} // namespace

offset_belief::offset_belief(const track_model& model, double at, double bins, double slope,
                             double scatter)
    : d_model(&model),
      d_scatter(scatter),
      d_start(at),
      d_at(at),
      d_state(bins, slope, 0),
      d_moved(scatter > 0)
{
    const double slope_deviation = (model.max_rate + model.max_drift()) / 2;
    d_covariance =
        Eigen::Vector3d(1, square(slope_deviation), square(model.jerk_deviation())).asDiagonal();
}

double offset_belief::bins_at(double at) const
{
    return bins() + (at - d_at) * (slope() + slope_at(at)) / 2;
}

double offset_belief::reach() const
{
    return max_deviations * std::sqrt(d_covariance(0, 0) + d_scatter + blur_variance);
}

void offset_belief::move_to(double at)
{
    const double t = at - d_at;
    Eigen::Matrix3d step;
    step << 1, t, t * t / 2, 0, 1, t, 0, 0, 1;
    d_state = step * d_state;
    d_covariance = step * d_covariance * step.transpose();
    d_covariance(0, 0) += t * wander_variance;
    d_covariance(2, 2) += t * square(d_model->jerk_deviation()) * d_model->jerk_renewal();
    d_at = at;
}

double offset_belief::jump_chance() const
{
    const double usual = (d_jumps + prior_jumps) / (d_at - d_start + prior_chirps);
    const bool due = d_jumps > 1 && std::abs(d_at - d_last_at - d_last_interval) < due_chirps;
    return std::max({usual, due ? due_chance : 0, split_share * d_split});
}

double offset_belief::stay(double error, const free_peak& peak, double steadiness)
{
    const double chance = jump_chance();
    const bool settling = std::abs(d_last_size) > far_bins && d_at - d_last_at < settling_chirps;
    const double blur_chance = blurred(settling ? due_chance : std::min(chance, due_chance), peak);
    const double clean = d_covariance(0, 0) + peak.variance + d_scatter + least_variance;
    const double if_clean =
        (1 - blur_chance) * normal(error, clean) * std::exp(d_jumps == 0 ? steadiness : 0);
    const double if_blurred = blur_chance * normal(error, clean + blur_variance) + 1e-300;
    const double weight =
        (if_clean / clean + if_blurred / (clean + blur_variance)) / (if_clean + if_blurred);

    const Eigen::Vector3d spread = d_covariance.col(0);
    d_state += spread * (weight * error);
    d_covariance -= weight * spread * spread.transpose();
    if (d_jumps > 0 && d_at - d_last_at < 2) // the peak at the jump may have been pulled
        d_last_size += spread[0] * weight * error;
    d_split = if_blurred / (if_clean + if_blurred);
    d_last_split_odds = peak.split_odds;
    return std::log((1 - chance) * (if_clean + if_blurred));
}

double offset_belief::jump(double error, const free_peak& peak)
{
    const bool cuts = std::abs(error) > cutting_bins;
    const double chance =
        jump_chance() * (cuts ? std::min((d_last_split_odds + peak.split_odds) / 2, 1.0) : 1);
    const double own = peak.variance + d_scatter + least_variance,
                 spread = d_covariance(0, 0) + own;
    const double any_size = 1 / (2 * std::log1p(d_model->chips / 2) * (1 + std::abs(error)));
    const double repeated = d_jumps > 0 ? repeat_share : 0;
    const double density =
        repeated * normal(error - d_last_size, spread + repeat_variance) +
        (1 - repeated) * (still_share * normal(error, spread) + (1 - still_share) * any_size);

    d_state[0] += error;
    d_covariance.row(0).setZero();
    d_covariance.col(0).setZero();
    d_covariance(0, 0) = own + blurred(0.5, peak) * blur_variance;
    d_last_interval = d_at - d_last_at;
    d_last_at = d_at;
    d_last_size = error;
    d_split = 0;
    d_last_split_odds = peak.split_odds;
    d_jumps++;
    d_moved = d_moved || square(error) > square(max_deviations) * spread;
    return std::log(chance * density);
}

} // namespace gr::lora_dts
