// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/header_reader.h"
#include "detect/sighting.h"
#include "search/ridge_finder.h"

#include <list>

namespace gr::lora_dts {

/// Looks for the frames of one SF and one IQ polarity: ridge, then acquisition, then header.
/// Frames may overlap, so every stage holds several at once: frames up to a fixed number, and
/// ridges for the few symbols that they wait.
class listener
{
public:
    listener(const detector_settings& settings, int sf, bool inverted);
    listener(const listener&) = delete; // its header readers point into it

    /// Works through the new samples.
    void advance(const sample_view& view, detector_statistics& counts);
    /// Moves out the frames that the view holds whole, but for weaker copies of `mirror`'s.
    void collect(const sample_view& view, double input_end, const listener* mirror,
                 std::vector<detected_frame>& out);

    const frame_format& format() const { return d_space.format; }
    /// The first sample that it may still read.
    int64_t begin() const;
    /// Whether every frame that starts before `input_end` has come out.
    bool drained(const sample_view& view, double input_end) const;

private:
    struct stagger {
        ridge_finder finder;
        int64_t next_start;
        std::optional<ridge> rising; ///< the best so far of the ridge now under way
    };

    void search(const sample_view& view, stagger& windows);
    void acquire_ridges(const sample_view& view);
    void start_frame(const acquisition& place);
    bool settled(const acquisition& place) const;
    const header_reader* explanation(const ridge& found) const;
    bool buried(const sample_view& view, int64_t preamble_end, float amplitude);
    bool ghost(const sample_view& view, const header_reader& frame, const listener* mirror);
    bool admit(const header_reader& frame, detector_statistics& counts);
    bool near(int64_t a, int64_t b, double symbols) const;

    detector_settings d_settings;
    search_space d_space;
    std::vector<stagger> d_staggers;
    std::vector<ridge> d_ridges;  ///< waiting for the samples of their downchirps
    std::vector<int64_t> d_tried; ///< the last places acquired
    std::list<header_reader> d_frames;
    std::vector<sighting> d_recent; ///< the last frames found or filtered
};

} // namespace gr::lora_dts
