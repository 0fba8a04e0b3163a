// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/candidate_log.h"
#include "detect/header_reader.h"
#include "search/preamble_search.h"

namespace gr::lora_dts {

class listener;

/// A place that may hold a frame. Its listener keeps it in mind for as long as its samples are
/// there, and shares it with whoever takes the frame.
struct candidate {
    listener* owner;
    uint64_t number; ///< in the log
    header_reader header;
    bool first_search;              ///< it was not found by searching again
    float left = 1;                 ///< the share of its amplitude that has not been subtracted
    bool reported = false;          ///< so no other reading can take its place
    bool dropped = false;           ///< another has, or it was no frame
    std::vector<uint8_t> payload{}; ///< once it has been reported with one that is good

    template <typename... Words>
    void log(const Words&... words) const;
};
using candidate_list = std::vector<std::shared_ptr<candidate>>;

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

    /// Whether a frame is what was left of one already reported: it lies there, and has the same
    /// payload or none.
    bool repeats(const candidate& frame) const;

    const search_space& space() const { return d_space; }
    /// The first sample that it may still read.
    int64_t begin() const;
    /// No frame that is yet to be taken starts before this sample, unless it searches again.
    int64_t first_untaken() const;
    /// Whether every frame that starts before `input_end` has been taken.
    bool drained(const sample_view& view, double input_end) const;

    const candidate_log& log() const { return d_log; }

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
    const candidate* owner_of(const preamble_line& seen) const;
    bool masked(const ridge& found) const;
    bool is_image(const candidate& frame, const listener& mirror) const;

    detector_settings d_settings;
    search_space d_space;
    candidate_log d_log;
    detector_statistics& d_counts;
    preamble_search d_search;
    std::optional<preamble_search> d_second_search; ///< made when first needed
    std::vector<waiting_ridge> d_ridges;            ///< for the samples of their downchirps
    std::vector<acquisition> d_tried;               ///< the last places acquired
    candidate_list d_open;                          ///< not yet whole
    candidate_list d_taken;
    uint64_t d_candidates = 0;
};

template <typename... Words>
void candidate::log(const Words&... words) const
{
    const acquisition& place = header.place();
    owner->log()(place.origin, place.by_phase.moved_to(0).freq, "candidate ", number, ": ",
                 words...);
}

} // namespace gr::lora_dts
