// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/frame_scanner.h>

#include "blocks/listening_block.h"

namespace gr::lora_dts {
namespace {

class frame_scanner_impl : public frame_scanner, public listening_block<scanner, frame>
{
public:
    frame_scanner_impl(const scan_settings& settings, std::optional<double> start_time)
        : gr::block("frame_scanner", gr::io_signature::make(1, 1, sizeof(cf32)),
                    gr::io_signature::make(1, 1, sizeof(uint8_t))),
          listening_block(settings.receiver.sample_rate, start_time)
    {
        frame_scanner_impl::configure(settings);
    }

    void configure(const scan_settings& settings) override
    {
        settings.validate();
        const std::lock_guard lock(d_settings_mutex);
        const scan_settings before = std::exchange(d_settings, settings);
        receiver_settings slowest = settings.receiver;
        slowest.bw_hz = settings.searched_bws_hz().front();
        try {
            listen(slowest);
        } catch (...) {
            d_settings = before;
            throw;
        }
    }

    scan_statistics statistics() const override
    {
        const std::lock_guard lock(d_counts_mutex);
        scan_statistics all = d_own_counts;
        static_cast<detector_statistics&>(all) = counts();
        return all;
    }

private:
    std::unique_ptr<scanner> make_search(const receiver_settings& /*slowest*/) final
    {
        const std::lock_guard lock(d_settings_mutex);
        return std::make_unique<scanner>(d_settings);
    }

    bool hears_one_channel() const final { return false; }

    void searched(const scanner& current) override
    {
        const std::lock_guard lock(d_counts_mutex);
        const double before_s = std::exchange(d_own_counts, current.statistics()).shed_s;
        if (before_s == 0 && d_own_counts.shed_s > 0)
            d_logger->warn("part of the search is being left undone, inverted IQ first, so that no "
                           "samples are lost; narrow the search to have it all");
    }

    std::recursive_mutex d_settings_mutex;
    scan_settings d_settings;
    mutable std::mutex d_counts_mutex;
    scan_statistics d_own_counts;
};

} // namespace

frame_scanner::sptr frame_scanner::make(const scan_settings& settings,
                                        std::optional<double> start_time)
{
    return gnuradio::make_block_sptr<frame_scanner_impl>(settings, start_time);
}

} // namespace gr::lora_dts
