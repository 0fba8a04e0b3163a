// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/lora_dts/estimator.h>

namespace gr::lora_dts {

/// Estimates each frame's Doppler and removes it.
///
/// Input: the Frame Detector's bursts.
/// Output: a burst of each frame's data part, midambles included, at one sample per chip. Its tags
/// are those that frame_detector.h lists, and `lora_estimates`: a dictionary of the columns of
/// report.h's estimate_report, as vectors.
/// Message output `estimates`, optional: for each frame, a dictionary of its measurements but
/// `utc`, with those columns under the key `estimates`.
class LORA_DTS_API doppler_compensator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<doppler_compensator>;

    /// Takes an estimator from make_estimator, or one of your own.
    static sptr make(std::shared_ptr<estimator> doppler);

    /// Applies from the next frame.
    virtual void use(std::shared_ptr<estimator> doppler) = 0;
    /// The pilots that the estimator is meant for. The block warns once if frames have no extra
    /// downchirps, or no midambles, where these have some.
    virtual void expect_pilots(int downchirps, int midamble_interval) = 0;
};

} // namespace gr::lora_dts
