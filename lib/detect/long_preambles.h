// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sample_view.h"
#include "search/search_space.h"

namespace gr::lora_dts {

/// Remembers where preambles began that last longer than their samples are kept.
class long_preambles
{
public:
    explicit long_preambles(const search_space& space) : d_space(space) {}

    /// Takes each ridge, as it is found.
    void see(const sample_view& view, const ridge& found);
    /// The sample, to half a symbol, at which a ridge's preamble began, if that was long ago.
    std::optional<int64_t> onset(const ridge& found) const;

private:
    struct run {
        ridge first;
        ridge last;
        std::optional<int64_t> onset{};
    };

    double symbols_between(const ridge& earlier, const ridge& later) const;
    bool continues(const run& known, const ridge& found) const;
    int64_t find_onset(const sample_view& view, const ridge& first) const;

    const search_space& d_space;
    std::vector<run> d_runs;
};

} // namespace gr::lora_dts
