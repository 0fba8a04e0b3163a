// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sample_view.h"
#include "dsp/wide_fft.h"
#include "search/ridge_kernels.h"
#include "search/search_space.h"

namespace gr::lora_dts {

/// Adds the dechirped spectra of the last eight windows, one symbol apart, along every slope.
///
/// The reference chirp does not wrap and the signal is oversampled, so a chirp that fills most of
/// a window gives one clean peak at any carrier offset and any fraction of a chip. Several finders,
/// staggered in time, make sure that one has such windows.
class ridge_finder
{
public:
    /// `misalignment` is the most, in symbols, by which chirps start off a window's start.
    ridge_finder(const search_space& space, double misalignment);

    /// Takes the next window. Returns the best few ridges that end in it, best first.
    const std::vector<ridge>& push(const sample_view& view, int64_t start);
    /// Forgets all windows, and takes those before the one at `start` without searching them.
    void restart(const sample_view& view, int64_t start);

    /// Makes `push` return a ridge however weak.
    void drop_threshold() { d_threshold = 0; }

private:
    /// Magnitudes at every half bin, in eighths of the noise's, with room to slide at both ends.
    struct row {
        std::vector<uint16_t> full;  ///< valid only where `capped` is at the cap
        std::vector<uint8_t> capped; ///< so that no few strong peaks make a ridge
    };
    /// Fast slopes smear a peak within one window, so each range of them has its own reference.
    struct bank {
        const wide_fft::weights* reference;
        int first_slope;
        std::vector<row_line> lines;        ///< at each slope from that on
        std::vector<row_line> coarse_lines; ///< each of those is one of these, or next to one
        std::array<row, ridge::length> rows;
    };

    void add_bank(const search_space& space, int middle_slope, int first_slope, int last_slope);
    void follow_noise(const float* re, const float* im, float whole);
    void add_window(const sample_view& view, int64_t start);
    const row& row_at(const bank& source, int number) const;
    void scan(const bank& source);
    void weigh(const bank& source, int line, int place);
    void offer(const ridge& next);

    const wide_fft* d_transform;
    int d_size;
    int d_half_width; ///< bins searched on each side
    int d_places;     ///< two for each of those bins
    int d_noise_width;
    int d_margin;
    int d_threshold;
    std::vector<bank> d_banks;
    std::vector<uint8_t> d_tops; ///< of each stretch
    std::vector<int> d_high;     ///< where those that reach the threshold start
    std::vector<ridge> d_found;
    float d_noise = 0;
    std::array<float, ridge::length> d_past_noise{};
    unsigned d_windows = 0;
};

} // namespace gr::lora_dts
