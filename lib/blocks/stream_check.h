// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>
#include <gnuradio/lora_dts/detector.h>
#include <gnuradio/tags.h>

#include <set>

namespace gr::lora_dts {

/// Warns when a stream's tags disagree with a block's settings: a source's `rx_rate` and
/// `rx_freq`, and the Modulator's `lora_signal`. Each thing is said once.
class stream_check
{
public:
    /// With no more than this, it compares the rate alone.
    explicit stream_check(double sample_rate) : d_sample_rate(sample_rate) {}

    /// The settings from now on.
    void expect(const detector_settings& settings);
    void observe(const gr::tag_t& tag);
    /// Call with the number of samples that have passed since the last call.
    void advance(size_t samples, gr::logger& log);
    /// The stream has ended, so what disagrees will not be put right.
    void finish(gr::logger& log);

    /// Whether the stream says what its frames are like.
    bool describes_frames() const { return d_signal != nullptr; }

private:
    std::string disagreement() const;
    std::string disagreement_of_frames() const;
    std::optional<double> signal(const char* key) const;

    double d_sample_rate;
    std::optional<detector_settings> d_settings;
    std::optional<double> d_stream_rate, d_center_hz;
    pmt::pmt_t d_signal;
    bool d_changed = false;
    bool d_started = false;
    std::string d_pending;
    double d_pending_s = 0;
    std::set<std::string> d_said;
};

/// Such as "6 downchirps and a midamble every 4 symbols".
std::string describe_pilots(int downchirps, int midamble_interval);

} // namespace gr::lora_dts
