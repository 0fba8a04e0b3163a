// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cancel/relief.h"
#include "detect/listener.h"

#include <map>

namespace gr::lora_dts {

/// Which stretches one listener is to search again, because frames have gone from them.
class search_plan
{
public:
    explicit search_plan(listener& lane);

    listener& lane() const { return *d_lane; }
    void add(const removal& gone);
    /// Takes out the stretches that have lost much of their power, or some and then nothing since
    /// the stream ended at `quiet_since`. A preamble's end is to be looked for in each.
    std::vector<span> take_due(residual& samples, int64_t quiet_since);
    /// No frame that a search still to come may find starts before this sample.
    int64_t first_pending() const;

private:
    span reach_of(int64_t cell) const;

    listener* d_lane;
    int64_t d_cell_size;
    std::map<int64_t, relief> d_cells; ///< those that have changed
};

} // namespace gr::lora_dts
