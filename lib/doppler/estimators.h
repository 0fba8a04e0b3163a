// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// One maker for each estimator. make_estimator lists them by name.

#include <gnuradio/lora_dts/estimator.h>

#include "track/chirp_reader.h"

namespace gr::lora_dts {

std::unique_ptr<estimator> make_none(int fft_padding);
std::unique_ptr<estimator> make_point(int fft_padding);
std::unique_ptr<estimator> make_linear(int fft_padding);
std::unique_ptr<estimator> make_midamble_point(int fft_padding);
std::unique_ptr<estimator> make_midamble_linear(int fft_padding);
std::unique_ptr<estimator> make_tracking(int fft_padding);

bool is_tracking(const estimator& doppler);

inline sample_view view_of(const detected_frame& input)
{
    return {input.samples.data(), 0, static_cast<int64_t>(input.samples.size())};
}

inline chirp_reader reader_of(const detected_frame& input)
{
    return {view_of(input), input.info.format.sf, input.oversampling, input.origin};
}

inline frame_layout layout_of(const frame_info& info)
{
    return {info.format, symbol_count(info.format, info.payload_bytes)};
}

/// The carrier that a pilot showed at its middle.
struct pilot {
    double time_s;
    double hz;
};

inline pilot read_downchirp(const aligned_frame& input, int index, int fft_padding)
{
    return {input.downchirp_s(index), input.downchirp_hz(index, fft_padding)};
}

/// The carrier at `time_s` on the straight line through two pilots.
inline carrier extrapolate(const pilot& first, const pilot& second, double time_s)
{
    const double rate = (second.hz - first.hz) / (second.time_s - first.time_s);
    return {second.hz + rate * (time_s - second.time_s), rate};
}

/// A carrier estimator that is one function of the frame and the FFT padding.
inline std::unique_ptr<estimator>
from_function(std::vector<carrier> (*function)(const aligned_frame&, int), int fft_padding)
{
    struct adapter : carrier_estimator {
        std::vector<carrier> estimate(const aligned_frame& input) override
        {
            return run(input, padding);
        }
        std::vector<carrier> (*run)(const aligned_frame&, int) = nullptr;
        int padding = 1;
    };
    auto made = std::make_unique<adapter>();
    made->run = function;
    made->padding = fft_padding;
    return made;
}

} // namespace gr::lora_dts
