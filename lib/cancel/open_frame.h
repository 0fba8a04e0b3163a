// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cancel/relief.h"
#include "cancel/replica.h"
#include "detect/channel_watch.h"
#include "track/frame_reader.h"

namespace gr::lora_dts {

/// A frame in a canceller's hands: its latest reading, and what has been subtracted for it.
class open_frame
{
public:
    enum class stage {
        unread,
        failed,   ///< it has no good payload so far
        doubtful, ///< it has one, which is to be confirmed once its neighbours are gone
        sure,     ///< it is ready to be reported
        reported  ///< it is kept only to mend its replica
    };

    open_frame(std::shared_ptr<candidate> found, channel_watch& watch, residual& samples,
               double max_wrong_chance);

    candidate& found() const { return *d_found; }
    const span& where() const { return d_where; }
    stage state() const { return d_state; }
    int readings() const { return d_readings; }
    /// Whether a failed frame has been read in every way.
    bool tried_all() const { return d_tried_all; }
    /// What has gone from on top of it since it was last read or fitted.
    relief& freed() { return d_freed; }
    const relief& freed() const { return d_freed; }

    // These three change the samples, and return by how much energy.
    /// Puts back what was subtracted, reads the frame, and subtracts what is sure of it. With
    /// `last_chance` it takes nothing on trust that other frames may have garbled.
    double read(effort allowed, bool last_chance);
    /// Mends the replica of a frame that has been reported.
    double refit();
    /// Upchirps before the usual ones, and whatever lies on its shared chirps, may be another
    /// frame's. They stay until this is called, by when that frame would have been found.
    double subtract_all(bool fit_again = false);

    /// Ends its readings. Empty for a frame that is filtered out, or that has come out before.
    std::optional<frame> report();

private:
    void restore();
    bool adopt(const header_reader& again);
    bool read_header_again();
    frame_reading follow(effort allowed) const;
    bool move_to_true_place(const frame_reading& reading);
    void subtract(const frame_reading& reading);
    double fit();

    std::shared_ptr<candidate> d_found;
    channel_watch& d_watch;
    residual& d_samples;
    double d_max_wrong_chance;
    span d_where;
    stage d_state = stage::unread;
    frame d_result;
    replica d_subtracted;
    replica d_long_preamble; ///< not yet subtracted
    relief d_freed;
    float d_power_before = 0; ///< its subtraction
    int d_readings = 0;
    bool d_decoded = false;   ///< all its symbols are known, if not yet surely enough to report
    bool d_confirmed = false; ///< its place and header, by a good CRC with phases that fit
    bool d_tried_all = false;
};

} // namespace gr::lora_dts
