// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/lanes.h"

#include <vector>

namespace gr::lora_dts {

/// An FFT of a power of two for processors with AVX2. It keeps I and Q apart, so its butterflies
/// need no shuffles. It takes 0.7 to 0.9 of the time of FFTW's estimated plans, and under half from
/// a size of 8192 on.
class wide_fft
{
public:
    /// Whether this size, on this processor, is better done here than by FFTW.
    static bool suits(int size);

    /// `sign` is that of the exponent.
    wide_fft(int size, int sign);

    /// `in` is left as it is.
    void run(const cf32* in, cf32* out) const;

    struct tables {
        bool inverse;
        std::vector<cf32> turns;               ///< of the butterflies, level by level
        std::vector<int> places;               ///< where each bin of the lanes' transforms ends up
        std::vector<split_samples> lane_turns; ///< for each of those bins
    };

private:
    tables d_tables;
};

} // namespace gr::lora_dts
