// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/receive.h>

#include "cancel/canceller.h"
#include "doppler/estimators.h"
#include "receive/backlog.h"

#include <chrono>
#include <utility>

namespace gr::lora_dts {

struct receive_chain::impl {
    using clock = std::chrono::steady_clock;

    explicit impl(const receiver_settings& chosen) : settings(chosen), watch(chosen) {}

    /// The stages in a row, with nothing subtracted.
    void receive_bursts()
    {
        for (const detected_frame& each : take_bursts(watch)) {
            try {
                out.push_back(
                    decode(demodulate(doppler->compensate(each)), settings.max_wrong_chance));
            } catch (const std::exception& error) {
                if (!on_error)
                    throw;
                on_error(error);
            }
        }
    }

    bool is_behind()
    {
        const clock::time_point now = clock::now();
        busy += now - std::exchange(busy_since, now);
        lag.update(std::chrono::duration<double>(busy).count(),
                   static_cast<double>(watch.input().samples()) / settings.sample_rate);
        return lag.too_long();
    }

    int64_t after_block()
    {
        if (!cancelling) {
            receive_bursts();
            return no_sample;
        }
        cancelling->advance(behind, out);
        return cancelling->begin();
    }

    void stop_cancelling()
    {
        if (cancelling)
            cancelling->finish(behind, out);
        cancelling.reset();
    }

    receiver_settings settings;
    channel_watch watch;
    std::shared_ptr<estimator> doppler;
    std::optional<canceller> cancelling;
    const std::function<bool()> behind = [this] { return settings.live && is_behind(); };
    backlog lag;
    clock::duration busy{};
    clock::time_point busy_since;
    std::function<void(const std::exception&)> on_error;
    std::vector<frame> out;
};

receive_chain::receive_chain(const receiver_settings& settings, std::shared_ptr<estimator> doppler)
{
    settings.validate();
    d_impl = std::make_unique<impl>(settings);
    use(std::move(doppler));
}

receive_chain::receive_chain(receive_chain&&) noexcept = default;
receive_chain& receive_chain::operator=(receive_chain&&) noexcept = default;
receive_chain::~receive_chain() = default;

void receive_chain::use(std::shared_ptr<estimator> doppler)
{
    if (!doppler)
        throw std::invalid_argument("the receiver needs an estimator");
    impl& self = *d_impl;
    self.busy_since = impl::clock::now();
    const receiver_settings& settings = self.settings;
    if (!settings.cancel || !is_tracking(*doppler))
        self.stop_cancelling();
    else if (!self.cancelling)
        self.cancelling.emplace(
            self.watch,
            std::llrint(settings.longest_delay_s() * settings.bw_hz * settings.oversampling()),
            settings.max_wrong_chance);
    self.doppler = std::move(doppler);
}

void receive_chain::on_estimator_error(std::function<void(const std::exception&)> handler)
{
    d_impl->on_error = std::move(handler);
}

std::vector<frame> receive_chain::push(const cf32* samples, size_t count)
{
    d_impl->busy_since = impl::clock::now();
    d_impl->watch.push(samples, count, [this] { return d_impl->after_block(); });
    d_impl->is_behind();
    return std::exchange(d_impl->out, {});
}

std::vector<frame> receive_chain::finish()
{
    d_impl->busy_since = impl::clock::now();
    d_impl->watch.finish([this] { return d_impl->after_block(); });
    d_impl->stop_cancelling();
    return std::exchange(d_impl->out, {});
}

bool receive_chain::receiving() const
{
    const auto& all = d_impl->watch.listeners();
    return std::any_of(all.begin(), all.end(),
                       [](const listener& each) { return each.has_open_header(); });
}

detector_statistics receive_chain::statistics() const { return d_impl->watch.statistics(); }

} // namespace gr::lora_dts
