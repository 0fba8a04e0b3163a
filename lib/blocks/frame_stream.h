// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Frames travel between the receiver's blocks as tagged bursts. Unlike messages, a stream holds
// its source back, so nothing piles up or is dropped.

#include "blocks/buffered_block.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/lora_dts/report.h>

#include <any>
#include <type_traits>

namespace gr::lora_dts {

pmt::pmt_t to_metadata(const report& keys);
pmt::pmt_t to_metadata(const estimate_report& columns);

inline const pmt::pmt_t& estimates_port()
{
    static const pmt::pmt_t port = pmt::intern("estimates");
    return port;
}

/// The message of an `estimates` port, from a frame's keys.
pmt::pmt_t estimates_message(report keys, const frame_info& info);

/// For each kind of frame: the part that flows as items, and the block that sends it.
template <typename Frame>
struct burst_of;

template <>
struct burst_of<detected_frame> {
    using item = cf32;
    static constexpr auto items = &detected_frame::samples;
    static constexpr const char* sender = "Frame Detector";
};

template <>
struct burst_of<compensated_frame> {
    using item = cf32;
    static constexpr auto items = &compensated_frame::chips;
    static constexpr const char* sender = "Doppler Compensator";
};

template <>
struct burst_of<soft_frame> {
    using item = float;
    static constexpr auto items = &soft_frame::likelihoods;
    static constexpr const char* sender = "Demodulator";
};

template <>
struct burst_of<frame> {
    using item = uint8_t;
    static constexpr auto items = &frame::payload;
    static constexpr const char* sender = "Receiver";
};

/// The rest of a frame, which rides in a tag.
template <typename Frame>
struct frame_state {
    Frame frame;   ///< with no items
    size_t length; ///< if 0, the burst is one item, which is there only to bear the tags
};

inline const pmt::pmt_t& state_key()
{
    static const pmt::pmt_t key = pmt::intern("lora_state");
    return key;
}

/// Gathers frames from a stream of bursts.
template <typename Frame>
class burst_reader
{
public:
    /// Takes items up to the end of one frame and returns how many. Tag offsets count from `in`,
    /// in order. Items outside a whole burst of the right kind are passed over.
    size_t read(const typename burst_of<Frame>::item* in, size_t n,
                const std::vector<gr::tag_t>& tags, gr::logger& log)
    {
        for (const gr::tag_t& tag : tags) {
            if (auto state = state_in(tag)) {
                if (tag.offset > 0) {
                    n = tag.offset;
                    break;
                }
                if (d_open)
                    log.warn("dropped a frame whose burst was cut short");
                (state->frame.*burst_of<Frame>::items).reserve(state->length);
                d_open = std::move(state);
                d_advised = true;
            }
        }
        if (!d_open) {
            if (!std::exchange(d_advised, true))
                log.warn("passing over input that is not from a {:s}", burst_of<Frame>::sender);
            return n;
        }
        if (d_open->length == 0)
            return 1;
        auto& items = d_open->frame.*burst_of<Frame>::items;
        n = std::min(n, d_open->length - items.size());
        items.insert(items.end(), in, in + n);
        return n;
    }

    /// The frame that the last read completed, if any.
    std::optional<Frame> take()
    {
        if (!d_open || (d_open->frame.*burst_of<Frame>::items).size() < d_open->length)
            return std::nullopt;
        return std::move(std::exchange(d_open, std::nullopt)->frame);
    }

private:
    static std::optional<frame_state<Frame>> state_in(const gr::tag_t& tag)
    {
        if (!pmt::eq(tag.key, state_key()) || !tag.value || !pmt::is_any(tag.value))
            return std::nullopt;
        const auto held = pmt::any_ref(tag.value);
        // PMT's "any" is Boost's or the standard's, by version; lookup by argument finds either.
        using std::any_cast;
        const auto* state = any_cast<frame_state<Frame>>(&held);
        return state ? std::optional(*state) : std::nullopt;
    }

    std::optional<frame_state<Frame>> d_open;
    bool d_advised = false; ///< the input has proved to be right, or has been warned of
};

/// A block whose output is frames.
template <typename In, typename Frame>
class burst_writer : public buffered_block<In, typename burst_of<Frame>::item>
{
protected:
    // Any size works. The forms of these calls that name no port print a line on standard output.
    burst_writer()
    {
        // GNU Radio keeps a tag until its buffer has gone round, and a frame's take 5 kB.
        if constexpr (std::is_same_v<Frame, frame>)
            this->set_max_output_buffer(0, 4096);
        else // With the default size, threads would wake each other for every symbol.
            this->set_min_output_buffer(0, 1 << 16);
    }

    /// Makes a frame the output, which must be empty.
    void write(Frame frame)
    {
        this->output() = std::exchange(frame.*burst_of<Frame>::items, {});
        const size_t length = this->output().size();
        if (length == 0)
            this->output().emplace_back();
        frame_info shown = frame.info;
        shown.stream.unix_s.reset(); // as text, it would stay in PMT's table of symbols for good
        this->tag_output(0, pmt::intern("packet_len"),
                         pmt::from_long(static_cast<long>(this->output().size())));
        this->tag_output(0, pmt::intern("lora_frame"), to_metadata(describe(shown)));
        this->tag_output(0, state_key(),
                         pmt::make_any(frame_state<Frame>{std::move(frame), length}));
    }
};

/// A block that turns each frame of one kind into a frame of the next.
template <typename In, typename Out>
class frame_stage : public burst_writer<typename burst_of<In>::item, Out>
{
protected:
    virtual Out process(const In& input) = 0;

private:
    size_t take(const typename burst_of<In>::item* in, size_t n,
                const std::vector<gr::tag_t>& tags) override
    {
        const size_t used = d_reader.read(in, n, tags, *this->d_logger);
        if (const std::optional<In> next = d_reader.take()) {
            try {
                this->write(process(*next));
            } catch (const std::exception& error) {
                note_failure(this->d_name, error);
                this->d_logger->error("dropped a frame: {:s}", error.what());
            }
        }
        return used;
    }

    void restart() override { d_reader = {}; }

    burst_reader<In> d_reader;
};

} // namespace gr::lora_dts
