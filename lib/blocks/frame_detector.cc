// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/frame_detector.h>

#include "blocks/listening_block.h"

namespace gr::lora_dts {
namespace {

class frame_detector_impl : public frame_detector, public listening_block<detector, detected_frame>
{
public:
    frame_detector_impl(const detector_settings& settings, std::optional<double> start_time)
        : gr::block("frame_detector", gr::io_signature::make(1, 1, sizeof(cf32)),
                    gr::io_signature::make(1, 1, sizeof(cf32))),
          listening_block(settings.sample_rate, start_time)
    {
        listen(settings);
    }

    void configure(const detector_settings& settings) override { listen(settings); }
    detector_statistics statistics() const override { return counts(); }

private:
    std::unique_ptr<detector> make_search(const receiver_settings& settings) final
    {
        return std::make_unique<detector>(settings);
    }
};

} // namespace

frame_detector::sptr frame_detector::make(const detector_settings& settings,
                                          std::optional<double> start_time)
{
    return gnuradio::make_block_sptr<frame_detector_impl>(settings, start_time);
}

} // namespace gr::lora_dts
