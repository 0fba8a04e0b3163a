// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/decoder.h>

#include "blocks/frame_stream.h"

namespace gr::lora_dts {

/// The last block of a chain: it makes a frame of each burst, and hands that on.
template <typename In>
class frame_sink : public decoder
{
public:
    using item = typename burst_of<In>::item;

    frame_sink(const std::string& name, std::function<frame(const In&)> to_frame)
        : gr::block(name, gr::io_signature::make(1, 1, sizeof(item)),
                    gr::io_signature::make(0, 0, 0)),
          d_to_frame(std::move(to_frame))
    {
        message_port_register_out(d_port);
        message_port_register_out(estimates_port());
    }

    void set_frame_handler(frame_handler handler) override
    {
        std::atomic_store(&d_handler, std::make_shared<frame_handler>(std::move(handler)));
    }

    bool start() override
    {
        if (d_run.is_new_run(*this))
            d_reader = {};
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override { required[0] = 1; }

    int general_work(int /*noutput_items*/, gr_vector_int& available,
                     gr_vector_const_void_star& inputs, gr_vector_void_star& /*outputs*/) override
    {
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, 0, 0, available[0], state_key());
        for (gr::tag_t& tag : tags)
            tag.offset -= nitems_read(0);
        consume_each(static_cast<int>(
            d_reader.read(static_cast<const item*>(inputs[0]), available[0], tags, *d_logger)));
        if (const std::optional<In> next = d_reader.take()) {
            try {
                deliver(d_to_frame(*next));
            } catch (const std::exception& error) {
                note_failure(d_name, error);
                d_logger->error("could not deliver a frame: {}", error.what());
            }
        }
        return 0;
    }

private:
    void deliver(const frame& received)
    {
        if (!pmt::is_null(message_subscribers(estimates_port())))
            message_port_pub(estimates_port(),
                             estimates_message(describe(received), received.info));
        if (!pmt::is_null(message_subscribers(d_port)))
            message_port_pub(
                d_port, pmt::cons(to_metadata(describe(received)),
                                  pmt::init_u8vector(received.payload.size(), received.payload)));
        if (const auto handler = std::atomic_load(&d_handler); handler && *handler)
            (*handler)(received);
    }

    const pmt::pmt_t d_port = pmt::intern("frames");
    std::function<frame(const In&)> d_to_frame;
    run_watch d_run;
    burst_reader<In> d_reader;
    std::shared_ptr<frame_handler> d_handler;
};

} // namespace gr::lora_dts
