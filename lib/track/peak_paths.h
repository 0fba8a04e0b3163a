// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/framing.h"
#include "coding/partial_block.h"
#include "track/offset_belief.h"
#include "track/peak_meter.h"

#include <functional>

namespace gr::lora_dts {

/// A peak is a value plus an offset that may jump, so only the code can tell the two apart. This is
/// a beam search for the likeliest values, chirp by chirp.
class peak_paths
{
public:
    /// What a path makes of one chirp.
    struct step {
        int value; ///< or `erased`, if its peak is not the chirp's
        double offset = 0;
        double slope = 0;
        block_words block{}; ///< if the chirp ends one
        bool ends_block = false;
        int before = -1; ///< in `d_steps`
    };
    static constexpr int erased = -1;

    struct path {
        offset_belief offset;
        partial_block block;
        double likelihood = 0; ///< its log, over that of peaks at random
        uint64_t values = 0;   ///< a hash of them all
        int last = -1;         ///< in `d_steps`
    };

    /// A value that a chirp before the data may have.
    struct option {
        int value;
        double chance;
    };

    /// Starts at the first peak of the preamble. With a `header`, the first block is held to it.
    peak_paths(const frame_format& format, const track_model& model, const free_peak& first,
               std::optional<frame_header> header, size_t width);

    /// `steadiness` is the log likelihood, from elsewhere, that nothing has jumped at this chirp.
    void add_known(const free_peak& peak, const std::vector<option>& options, double steadiness);
    /// `ahead` has this data symbol's peak and those of the next few, to find a far jump by.
    void add_symbol(const std::vector<free_peak>& ahead, double steadiness);

    /// The likeliest first. None if no header fits.
    const std::vector<path>& paths() const { return d_paths; }
    std::vector<step> steps_of(const path& one) const;
    /// The log of the sum of their likelihoods.
    double likelihood() const;
    /// Over that, the likelihood of paths with too little parity left to be followed one by one.
    double unlisted() const { return d_unlisted; }

private:
    struct branch : path {
        step taken;
        bool jumped;
    };

    double error_of(const path& from, const free_peak& peak, int value) const;
    void offer(const path& from, const free_peak& peak, int value, double prior);
    void offer_erased(const path& from, const free_peak& peak);
    bool can_pass(partial_block block, const std::vector<double>& bins, size_t next,
                  int shift) const;
    std::vector<int> far_values(const path& from, const std::vector<free_peak>& ahead) const;
    bool take_symbol(branch& next) const;
    void keep(branch next);
    void advance(const free_peak& peak, double steadiness, bool data,
                 const std::function<void(const path&)>& branch_out);

    frame_format d_format;
    std::optional<frame_header> d_header;
    size_t d_width;
    int d_chips;
    int d_symbols = 0;
    bool d_in_data = false; ///< of the chirp in hand
    double d_steadiness = 0;
    double d_unlisted = 0;
    std::vector<path> d_paths;
    std::vector<branch> d_branches;
    double d_bar = 0; ///< under which no branch can be kept
    std::vector<step> d_steps;
};

} // namespace gr::lora_dts
