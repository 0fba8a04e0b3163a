// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/decode.h>
#include <gnuradio/lora_dts/demodulate.h>
#include <gnuradio/lora_dts/detector.h>
#include <gnuradio/lora_dts/estimator.h>
#include <gnuradio/lora_dts/receiver_settings.h>

namespace gr::lora_dts {

/// The whole receiver, for use with no flowgraph. Unless it is `live`, neither the time nor how the
/// stream is cut into calls changes anything.
class LORA_DTS_API receive_chain
{
public:
    receive_chain(const receiver_settings& settings, std::shared_ptr<estimator> doppler);
    receive_chain(receive_chain&&) noexcept;
    receive_chain& operator=(receive_chain&&) noexcept;
    ~receive_chain();

    /// Returns the frames that have come out. A lone one does so up to 512 chips after its end.
    std::vector<frame> push(const cf32* samples, size_t count);
    /// Ends the input and returns the frames still open. Nothing may be pushed afterwards.
    std::vector<frame> finish();
    detector_statistics statistics() const;
    /// Whether a header has been read whose frame has not yet ended.
    bool receiving() const;

    /// Another estimator, from the next frame on.
    void use(std::shared_ptr<estimator> doppler);
    /// What an estimator throws goes to `handler` and costs one frame. With none, `push` throws it.
    void on_estimator_error(std::function<void(const std::exception&)> handler);

private:
    struct impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::lora_dts
