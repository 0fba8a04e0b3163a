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

inline int sync_nibble(int word, int index) { return index == 0 ? word >> 4 : word & 0xF; }

struct sync_option {
    int nibble;
    int value;
    bool usual;
};
/// All that sync chirp `index` (0 or 1) may be. `expected` is a word that counts as usual too.
std::vector<sync_option> sync_values(int chips, int index, int expected);

/// A chirp that was found by itself, whatever came before it.
struct guided_chirp {
    chirp sent;
    sync_state state; ///< at its middle
    float amplitude;  ///< 0 if it was not found
    float noise;
};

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

/// Whether only half of each chirp is there, as at a place that is half a bandwidth from the
/// carrier.
bool has_half_chirps(const preamble_track& preamble);

/// Refines a trajectory over the preamble, the sync chirps and the downchirps. The length of the
/// preamble and the sync word are found out unless given.
preamble_track track_preamble(const chirp_reader& reader, const frame_format& format,
                              const track_model& model, const sync_state& guess,
                              std::optional<int> upchirps, std::optional<int> sync_word);

/// The same for chirps that have been found.
preamble_track guided_preamble(const chirp_reader& reader, track_model model,
                               const std::vector<guided_chirp>& chirps, int upchirps,
                               int sync_word);

} // namespace gr::lora_dts
