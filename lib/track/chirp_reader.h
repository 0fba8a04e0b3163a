// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/frame.h>

#include "dsp/kernels.h"
#include "dsp/sample_view.h"

#include <cmath>

namespace gr::lora_dts {

/// One chirp of a frame, as it was sent.
struct chirp {
    long start = 0; ///< chips from the first downchirp
    int value = 0;
    bool down = false;
    double phase = 0; ///< cycles, at its start
};

/// Upchirp `index` of the preamble, counted back from 0 for the last.
inline chirp preamble_chirp(int index, int n) { return {-(3L + index) * n}; }
inline chirp downchirp(int index, int n) { return {static_cast<long>(index) * n, 0, true}; }

/// The chirp that carries chip value `symbol` in a slot, in the frame's own form.
chirp data_chirp(const frame_format& format, int slot, int symbol);

/// A known chirp, correlated with what a trajectory predicts for it.
struct observation {
    chirp sent;
    sync_state reference; ///< the trajectory, at the chirp's middle
    cf32 peak;            ///< the amplitude, at the phase by which the trajectory is wrong
    cf32 by_freq;         ///< the same sum weighted by time; it grows with the frequency error
    cf32 by_delay; ///< weighted by minus the chirp's frequency; it grows with the delay error
    /// Correlation of those two weights: 1 for upchirp 0, where a delay looks just like a
    /// frequency shift, -1 for a downchirp and -1/2 for a chirp that wraps in its middle.
    float coupling;
};

/// Where a chirp lies in the stream, and its phase there, carrier included.
struct chirp_path {
    int64_t first;     ///< the sample nearest to its start
    double first_chip; ///< of the chirp, at that sample
    double speed;      ///< chips per sample
    sweep before;      ///< from `first` on, until its frequency wraps
    sweep after;       ///< also counted from `first`

    /// The first sample, counted from `first`, at or after a chip.
    int sample_at(double chip) const
    {
        return static_cast<int>(std::ceil((chip - first_chip) / speed));
    }
};

/// Reads single chirps out of a stream, along a trajectory.
class chirp_reader
{
public:
    chirp_reader(const sample_view& view, int sf, int oversampling, int64_t origin);

    int chips() const { return d_chips; }
    /// Samples in a symbol.
    int size() const { return d_chips * d_oversampling; }
    /// The chirp's middle, in symbols from the first downchirp.
    double middle(const chirp& c) const { return static_cast<double>(c.start) / d_chips + 0.5; }

    chirp_path path(const chirp& c, const sync_state& trajectory) const;
    observation observe(const chirp& c, const sync_state& trajectory) const;

    /// `count` samples from the chirp's sample `from` on, less a chirp that is higher by `bins` and
    /// never wraps. The chirp's value is not used.
    void dechirp(const chirp& c, const sync_state& trajectory, double bins, int from, int count,
                 cf32* out) const;

    /// The chirp's stretch of signal at one sample per chip, at the trajectory's fractional time
    /// and less its carrier. The filter is matched to a chirp, so no energy is lost. The chirp's
    /// value is not used.
    void resample(const chirp& c, const sync_state& trajectory, cf32* out) const;

    /// The same for a slot, moved so that both forms put chip value v in bin v.
    void resample_slot(const frame_format& format, int slot, const sync_state& trajectory,
                       cf32* out) const;

private:
    struct workspace;
    struct window {
        sync_state state;
        int64_t first; ///< sample
        double middle; ///< of the chirp, in samples from `first`
        sweep carrier; ///< with the chirp's own starting phase
    };

    window locate(const chirp& c, const sync_state& trajectory) const;
    chirp_path path(const chirp& c, const window& w) const;
    workspace& space() const;

    sample_view d_view;
    int d_chips;
    int d_oversampling;
    int64_t d_origin;
};

} // namespace gr::lora_dts
