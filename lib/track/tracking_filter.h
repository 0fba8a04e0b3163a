// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "track/chirp_reader.h"

#include <array>

namespace gr::lora_dts {

/// What a frame's carrier and clock are expected to do.
struct track_model {
    track_model(const frame_format& format, double max_rate_hz_s, phase_noise noise,
                bool known_timing = false)
        : chips(format.chips()),
          symbol_s(format.symbol_s()),
          max_rate(max_rate_hz_s * symbol_s * symbol_s),
          stability(noise),
          timing_known(known_timing)
    {
    }

    /// A pass stretches the waveform by up to 25 ppm, and two crystals add to that.
    double max_drift() const { return timing_known ? 0 : 65e-6 * chips; }

    /// On a low pass the rate takes over a minute to change by its own size, and its change 20 s.
    double jerk_deviation() const { return max_rate * symbol_s / 100; }
    double jerk_renewal() const { return symbol_s / 20; }

    int chips;
    double symbol_s;
    double max_rate; ///< bins per symbol
    phase_noise stability;
    bool timing_known;
    /// Each chirp comes with a trajectory of its own, so the filter only passes those on.
    bool guided = false;
};

/// An observation with what the filter needs to weigh it.
struct measurement {
    observation seen;
    float gain = 0;        ///< amplitude over noise power, times the chance that the chirp is right
    float disturbance = 0; ///< the log likelihood that something has jumped, over nothing

    /// How far the measured phase is ahead of a state's, in cycles.
    double phase_error(const sync_state& state) const;
};

/// A trajectory at one chirp, given the measurements before and after it too.
struct smoothed_state {
    sync_state state;
    /// The phase that the other chirps give, so that a wrong decision cannot confirm itself.
    double others_phase;
    double kappa; ///< its inverse variance, in rad^-2
};

/// A Kalman filter over the six numbers of a sync_state. It runs forward or backward in time.
class tracking_filter
{
public:
    /// `guess` must be within about a third of a bin and of a chip.
    tracking_filter(const track_model& model, const sync_state& guess);

    void move_to(double at);
    /// The measurement may have been taken along any trajectory near this one.
    void update(const measurement& m);

    const sync_state& state() const { return d_state; }
    const track_model& model() const { return d_model; }
    double kappa() const;

    /// The trajectory at each measurement.
    static std::vector<smoothed_state> smooth(const track_model& model,
                                              const std::vector<measurement>& history);

private:
    struct correction;

    /// Appends to `made`, if there is one, what it does.
    void update(const measurement& m, std::vector<correction>* made);
    void weigh(const measurement& m, std::vector<correction>* made);
    void absorb(correction next, std::vector<correction>* made);

    track_model d_model;
    sync_state d_state;
    std::array<double, 36> d_covariance{};
    std::array<double, 6> d_wander{}; ///< variance that each state gains in a symbol
};

} // namespace gr::lora_dts
