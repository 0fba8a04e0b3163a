// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "track/peak_meter.h"
#include "track/tracking_filter.h"

#include <Eigen/Core>

namespace gr::lora_dts {

/// What is believed of the offset between a frame's values and its peaks, which is the carrier less
/// the delay. It runs along a smooth curve and may jump at any chirp. How often and how far is
/// learned from its own jumps.
class offset_belief
{
public:
    /// `scatter` is the variance that jumps too small and too many to follow add to each peak.
    offset_belief(const track_model& model, double at, double bins, double slope, double scatter);

    void move_to(double at);

    // Each takes a peak that is `error` bins over the offset, and returns the log likelihood.
    /// `steadiness` is the log likelihood, from elsewhere, that nothing has jumped up to its end.
    double stay(double error, const free_peak& peak, double steadiness = 0);
    double jump(double error, const free_peak& peak);
    /// Takes a chirp that has no peak, most often for a jump inside it.
    void miss()
    {
        d_split = 0.5;
        d_last_split_odds = 1;
    }

    double bins() const { return d_state[0]; }
    double slope() const { return d_state[1]; }
    double bins_at(double at) const;
    double slope_at(double at) const { return d_state[1] + d_state[2] * (at - d_at); }
    /// The furthest that a peak is from it with no jump.
    double reach() const;
    /// Whether any jump was of more than the phase or the gain.
    bool has_moved() const { return d_moved; }
    /// Of a jump at the chirp in hand.
    double jump_chance() const;
    int jumps() const { return d_jumps; }
    double last_jump() const { return d_last_size; }

private:
    const track_model* d_model;
    double d_scatter;
    double d_start;
    double d_at;
    Eigen::Vector3d d_state; ///< bins, their slope and its change, by the symbol
    Eigen::Matrix3d d_covariance;
    bool d_moved;
    int d_jumps = 0;
    double d_split = 0; ///< the chance that the last chirp had a jump inside it, not yet taken
    double d_last_split_odds = 1; ///< that the last chirp was cut, by its size
    double d_last_at = 0;
    double d_last_size = 0;
    double d_last_interval = 0;
};

} // namespace gr::lora_dts
