// SPDX-License-Identifier: GPL-3.0-or-later
// The tracking estimator. docs/receiver.md explains it; lib/track/ has its parts.

#include "doppler/estimators.h"
#include "search/acquisition.h"
#include "track/frame_reader.h"

namespace gr::lora_dts {
namespace {

class tracking : public estimator
{
public:
    compensated_frame compensate(const detected_frame& input) override
    {
        const frame_format& format = input.info.format;
        sync_state guess = input.sync;
        if (input.timing_known)
            guess = acquire_carrier(
                view_of(input),
                {format, input.oversampling, format.bw_hz / 2, input.max_rate_hz_s, true},
                input.origin);
        return read_frame(reader_of(input), input, guess, effort::to_the_end).output;
    }
};

} // namespace

std::unique_ptr<estimator> make_tracking(int /*fft_padding*/)
{
    return std::make_unique<tracking>();
}

bool is_tracking(const estimator& doppler)
{
    return dynamic_cast<const tracking*>(&doppler) != nullptr;
}

} // namespace gr::lora_dts
