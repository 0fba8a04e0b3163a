// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/frame_receiver.h>

#include "blocks/frame_sink.h"
#include "blocks/listening_block.h"

namespace gr::lora_dts {
namespace {

class frame_receiver_impl : public frame_receiver, public listening_block<receive_chain, frame>
{
public:
    frame_receiver_impl(const receiver_settings& settings, std::shared_ptr<estimator> doppler,
                        std::optional<double> start_time)
        : gr::block("frame_receiver", gr::io_signature::make(1, 1, sizeof(cf32)),
                    gr::io_signature::make(1, 1, sizeof(uint8_t))),
          listening_block(settings.sample_rate, start_time)
    {
        frame_receiver_impl::use(std::move(doppler));
        listen(settings);
    }

    void configure(const receiver_settings& settings) override { listen(settings); }
    detector_statistics statistics() const override { return counts(); }

    void use(std::shared_ptr<estimator> doppler) override
    {
        if (!doppler)
            throw std::invalid_argument("the receiver needs an estimator");
        std::atomic_store(&d_estimator, std::move(doppler));
    }

private:
    std::unique_ptr<receive_chain> make_search(const receiver_settings& settings) final
    {
        auto chain = std::make_unique<receive_chain>(settings, std::atomic_load(&d_estimator));
        chain->on_estimator_error([this](const std::exception& error) {
            note_failure(d_name, error);
            d_logger->error("dropped a frame: {:s}", error.what());
        });
        return chain;
    }

    void prepare(receive_chain& current) override { current.use(std::atomic_load(&d_estimator)); }

    std::shared_ptr<estimator> d_estimator;
};

} // namespace

frame_receiver::sptr frame_receiver::make(const receiver_settings& settings,
                                          std::shared_ptr<estimator> doppler,
                                          std::optional<double> start_time)
{
    return gnuradio::make_block_sptr<frame_receiver_impl>(settings, std::move(doppler), start_time);
}

decoder::sptr frame_receiver::make_publisher()
{
    return gnuradio::make_block_sptr<frame_sink<frame>>(
        "frame_publisher", [](const frame& received) { return received; });
}

} // namespace gr::lora_dts
