// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cancel/residual.h"

namespace gr::lora_dts {

/// One subtraction, as those under it see it.
struct removal {
    span where;
    float power;      ///< mean over that span
    const void* lane; ///< frames of one SF and polarity share it
    int64_t when;     ///< the end of the stream at the time
};

/// What has been taken off a stretch of samples since it was last read, and whether that is worth
/// reading it again.
class relief
{
public:
    void add(const removal& gone, const span& where, const void* lane);

    /// Whether the stretch has changed at all in a way that can matter. `power` is its own now.
    bool matters(float power) const;
    /// Whether it has changed by `share` of its power.
    bool exceeds(float share, float power) const { return d_power > share * power; }
    /// Whether nothing has changed since the stream ended at `sample`.
    bool quiet_since(int64_t sample) const { return d_when <= sample; }
    bool any() const { return d_power > 0; }

private:
    float d_power = 0;
    bool d_own_lane = false;
    int64_t d_when = 0;
};

} // namespace gr::lora_dts
