// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "track/signal_level.h"
#include "track/tracking_filter.h"

namespace gr::lora_dts {

inline constexpr int max_counted_preamble = 128;
inline constexpr int usual_preamble = 8;
/// The sync words of nearly all frames: the default, and LoRaWAN's.
inline constexpr std::array<int, 2> usual_sync_words{0x12, 0x34};
/// Earlier upchirps say little more about the data part.
inline constexpr int max_used_preamble = 32;

/// All that the chirps before the data tell.
struct preamble_track {
    tracking_filter filter; ///< at the last downchirp
    std::vector<measurement> history;
    signal_level level;
    int upchirps;
    int sync_word;
    /// Log likelihood of the best sync word over the one asked for.
    double sync_word_doubt;
};

/// Refines a trajectory over the preamble, the sync chirps and the downchirps. The length of the
/// preamble and the sync word are found out unless given.
preamble_track track_preamble(const chirp_reader& reader, const frame_format& format,
                              const track_model& model, const sync_state& guess,
                              std::optional<int> upchirps, std::optional<int> sync_word);

} // namespace gr::lora_dts
