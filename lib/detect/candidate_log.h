// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/detector.h>

#include "search/search_space.h"

#include <sstream>

namespace gr::lora_dts {

/// Says what became of each candidate for a frame. It costs nothing while nobody listens.
class candidate_log
{
public:
    candidate_log(const detector_settings& settings, const search_space& space)
        : d_write(settings.log), d_space(space)
    {
    }

    /// One line: when and where the candidate is, then `words`. `bins` is its carrier.
    template <typename... Words>
    void operator()(int64_t sample, double bins, const Words&... words) const
    {
        if (!d_write)
            return;
        const frame_format& format = d_space.format;
        std::ostringstream line;
        line << std::fixed;
        line.precision(6);
        line << static_cast<double>(sample) / (d_space.oversampling * format.bw_hz) << " s";
        line.precision(1);
        line << "  SF" << format.sf << (format.invert_iq ? " inverted  " : "  ")
             << (format.invert_iq ? -bins : bins) / format.symbol_s() << " Hz  ";
        (line << ... << words);
        d_write(line.str());
    }

private:
    std::function<void(const std::string&)> d_write;
    const search_space& d_space;
};

} // namespace gr::lora_dts
