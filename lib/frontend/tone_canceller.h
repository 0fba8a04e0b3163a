// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"

#include <array>
#include <vector>

namespace gr::lora_dts {

/// Finds steady carriers, a DC spike among them, and subtracts them. Dechirping would spread each
/// over every bin. With none present it costs one short FFT now and then.
class tone_canceller
{
public:
    static constexpr int block = 512;
    /// Blocks that `learn` needs before it can know of a carrier.
    static constexpr int snapshots = 6;

    tone_canceller();

    /// Takes a snapshot of one block's spectrum.
    void learn(const cf32* samples);
    /// Cleans one block in place, and learns from some.
    void process(cf32* samples);

private:
    struct tone {
        double freq;    ///< cycles per sample
        float power;    ///< when it was last seen
        cf32 amplitude; ///< at the start of the next block
        bool settled;   ///< false until the amplitude has been measured
        int misses;     ///< snapshots in a row that did not show it
    };

    void update_tones();
    void cancel(tone& target, cf32* samples);

    fft d_fft;
    std::vector<float> d_window;
    std::array<std::vector<float>, snapshots> d_spectra;
    std::vector<float> d_steady;    ///< the least power in each bin over those snapshots
    std::vector<float> d_unclaimed; ///< the same, less the carriers found in it
    std::vector<tone> d_tones;
    unsigned d_snapshots = 0;
    unsigned d_blocks = 0;
    unsigned d_next_snapshot = 0;
};

} // namespace gr::lora_dts
