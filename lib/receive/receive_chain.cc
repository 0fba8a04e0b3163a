// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/receive.h>

#include <algorithm>
#include <stdexcept>

namespace gr::lora_dts {

receive_chain::receive_chain(const detector_settings& settings, std::shared_ptr<estimator> doppler)
    : d_detector(settings), d_estimator(std::move(doppler))
{
    if (!d_estimator)
        throw std::invalid_argument("the receiver needs an estimator");
}

void receive_chain::receive(const std::vector<detected_frame>& bursts, std::vector<frame>& frames)
{
    for (const detected_frame& each : bursts)
        frames.push_back(decode(demodulate(d_estimator->compensate(each))));
}

std::vector<frame> receive_chain::push(const cf32* samples, size_t count)
{
    // In pieces, so that the bursts of a long array are not all held at once.
    constexpr size_t piece = 1 << 16;
    std::vector<frame> frames;
    for (size_t done = 0; done < count; done += piece)
        receive(d_detector.push(samples + done, std::min(piece, count - done)), frames);
    return frames;
}

std::vector<frame> receive_chain::finish()
{
    std::vector<frame> frames;
    receive(d_detector.finish(), frames);
    return frames;
}

} // namespace gr::lora_dts
