// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "track/frame_follower.h"

#include <functional>

namespace gr::lora_dts {

/// Finds what a header would have said, for a frame that has a CRC and no header.
///
/// It follows the frame at each coding rate and LDRO until lock is lost. That tells them, and the
/// last block. Among the few lengths that end there, the CRC chooses.
class length_search
{
public:
    struct finding {
        int payload_bytes;
        int cr;
        bool ldro;
        /// The odds that a CRC which passes with these does so by chance, as one of many tries.
        double doubt;
    };

    /// `start` has followed the first block. With `ldro`, only that is tried.
    length_search(const frame_follower& start, std::optional<bool> ldro);

    /// Goes as far as has(symbols, state) says that there are samples: two to four blocks past the
    /// frame's end. Empty while it needs more.
    std::optional<finding> advance(const chirp_reader& reader,
                                   const std::function<bool(int, const sync_state&)>& has);

private:
    struct trial {
        frame_follower follower;
        std::vector<double> evidence; ///< after each block
        int unlocked = 0;             ///< blocks in a row

        size_t best_block() const;
        bool is_over() const;
    };

    finding choose() const;

    std::vector<trial> d_trials;
};

} // namespace gr::lora_dts
