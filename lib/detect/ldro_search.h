// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/search_space.h"
#include "track/frame_follower.h"

#include <functional>

namespace gr::lora_dts {

/// Finds whether a frame has LDRO, which its header does not say. It follows the frame both ways
/// until the blocks show which it is.
class ldro_search
{
public:
    /// `start` has followed the first block, and is set to the usual LDRO. `sync` and `esn0` are
    /// those of the preamble.
    ldro_search(const search_space& space, const frame_follower& start, int payload_bytes,
                const sync_state& sync, float esn0);

    /// Takes that same follower as far as has(symbols, state) says that there are samples, and
    /// replaces it if the other setting wins. Returns false while it needs more.
    bool advance(frame_follower& follower, const chirp_reader& reader,
                 const std::function<bool(int, const sync_state&)>& has);

private:
    bool is_clear(const frame_follower& follower) const;
    std::optional<bool> across_jumps(const frame_follower& follower, const chirp_reader& reader,
                                     int symbols) const;

    const search_space* d_space;
    frame_follower d_rival; ///< with the other setting
    int d_payload_bytes;
    sync_state d_sync;
    float d_esn0;
};

} // namespace gr::lora_dts
