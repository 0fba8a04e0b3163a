// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/api.h>

#include <volk/volk_alloc.hh>

#include <vector>

namespace gr::lora_dts {

/// An FFT of a power of two. It keeps I and Q apart, so its butterflies need no shuffles, and it
/// can multiply its input as it reads it. FFTW's estimated plans do neither, and have no AVX-512.
class wide_fft
{
public:
    /// Factors for the input, in the order in which the transform reads them.
    using weights = volk::vector<float>;

    static bool suits(int size);
    /// There is one of each size, which all threads share.
    static const wide_fft& of_size(int size);

    /// Unscaled. `in` is left as it is.
    void run(const cf32* in, cf32* out, bool inverse) const;

    weights arrange(const cf32* factors) const;
    /// The forward transform of the samples, or their conjugates, times the weights. It writes the
    /// bins' I and Q apart, over the samples if wanted, and returns the energy of the samples.
    float run_weighted(const cf32* in, bool conjugate, const weights& by, float* re,
                       float* im) const;

    struct tables {
        int lanes;
        long rows;
        std::vector<cf32> turns;        ///< of the butterflies, level by level
        std::vector<int> places;        ///< the row in which each bin of the lanes' transforms ends
        volk::vector<float> lane_turns; ///< a row for each of those bins
        volk::vector<float> join_turns; ///< a row for each block of four lanes
    };

private:
    explicit wide_fft(int size);

    tables d_tables;
};

} // namespace gr::lora_dts
