// SPDX-License-Identifier: GPL-3.0-or-later
// Frames laid over each other and over noise, at 125 kHz and 2 samples a chip.
#pragma once

#include <gnuradio/lora_dts/receive.h>

#include "dsp/sample_view.h"
#include "search/search_space.h"

#include <gtest/gtest.h>

#include <set>

namespace gr::lora_dts {

using bytes = std::vector<uint8_t>;

inline constexpr double scene_rate = 250e3;

bytes random_bytes(unsigned seed, size_t count = 15);
frame_format format_of(int sf);
receiver_settings settings_for(int sf);
search_space space_for(int sf);

/// One frame in a scene. Its Es/N0 is against the scene's noise.
struct sent_frame {
    double start_symbols = 3.3;
    double esn0_db = 16;
    double bins = 0; ///< of carrier offset
    double phase = 0;
    unsigned seed = 1; ///< of its payload
    size_t length = 15;
    double kept_symbols = 1e9; ///< it stops after so many

    bytes payload() const { return random_bytes(seed, length); }
};

class scene
{
public:
    scene(const frame_format& format, double symbols, unsigned noise_seed = 1);
    scene(int sf, double symbols, unsigned noise_seed = 1)
        : scene(format_of(sf), symbols, noise_seed)
    {
    }

    scene& add(const sent_frame& frame);
    scene& add(const sent_frame& frame, const frame_format& other);
    scene& add_symbols(const sent_frame& frame, const frame_format& other,
                       const std::vector<uint16_t>& symbols);

    sample_view view() const { return {samples.data(), 0, static_cast<int64_t>(samples.size())}; }
    float amplitude(double esn0_db) const;
    /// The sample, with its fraction, at which a frame's first downchirp starts.
    double origin(const sent_frame& frame) const;

    frame_format format;
    std::vector<cf32> samples;
};

/// What a receiver made of a scene.
struct reception {
    std::vector<frame> frames;
    detector_statistics counts;
    std::vector<std::string> log;

    std::multiset<bytes> good() const;
    size_t bad() const { return frames.size() - good().size(); }
    /// The lines of the log that hold `words`.
    long logged(const std::string& words) const;
};

reception receive(const std::vector<cf32>& samples, receiver_settings settings);
reception receive(const scene& air, bool cancel = true);
std::multiset<bytes> payloads(const std::vector<sent_frame>& frames);

/// A Poisson crowd with the Es/N0 spread evenly over 8 dB from `weakest_db`.
std::vector<sent_frame> crowd(const frame_format& format, double load, double symbols,
                              double weakest_db, unsigned seed);

} // namespace gr::lora_dts
