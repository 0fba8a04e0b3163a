// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/downchirp_search.h"

namespace gr::lora_dts {

/// Under this, a frame with a poor oscillator or a jump could not be read anyway.
inline constexpr float min_rough_esn0 = 9;

/// A guess that has been fitted to the preamble and the downchirps together.
struct acquisition {
    int64_t origin;
    sync_state by_phase;     ///< the best trajectory if the phase is steady
    sync_state by_magnitude; ///< the best if it is not
    double energy;           ///< of the chirps before the data, over the noise in one bin
    double downchirp_evidence;
    float esn0;
    float amplitude;
    ridge source{};
    bool rough = false;             ///< its time is known only to a tenth of a symbol
    std::optional<int64_t> onset{}; ///< the sample near which a very long preamble began

    /// Whether it is surely a preamble. Two downchirps give twice the Es/N0 as evidence, and a
    /// place that is one symbol off a quarter of that.
    bool has_clear_downchirps() const
    {
        constexpr double beyond_noise = 14, share_of_esn0 = 1.2;
        return downchirp_evidence > std::max(beyond_noise, share_of_esn0 * esn0);
    }
};

/// The places, best first, where a ridge's frame may be. Usually one for a frame, none for noise.
std::vector<acquisition> acquire(const sample_view& view, const search_space& space,
                                 const ridge& found);

/// The place that is later by some chips and higher by as many bins, so that it has the same
/// upchirps. Empty if no carrier can be there.
std::optional<acquisition> move_along_line(const sample_view& view, const search_space& space,
                                           const acquisition& place, int chips);

/// The carrier of a frame whose first downchirp is known to start at `origin`.
sync_state acquire_carrier(const sample_view& view, const search_space& space, int64_t origin);

} // namespace gr::lora_dts
