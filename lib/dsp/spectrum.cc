// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/spectrum.h>

#include "dsp/check.h"
#include "dsp/fft.h"
#include "dsp/maths.h"

namespace gr::lora_dts {

std::vector<float> mean_spectrum(const cf32* samples, size_t count, int bins)
{
    check_range("bins", bins, 1, static_cast<double>(count));
    const size_t pieces = count / bins;
    const float share = 1 / static_cast<float>(pieces);
    const cf32 spike = sum_moments(samples, pieces * bins).sum * share;
    fft& transform = fft::shared(bins);
    std::vector<float> powers(bins);
    for (size_t piece = 0; piece < pieces; piece++) {
        std::copy_n(samples + piece * bins, bins, transform.in());
        cf32* spectrum = transform.run();
        spectrum[0] -= spike;
        for (int bin = 0; bin < bins; bin++)
            powers[bin] += power(spectrum[bin]) * share;
    }
    return powers;
}

} // namespace gr::lora_dts
