// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "scan/white_stream.h"

namespace gr::lora_dts {

/// The last dechirped spectra of the whole band for one slope, as a byte at each half bin.
///
/// The reference chirp does not wrap, so a chirp of that slope gives one peak wherever it is: at
/// the frequency that it has in the middle of the window. Windows overlap by half, and window w
/// starts at w / 2 times their length.
class level_rows
{
public:
    /// There is a stream for each of the plan's bands.
    level_rows(const slope_plan& plan, double unit_hz, std::vector<const white_stream*> streams);

    const slope_plan& plan() const { return d_plan; }
    int64_t newest() const { return d_next - 1; }
    bool has_batch() const
    {
        return (d_next + batch_windows + 1) * (d_size / 2) <= d_streams[0]->view().end;
    }
    void add_batch();
    /// Passes over all windows that have come, as if they were empty.
    void skip();

    /// At the plan's first bin. Around its bins lie zeros, as far as any preamble can reach.
    const uint8_t* row(int64_t window) const { return &d_levels[start_of(window)]; }

    int window_samples() const { return d_size; }
    /// The stream that holds a frequency best, with its centre. Both are in bins.
    std::pair<const white_stream*, double> stream_at(double bin) const;

    /// Of each row, with its margins.
    static size_t row_bytes(const slope_plan& plan);

private:
    size_t start_of(int64_t window) const;

    const slope_plan& d_plan;
    std::vector<const white_stream*> d_streams;
    int d_size;
    double d_unit_bins;
    size_t d_row_bytes;
    volk::vector<cf32> d_reference;
    std::vector<uint8_t> d_levels;
    int64_t d_next = 0;
    bool d_empty = true;
};

} // namespace gr::lora_dts
