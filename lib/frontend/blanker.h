// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/api.h>

#include <vector>

namespace gr::lora_dts {

/// Sets impulses and samples that are not numbers to zero, before a filter can spread them.
/// A chirp has a constant envelope, so a sample far above those around it is never signal.
class blanker
{
public:
    /// Works in place. Returns how many samples were NaN, infinite or over 1e9.
    size_t clean(cf32* samples, size_t count);

private:
    float d_level = 0; ///< mean power of the last block
    std::vector<float> d_power;
};

} // namespace gr::lora_dts
