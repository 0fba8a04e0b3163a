// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/doppler_compensator.h>

#include "blocks/frame_stream.h"

#include <atomic>

namespace gr::lora_dts {
namespace {

class doppler_compensator_impl : public doppler_compensator,
                                 public frame_stage<detected_frame, compensated_frame>
{
public:
    explicit doppler_compensator_impl(std::shared_ptr<estimator> doppler)
        : gr::block("doppler_compensator", gr::io_signature::make(1, 1, sizeof(cf32)),
                    gr::io_signature::make(1, 1, sizeof(cf32)))
    {
        doppler_compensator_impl::use(std::move(doppler));
        message_port_register_out(estimates_port());
    }

    void use(std::shared_ptr<estimator> doppler) override
    {
        if (!doppler)
            throw std::invalid_argument("the compensator needs an estimator");
        std::atomic_store(&d_estimator, std::move(doppler));
    }

    void expect_pilots(int downchirps, int midamble_interval) override
    {
        d_wants_downchirps = downchirps > frame_format{}.downchirps;
        d_wants_midambles = midamble_interval > 0;
    }

private:
    void check_pilots(const frame_format& format)
    {
        const auto warn = [&](const char* missing) {
            d_logger->warn("the estimator is meant for frames with {:s}, and these have none; give "
                           "the Frame Detector and the transmitter the same Estimator",
                           missing);
        };
        if (format.downchirps <= frame_format{}.downchirps && d_wants_downchirps.exchange(false))
            warn("extra downchirps");
        if (format.midamble_interval == 0 && d_wants_midambles.exchange(false))
            warn("midambles");
    }

    compensated_frame process(const detected_frame& input) override
    {
        check_pilots(input.info.format);
        compensated_frame result = std::atomic_load(&d_estimator)->compensate(input);
        if (!result.chips.empty())
            tag_output(0, pmt::intern("lora_estimates"),
                       to_metadata(describe_estimates(result.info)));
        if (!pmt::is_null(message_subscribers(estimates_port())))
            message_port_pub(estimates_port(),
                             estimates_message(describe(result.info), result.info));
        return result;
    }

    std::shared_ptr<estimator> d_estimator;
    std::atomic<bool> d_wants_downchirps = false,
                      d_wants_midambles = false; ///< until it has warned
};

} // namespace

doppler_compensator::sptr doppler_compensator::make(std::shared_ptr<estimator> doppler)
{
    return gnuradio::make_block_sptr<doppler_compensator_impl>(std::move(doppler));
}

} // namespace gr::lora_dts
