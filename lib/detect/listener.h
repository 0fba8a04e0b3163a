// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/candidate.h"
#include "detect/long_preambles.h"
#include "search/preamble_search.h"

namespace gr::lora_dts {

/// Looks for the frames of one SF and one IQ polarity: ridge, then acquisition, then header.
/// Frames may overlap, so every stage holds several at once.
class listener
{
public:
    listener(const detector_settings& settings, int sf, bool inverted, detector_statistics& counts);
    listener(const listener&) = delete; // its candidates point into it

    /// Works through the new samples.
    void advance(const sample_view& view);
    /// Looks again for preambles that end between two samples.
    void search_again(const sample_view& view, int64_t begin, int64_t end);
    /// Moves out the frames that the view holds whole, but for the IQ images of `mirror`'s.
    void take_complete(const sample_view& view, const listener* mirror, candidate_list& out);

    /// Whether a frame is what was left of one already reported.
    bool repeats(const candidate& frame) const;

    const search_space& space() const { return d_space; }
    /// The first sample that it may still read.
    int64_t begin() const;
    /// No frame that is yet to be taken starts before this sample, unless it searches again.
    int64_t first_untaken() const;
    /// Whether every frame that starts before `input_end` has been taken.
    bool drained(const sample_view& view, double input_end) const;
    bool has_open_header() const
    {
        return std::any_of(d_open.begin(), d_open.end(),
                           [](const auto& each) { return each->header.has_header(); });
    }

private:
    struct waiting_ridge : ridge {
        bool first_search;
    };

    void add_ridges(const std::vector<ridge>& found, bool first_search);
    void acquire_ridges(const sample_view& view);
    bool try_ridge(const sample_view& view, const waiting_ridge& found);
    void open(const acquisition& place, bool first_search);
    void read_headers(const sample_view& view);
    void admit(candidate& frame);
    bool masked(const ridge& found) const;
    /// The first of its candidates, open or taken, that passes a test.
    template <typename Test>
    candidate* find(Test test) const;

    detector_settings d_settings;
    search_space d_space;
    candidate_log d_log;
    detector_statistics& d_counts;
    preamble_search d_search;
    long_preambles d_long_preambles;
    std::optional<preamble_search> d_second_search; ///< made when first needed
    std::vector<waiting_ridge> d_ridges;            ///< for the samples of their downchirps
    std::vector<acquisition> d_tried;               ///< the last places acquired
    candidate_list d_open;                          ///< not yet taken
    candidate_list d_taken;
    uint64_t d_candidates = 0;
};

} // namespace gr::lora_dts
