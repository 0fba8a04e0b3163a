// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/decode.h>
#include <gnuradio/lora_dts/demodulate.h>
#include <gnuradio/lora_dts/detector.h>
#include <gnuradio/lora_dts/estimator.h>

namespace gr::lora_dts {

/// The four stages in a row, for use with no flowgraph.
class LORA_DTS_API receive_chain
{
public:
    receive_chain(const detector_settings& settings, std::shared_ptr<estimator> doppler);

    std::vector<frame> push(const cf32* samples, size_t count);
    std::vector<frame> finish();
    detector_statistics statistics() const { return d_detector.statistics(); }

private:
    void receive(const std::vector<detected_frame>& bursts, std::vector<frame>& frames);

    detector d_detector;
    std::shared_ptr<estimator> d_estimator;
};

} // namespace gr::lora_dts
