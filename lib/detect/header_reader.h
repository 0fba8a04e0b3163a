// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/detector.h>

#include "detect/ldro_search.h"
#include "detect/length_search.h"
#include "detect/same_frame.h"
#include "search/acquisition.h"
#include "track/jump_reader.h"

namespace gr::lora_dts {

/// Takes an acquired frame as far as knowing its length: tracks it through its header and, if LDRO
/// was not given, on until the blocks show which it is. It asks for no sample past the frame's end,
/// unless it has to find the length of a frame with no header.
class header_reader
{
public:
    enum class status { reading, found, failed, filtered };

    header_reader(const search_space& space, const detector_settings& settings,
                  const acquisition& place);

    /// Goes as far as the samples in view allow.
    void advance(const sample_view& view);

    status state() const { return d_status; }
    bool has_header() const { return d_follower.has_value(); }
    /// Whether the header's phases fit too, which they do only at the right place.
    bool certain() const { return d_certain; }
    const search_space& space() const { return *d_space; }
    const acquisition& place() const { return d_place; }
    /// Whether it was read among other frames' peaks.
    bool crowded() const { return d_follower->crowded(); }
    /// Whether it read anything unusual among other frames' peaks, which may have misled it.
    bool suspect() const;
    preamble_line line() const;
    /// The first sample that it may still read.
    int64_t begin() const;
    /// Acquires it and reads its header again, from samples that have changed. Empty if no frame is
    /// there any more.
    std::optional<header_reader> read_again(const sample_view& view) const;
    /// The same, at places that are later by these numbers of chips, and higher by as many bins.
    std::optional<header_reader> read_moved(const sample_view& view,
                                            const std::vector<int>& shifts) const;

    // Once the frame is found:
    /// The samples at which the frame starts and ends.
    int64_t start() const;
    int64_t end() const;
    /// All that is known of the frame, with no samples: its origin is the stream's own number.
    /// `input_end` is where the input stopped, if it has.
    detected_frame describe(double input_end) const;
    /// The same, with its samples.
    detected_frame cut(const sample_view& view, double input_end) const;
    chirp_reader reader(const sample_view& view) const;

private:
    int64_t sample_after(int symbols, const sync_state& state) const;
    std::optional<header_reader> best_of(const sample_view& view,
                                         const std::vector<acquisition>& places) const;
    void read_header(const sample_view& view);
    frame_format format_after(const preamble_track& preamble) const;
    bool try_model(const chirp_reader& chirps, const track_model& model);
    void try_jumps(const sample_view& view);
    bool read_first_block(const sample_view& view);
    void consider(const chirp_reader& chirps, const frame_follower& start,
                  const preamble_track& preamble);
    bool settle_format(const sample_view& view);

    const search_space* d_space;
    const detector_settings* d_settings;
    acquisition d_place;
    status d_status = status::reading;
    std::optional<frame_follower> d_follower;
    std::optional<ldro_search> d_ldros;     ///< while both settings are possible
    std::optional<length_search> d_lengths; ///< until the length of a frame with no header is found
    double d_length_doubt = 0;
    sync_state d_sync;
    bool d_certain = false;
    int d_payload_bytes = 0;
    double d_evidence = 0;
    double d_sync_word_doubt = 0;
};

} // namespace gr::lora_dts
