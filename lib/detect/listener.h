// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/candidate.h"
#include "detect/long_preambles.h"
#include "search/preamble_search.h"

#include <deque>

namespace gr::lora_dts {

/// Looks for the frames of one SF and one IQ polarity: ridge, then acquisition, then header.
/// Frames may overlap, so every stage holds several at once.
class listener
{
public:
    listener(const detector_settings& settings, int sf, bool inverted, detector_statistics& counts);
    listener(const listener&) = delete; // its candidates point into it

    /// Makes the listener of the other polarity known, if there is one.
    void set_mirror(const listener& other) { d_mirror = &other; }
    /// Works through the new samples.
    void advance(const sample_view& view);
    /// Lets the search wait, by up to this many samples, at a frame that is open alone. Whatever
    /// lies under that frame is then searched for once, after it has been subtracted.
    void set_max_lag(int64_t samples) { d_max_lag = samples; }
    /// If the search has waited at the frame that has gone from between two samples, it goes back
    /// to its start. Returns whether it has.
    bool go_back(const sample_view& view, int64_t begin, int64_t end);
    /// Looks again for preambles that end between two samples.
    void search_again(const sample_view& view, int64_t begin, int64_t end);
    /// Moves out the frames that the view holds whole, but for the IQ images of the mirror's.
    void take_complete(const sample_view& view, candidate_list& out);

    /// Whether a frame is what was left of one already reported.
    bool repeats(const candidate& frame) const;

    const search_space& space() const { return d_space; }
    /// The first sample that the search has yet to reach.
    int64_t position() const { return d_search.position(); }
    /// The first sample that it may still read.
    int64_t begin() const;
    /// No frame that is yet to be taken starts before this sample, unless it searches again.
    int64_t first_untaken() const;
    /// Whether every frame that starts before `input_end` has been taken.
    bool drained(double input_end) const;
    bool has_open_header() const
    {
        return std::any_of(d_open.begin(), d_open.end(),
                           [](const auto& each) { return each->header.has_header(); });
    }

private:
    struct waiting_ridge : ridge {
        preamble_line line;
        bool first_search;
    };

    bool searches_after_subtraction() const { return d_max_lag > 0; }
    bool waits() const;
    void search(const sample_view& view);
    void add_ridge(const ridge& found, bool first_search);
    void acquire_ridges(const sample_view& view);
    bool try_ridge(const sample_view& view, const waiting_ridge& found);
    void open(const acquisition& place, bool first_search);
    void read_headers(const sample_view& view);
    void admit(candidate& frame);
    float power_over(const ridge& found) const;
    bool may_come_to_mask(const ridge& found) const;
    /// The first of its candidates, open or taken, that passes a test.
    template <typename Test>
    candidate* find(Test test) const;

    detector_settings d_settings;
    search_space d_space;
    candidate_log d_log;
    detector_statistics& d_counts;
    const listener* d_mirror = nullptr;
    preamble_search d_search;
    long_preambles d_long_preambles;
    std::optional<preamble_search> d_second_search; ///< made when first needed
    std::vector<waiting_ridge> d_ridges;            ///< for the samples of their downchirps
    std::vector<acquisition> d_tried;               ///< the last places acquired
    candidate_list d_open;                          ///< not yet taken
    candidate_list d_taken;
    uint64_t d_candidates = 0;
    int64_t d_max_lag = 0;
    int64_t d_freed_end = 0;    ///< of the last frame that the search went back for
    std::deque<ridge> d_recent; ///< whose headers may lie under that of the next
};

} // namespace gr::lora_dts
