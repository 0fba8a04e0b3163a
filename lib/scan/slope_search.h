// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "scan/preamble_check.h"

#include <deque>
#include <utility>

namespace gr::lora_dts {

/// Finds the preambles of all formats with one slope, anywhere in the band.
class slope_search
{
public:
    /// Takes the streams that it needs from `streams`, and adds those that are not yet there.
    slope_search(const family_plan& family, const slope_plan& plan, const band_spectra& source,
                 std::deque<white_stream>& streams);
    slope_search(const slope_search&) = delete; // its parts point into it

    /// Searches what the streams have gained.
    void advance();
    /// Passes over it.
    void skip() { d_rows.skip(); }
    std::vector<sighted_preamble> take_found() { return std::exchange(d_found, {}); }

private:
    level_rows d_rows;
    std::vector<peak_lines> d_lines; ///< for each format
    double d_allowance;              ///< windows that checks may still read
    std::vector<sighted_preamble> d_found;
};

} // namespace gr::lora_dts
