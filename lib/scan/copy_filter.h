// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "scan/sighting.h"

#include <deque>

namespace gr::lora_dts {

/// Whether `seen` is `source`'s transmission over again, and `source` has the better claim to it:
/// a second reading, an IQ image, or a ghost at a false place or with false settings.
bool is_copy(const sighting& seen, const sighting& source);

/// Makes one frame of each transmission, from the sightings of all of a scan's receivers.
class copy_filter
{
public:
    /// No sighting comes more than `patience_s` after the end of another that it overlaps.
    explicit copy_filter(double patience_s) : d_patience_s(patience_s) {}

    void add(sighting seen, double now_s);
    /// The sightings that are due and no copies, in the order of their ends. All frames that start
    /// before `settled_s` have been added.
    std::vector<sighting> release(double now_s, double settled_s);
    uint64_t dropped() const { return d_dropped; }

private:
    enum class state { waiting, given, dropped };
    struct entry {
        sighting seen;
        double due_s;
        state now;
    };

    bool is_redundant(const entry& next) const;

    double d_patience_s;
    std::deque<entry> d_known;
    uint64_t d_dropped = 0;
};

} // namespace gr::lora_dts
