// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/failures.h"

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>
#include <deque>
#include <utility>
#include <vector>

namespace gr::lora_dts {

/// Tells a block's start() whether this is a new run, or the same one going on after lock() and
/// unlock(). GNU Radio zeroes the item counts both times, but keeps the buffers only the second.
class run_watch
{
public:
    bool is_new_run(const gr::block& block)
    {
        return std::exchange(d_detail, block.detail()).lock() != block.detail();
    }

private:
    std::weak_ptr<gr::block_detail> d_detail;
};

/// A block with one output and at most one input, whose output comes in pieces of any size.
///
/// Input is taken only while no output waits, so a fast source is held back and nothing grows.
/// When the input ends, or the reader of the output does, the block ends too, with its output all
/// written. The class that derives from it calls gr::block's constructor.
template <typename In, typename Out>
class buffered_block : virtual public gr::block
{
public:
    bool start() override
    {
        if (d_run.is_new_run(*this)) {
            d_output.clear();
            d_tags.clear();
            d_written = 0;
            d_flushed = false;
            restart();
        }
        // After unlock(), the reader counts from its first unread item and we from our next one.
        const auto buffer = detail()->output(0);
        d_unread_at_start = buffer->nreaders() > 0 ? buffer->reader(0)->items_available() : 0;
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        const bool can_work = waiting() || busy() || fills_idle_time() ||
                              detail()->input(0)->done() || detail()->output(0)->done();
        required[0] = can_work ? 0 : 1;
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        try {
            if (!waiting() && !refill(available, inputs))
                return WORK_DONE;
        } catch (const std::exception& error) {
            // Left to the scheduler, this would end our thread alone and the flowgraph would hang.
            note_failure(d_name, error);
            d_logger->error("stopping: {:s}", error.what());
            return WORK_DONE;
        }
        const size_t count = std::min<size_t>(room, d_output.size() - d_written);
        std::copy_n(d_output.begin() + d_written, count, static_cast<Out*>(outputs[0]));
        for (; !d_tags.empty() && d_tags.front().offset < d_written + count; d_tags.pop_front()) {
            d_tags.front().offset += nitems_written(0) + d_unread_at_start - d_written;
            add_item_tag(0, d_tags.front());
        }
        d_written += count;
        return static_cast<int>(count);
    }

protected:
    buffered_block()
    {
        set_tag_propagation_policy(TPP_DONT);
        set_blkd_input_timer_value(50); // how soon an idle block sees that its reader has ended
    }

    /// Takes some of `n` > 0 items and returns how many. Tag offsets count from `in`, in order.
    virtual size_t take(const In* /*in*/, size_t n, const std::vector<gr::tag_t>& /*tags*/)
    {
        return n;
    }
    /// True while `generate` has output to give with no more input.
    virtual bool busy() { return false; }
    virtual void generate() {}
    /// True if the block, when it has no input and is not busy, should be asked to `fill`.
    virtual bool fills_idle_time() { return false; }
    virtual void fill() {}
    /// The input has ended: add what was held back.
    virtual void flush() {}
    /// A new run starts: forget the last stream.
    virtual void restart() {}
    /// No input is left or will come.
    virtual bool exhausted()
    {
        const auto input = detail()->input(0);
        const gr::thread::scoped_lock guard(*input->mutex());
        return input->done() && input->items_available() == 0;
    }

    /// The methods above append to this. It is empty when one of them is called.
    std::vector<Out>& output() { return d_output; }
    /// Tags output()[index]. Calls come in order of index.
    void tag_output(size_t index, const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        gr::tag_t& tag = d_tags.emplace_back();
        tag.offset = index;
        tag.key = key;
        tag.value = value;
        tag.srcid = alias_pmt();
    }

private:
    bool waiting() const { return d_written < d_output.size(); }

    bool refill(const gr_vector_int& available, const gr_vector_const_void_star& inputs)
    {
        d_output.clear();
        if (d_output.capacity() > 1 << 20) // a long frame's, which must not lie beside the next's
            d_output.shrink_to_fit();
        d_written = 0;
        if (busy()) {
            generate();
        } else if (!available.empty() && available[0] > 0) {
            std::vector<gr::tag_t> tags;
            get_tags_in_window(tags, 0, 0, available[0]);
            std::stable_sort(tags.begin(), tags.end(),
                             [](const auto& a, const auto& b) { return a.offset < b.offset; });
            for (gr::tag_t& tag : tags)
                tag.offset -= nitems_read(0);
            consume(0,
                    static_cast<int>(take(static_cast<const In*>(inputs[0]), available[0], tags)));
        } else if (exhausted()) {
            if (!std::exchange(d_flushed, true))
                flush();
            return waiting() || busy();
        } else if (detail()->output(0)->done()) {
            return false;
        } else if (fills_idle_time()) {
            fill();
        }
        return true;
    }

    run_watch d_run;
    std::vector<Out> d_output;
    size_t d_written = 0;
    std::deque<gr::tag_t> d_tags;
    uint64_t d_unread_at_start = 0;
    bool d_flushed = false;
};

} // namespace gr::lora_dts
