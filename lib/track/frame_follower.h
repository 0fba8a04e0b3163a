// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/frame_decoder.h"
#include "track/preamble_track.h"

namespace gr::lora_dts {

/// Tracks a frame's data part block by block. Each symbol is decided softly and fed to the filter
/// at once; when its block has been decoded, the filter takes the decoded symbols in their place.
///
/// A copy goes on by itself, which is how two hypotheses are compared.
class frame_follower
{
public:
    /// Given the `header` that the frame has, the first block is held to it.
    frame_follower(const preamble_track& start, const frame_format& format,
                   std::optional<frame_header> header = std::nullopt);

    /// Follows the next block. With `out`, writes the chips and priors of its slots there.
    void follow(const chirp_reader& reader, compensated_frame* out = nullptr);

    /// Passes over the next block, as one of which nothing is known.
    void skip(const chirp_reader& reader);

    /// Takes each slot where the guide found it. It can then go no further than the guide.
    void set_guide(std::vector<guided_chirp> slots) { d_guide = std::move(slots); }
    void set_ldro(bool ldro) { d_format.ldro = ldro; }
    void set_cr(int cr) { d_format.cr = cr; }

    /// With the header's coding rate and CRC flag, once the first block has been followed.
    const frame_format& format() const { return d_format; }
    const std::optional<frame_header>& header() const { return d_header; }
    block_code next_code() const;
    int symbols() const { return d_symbols; }
    bool guided() const { return !d_guide.empty(); }
    bool has_skipped() const { return d_skipped > 0; }
    const std::vector<block_list>& blocks() const { return d_blocks; }
    /// Makes room for so many more slots.
    void reserve(int slots) { d_history.reserve(d_history.size() + slots); }

    const tracking_filter& filter() const { return d_filter; }
    const signal_level& level() const { return d_level; }
    /// The preamble's measurements, then one for each slot.
    const std::vector<measurement>& history() const { return d_history; }

    /// Log likelihood that the blocks so far are a frame on this track, over their being noise.
    double evidence() const { return d_evidence; }
    /// The share of that which the phase gives; negative if the phase model is wrong.
    double coherence() const { return d_coherence; }
    /// Whether the last block looked like a codeword at all.
    bool locked() const { return d_locked; }
    /// Whether other frames' peaks have shown in any spectrum.
    bool crowded() const { return d_crowded; }

    /// Fills in the levels, and the carrier and clock of `at_start`.
    void describe(const sync_state& at_start, frame_info& info) const;

private:
    void arrive(const chirp_reader& reader, int slot);
    void transform(const chirp_reader& reader, int slot, compensated_frame* out);
    symbol_prior expect(int slot, compensated_frame* out) const;
    void measure(const chirp_reader& reader, int slot, int symbol, float weight);
    bool see_background(const background& seen, int chips);
    template <typename Decide>
    void walk(const chirp_reader& reader, int count, compensated_frame* out, Decide decide);

    frame_format d_format;
    std::optional<frame_header> d_header;
    tracking_filter d_filter;
    signal_level d_level;
    std::vector<measurement> d_history;
    std::vector<block_list> d_blocks;
    std::vector<guided_chirp> d_guide;
    int d_symbols = 0;
    int d_skipped = 0;
    double d_evidence = 0;
    double d_coherence = 0;
    double d_noise_sum = 0;
    bool d_crowded = false;
    bool d_locked = true;
};

} // namespace gr::lora_dts
