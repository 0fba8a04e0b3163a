// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/candidate_log.h"
#include "detect/header_reader.h"

namespace gr::lora_dts {

class listener;

/// A place that may hold a frame. Its listener keeps it in mind for as long as its samples are
/// there, and shares it with whoever takes the frame.
struct candidate {
    listener* owner;
    const candidate_log* fate;
    uint64_t number; ///< in the log
    header_reader header;
    bool first_search;    ///< it was not found by searching again
    float left = 1;       ///< the share of its amplitude that has not been subtracted
    bool dropped = false; ///< it was no frame, or one that is known
    /// Once it has been reported with one that is good.
    std::optional<std::vector<uint8_t>> payload{};

    template <typename... Words>
    void log(const Words&... words) const
    {
        const acquisition& place = header.place();
        (*fate)(place.origin, place.by_phase.moved_to(0).freq, "candidate ", number, ": ",
                words...);
    }

    template <typename... Words>
    void drop(const Words&... why)
    {
        log("dropped: ", why...);
        dropped = true;
    }

    // Each of these asks the rule of same_frame.h.
    /// Whether `seen` is only another view of it, or of what is left of it.
    bool explains(const preamble_line& seen) const;
    /// Whether it starts with `other`, and may be no more than a view of it.
    bool lies_on(const candidate& other) const;
    /// Whether it is what was left of `known`: it lies there, with the same payload or none.
    bool repeats(const candidate& known) const;
    /// Whether it is the faint copy that a radio's IQ imbalance makes of a frame of the other
    /// polarity, `shift` bins away. Subtracting that frame leaves it there.
    bool is_image_of(const candidate& source, double shift) const;
};
using candidate_list = std::vector<std::shared_ptr<candidate>>;

/// Whether two acquisitions are within what the tracker pulls in from: it would make them one.
bool same_place(const acquisition& a, const acquisition& b, int oversampling);

} // namespace gr::lora_dts
