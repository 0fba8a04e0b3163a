// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/api.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <new>

namespace gr::lora_dts {

/// Samples that are added at the back and dropped at the front. Unlike a vector it does not write
/// zeros into room that is about to be filled, which would cost as much as the filtering, and it
/// can grow in place.
class sample_queue
{
public:
    size_t size() const { return d_size; }
    cf32* data() { return d_storage.get(); }
    const cf32* data() const { return d_storage.get(); }

    /// Adds room for `count` samples and returns it.
    cf32* extend(size_t count)
    {
        if (d_size + count > d_capacity)
            reserve(std::max(d_size + count, d_capacity + d_capacity / 8));
        d_size += count;
        return data() + (d_size - count);
    }

    void drop(size_t count)
    {
        std::copy(data() + count, data() + d_size, data());
        d_size -= count;
    }

private:
    void reserve(size_t capacity)
    {
        void* grown = std::realloc(static_cast<void*>(d_storage.get()), capacity * sizeof(cf32));
        if (!grown)
            throw std::bad_alloc();
        (void)d_storage.release();
        d_storage.reset(static_cast<cf32*>(grown));
        d_capacity = capacity;
    }

    std::unique_ptr<cf32, void (*)(void*)> d_storage{nullptr, std::free};
    size_t d_capacity = 0;
    size_t d_size = 0;
};

} // namespace gr::lora_dts
