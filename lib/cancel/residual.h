// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/front_end.h"

#include <deque>

namespace gr::lora_dts {

/// A stretch of the stream, by sample numbers.
struct span {
    int64_t begin;
    int64_t end;

    int64_t size() const { return std::max<int64_t>(end - begin, 0); }
    span operator&(const span& other) const
    {
        return {std::max(begin, other.begin), std::min(end, other.end)};
    }
};

/// A front end's samples as frames are subtracted from them, and their power.
class residual
{
public:
    explicit residual(front_end& input) : d_input(input) {}

    /// The samples that are there. Those that pad the input's end are not.
    span held() const;
    const cf32* read(int64_t sample) const { return d_input.samples_at(sample); }
    /// The first sample of `where`, which must be held, to change all of them.
    cf32* change(const span& where);
    /// The mean over the whole blocks that `where` touches.
    float power(const span& where);

private:
    static constexpr int64_t block = 512;

    float& block_power(int64_t index);

    front_end& d_input;
    std::deque<float> d_powers; ///< negative until measured
    int64_t d_first_block = 0;
};

} // namespace gr::lora_dts
