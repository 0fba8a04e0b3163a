// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "scan/band_spectra.h"

namespace gr::lora_dts {

/// A part of the band as a stream of its own, hop by hop: a filter, a shift and a change of rate in
/// one inverse FFT. The shift's phase is zero at the input's first sample, and there is no delay.
class band_cut
{
public:
    enum class kind {
        raw,
        white,  ///< with a power of 1 in each sample, whatever is on the air
        cleaned ///< raw, but with all that stands above the noise brought down under it
    };

    /// `centre` and `bins` are even numbers of the spectra's bins.
    /// Cleaning needs the `noise_gain` of the spectra.
    band_cut(const band_spectra& source, int centre, int bins, int64_t first_hop, kind wanted,
             float noise_gain = 0);

    int hop_samples() const { return d_inverse.size() / 2; }
    int64_t next_hop() const { return d_next_hop; }
    bool has_next() const { return d_next_hop < d_source.end_hop(); }
    /// Appends the next hop.
    void cut(sample_queue& out);

private:
    const cf32* synthesise(int64_t block);

    const band_spectra& d_source;
    int d_centre;
    kind d_kind;
    fft d_inverse;
    std::vector<float> d_window;
    std::vector<cf32> d_tail; ///< the second half of the last block
    float d_noise_gain;
    int64_t d_next_hop;
};

} // namespace gr::lora_dts
