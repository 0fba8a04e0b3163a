// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/kernels.h"
#include "dsp/sample_view.h"
#include "frontend/blanker.h"
#include "frontend/filter_bank.h"
#include "frontend/resampler.h"
#include "frontend/tone_canceller.h"

namespace gr::lora_dts {

/// Turns the input into a clean stream, centred on the channel, at a few samples per chip, and
/// keeps its recent past. It works in fixed blocks, so the caller's cuts leave no trace.
class front_end
{
public:
    /// `offset_hz` is the channel's centre less the input's. A much faster input goes through a
    /// filter bank first: `shared`, or else one of its own.
    front_end(double input_rate, double output_rate, double offset_hz,
              const std::shared_ptr<filter_bank>& shared = nullptr);

    /// Takes samples up to the end of the current block and returns how many that was.
    size_t fill(const cf32* samples, size_t count);
    /// Completes the current block with zeros.
    void pad();

    sample_view view(bool conjugate = false) const
    {
        return {d_history.data(), d_first, d_clean_end, conjugate};
    }
    /// The samples of the view, for a canceller to change.
    cf32* samples_at(int64_t sample) { return d_history.data() + (sample - d_first); }
    void forget_before(int64_t sample);

    /// The frequencies, in cycles per output sample, by which the resampler's images of a signal
    /// lie from it. There are none unless the input is slower than the output.
    std::vector<double> image_shifts() const;

    /// The input so far, counted in output samples.
    double input_end() const { return static_cast<double>(d_samples) / d_ratio; }
    uint64_t samples() const { return d_samples; }
    uint64_t bad_samples() const { return d_bad_samples; }

private:
    size_t clean_block();
    void process_block(read_ahead coming = {});

    double d_ratio;
    int d_decimation; ///< by the filter bank
    std::unique_ptr<sub_band> d_band;
    sweep d_shift;
    size_t d_block_size; ///< in input samples
    size_t d_filled = 0;
    blanker d_blanker;
    resampler d_resampler;
    tone_canceller d_canceller;
    sample_queue d_history;
    int64_t d_first = 0;
    int64_t d_clean_end = 0;
    uint64_t d_samples = 0;
    uint64_t d_bad_samples = 0;
};

} // namespace gr::lora_dts
