// SPDX-License-Identifier: GPL-3.0-or-later
#include "cancel/relief.h"

namespace gr::lora_dts {
namespace {

// Frames of another SF or polarity act as noise, and less than this of it costs under 0.2 dB.
constexpr float least_noise_share = 0.03F;

} // namespace

void relief::add(const removal& gone, const span& where, const void* lane)
{
    const int64_t overlap = (gone.where & where).size();
    if (overlap == 0)
        return;
    d_power += gone.power * static_cast<float>(overlap) / static_cast<float>(where.size());
    d_own_lane = d_own_lane || gone.lane == lane;
    d_when = gone.when;
}

bool relief::matters(float power) const { return d_own_lane || exceeds(least_noise_share, power); }

} // namespace gr::lora_dts
