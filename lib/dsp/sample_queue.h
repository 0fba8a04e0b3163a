// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/api.h>

#include <algorithm>
#include <vector>

namespace gr::lora_dts {

/// Samples that are added at the back and dropped at the front. Unlike a vector it does not write
/// zeros into room that is about to be filled, which would cost as much as the filtering.
class sample_queue
{
public:
    size_t size() const { return d_size; }
    cf32* data() { return d_storage.data(); }
    const cf32* data() const { return d_storage.data(); }

    /// Adds room for `count` samples and returns it.
    cf32* extend(size_t count)
    {
        d_size += count;
        if (d_size > d_storage.size())
            d_storage.resize(std::max(d_size, d_storage.size() + d_storage.size() / 8));
        return data() + (d_size - count);
    }

    void drop(size_t count)
    {
        std::copy(data() + count, data() + d_size, data());
        d_size -= count;
    }

private:
    std::vector<cf32> d_storage;
    size_t d_size = 0;
};

} // namespace gr::lora_dts
