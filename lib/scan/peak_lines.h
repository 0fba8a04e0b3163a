// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "scan/level_rows.h"

namespace gr::lora_dts {

/// Peaks at one frequency in eight symbols in a row: perhaps a preamble.
struct peak_line {
    int64_t window; ///< the last of its last symbol
    double bin;     ///< in the middle of a symbol, halfway through the eight
    double slope;   ///< bins per symbol
    int level;      ///< the mean of its windows'
    float noise;    ///< the power around it; 1 unless a burst was too short to be whitened
    bool echo;      ///< of faster chirps; it is kept only to cover its sidelobes
};

/// Adds the rows along every line on which one format's preamble can lie. Formats with the same
/// slope differ in the time from one chirp to the next, and in how long each lasts.
class peak_lines
{
public:
    peak_lines(const level_rows& rows, const searched_format& wanted);

    /// Takes the newest batch of rows. Returns the lines that have waited a symbol and that no view
    /// of the same chirps has bettered, strongest first.
    std::vector<peak_line> advance();

private:
    static constexpr int max_rows = 4 * searched_chirps;

    struct path {
        double slope;
        std::array<int, max_rows> offsets; ///< in half bins, for each window from the first
    };

    void search(int64_t window, int first, int count, const path& along,
                const uint8_t* const* rows);
    bool repeats_sooner(int64_t window, int half_bin, const path& along, int level) const;
    void offer(const peak_line& next);
    bool same_chirps(const peak_line& a, const peak_line& b) const;

    const level_rows& d_rows;
    const searched_format& d_wanted;
    std::vector<path> d_paths;
    int d_first, d_end; ///< the half bins of a row that are searched
    double d_near_bins;
    float d_noise_level;
    int d_threshold;
    volk::vector<uint8_t> d_means;
    std::array<std::vector<peak_line>, batch_windows> d_new; ///< for each window
    std::vector<peak_line> d_recent;
};

/// With four windows to a symbol, every second row is close enough to the chirps' start.
inline int row_stride(const searched_format& wanted) { return wanted.windows > 2 ? 2 : 1; }

} // namespace gr::lora_dts
