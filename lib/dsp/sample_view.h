// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/kernels.h"

#include <algorithm>
#include <cstdint>
#include <limits>

namespace gr::lora_dts {

/// Later than every sample.
inline constexpr int64_t no_sample = std::numeric_limits<int64_t>::max();

/// A stretch of a stream, addressed by the stream's own sample numbers. Outside it lie zeros.
struct sample_view {
    const cf32* data = nullptr;
    int64_t begin = 0;
    int64_t end = 0;
    bool conjugate = false;

    void copy(int64_t start, int64_t count, cf32* out) const
    {
        const int64_t from = std::clamp<int64_t>(begin - start, 0, count);
        const int64_t to = std::clamp<int64_t>(end - start, from, count);
        std::fill(out, out + from, cf32());
        if (to > from) {
            const cf32* in = data + (start + from - begin);
            if (conjugate)
                conjugates(in, to - from, out + from);
            else
                std::copy(in, in + (to - from), out + from);
        }
        std::fill(out + to, out + count, cf32());
    }

    /// The samples in place if they can be read there, or else a copy in `scratch`.
    const cf32* read(int64_t start, int64_t count, cf32* scratch) const
    {
        if (!conjugate && start >= begin && start + count <= end)
            return data + (start - begin);
        copy(start, count, scratch);
        return scratch;
    }
};

} // namespace gr::lora_dts
