// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sample_view.h"
#include "scan/band_cut.h"
#include "scan/scan_plan.h"

namespace gr::lora_dts {

/// A sub-band of the whitened input with its recent past, which several searches read.
class white_stream
{
public:
    white_stream(const band_spectra& source, int unit_bins, const sub_band& band)
        : d_band(band),
          d_cut(source, band.centre * unit_bins, band.rate * unit_bins, 0, band_cut::kind::white)
    {
    }

    const sub_band& band() const { return d_band; }
    void keep_at_least(int64_t samples) { d_kept = std::max(d_kept, samples); }

    /// Takes all that the spectra have gained.
    void advance()
    {
        // Waiting until much is stale makes the cost of moving the rest constant.
        if (const int64_t stale = static_cast<int64_t>(d_samples.size()) - d_kept;
            stale > d_kept / 2) {
            d_samples.drop(stale);
            d_first += stale;
        }
        while (d_cut.has_next())
            d_cut.cut(d_samples);
    }

    sample_view view() const
    {
        return {d_samples.data(), d_first, d_first + static_cast<int64_t>(d_samples.size())};
    }

private:
    sub_band d_band;
    band_cut d_cut;
    sample_queue d_samples;
    int64_t d_first = 0;
    int64_t d_kept = 0;
};

} // namespace gr::lora_dts
