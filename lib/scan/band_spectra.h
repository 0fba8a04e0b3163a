// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "dsp/sample_queue.h"

#include <vector>

namespace gr::lora_dts {

struct spectra_shape {
    int block;     ///< input samples in a spectrum; even
    int first_bin; ///< of those that are kept, from the input's centre
    int bins;
    int kept_blocks;
};

/// The recent past of the input, as spectra of blocks that overlap by half, each with the gains
/// that would make it white. Any part of the band can be cut from them as a stream of samples.
///
/// Block b spans the hops b - 1 and b of the input, so hop h needs the blocks h and h + 1.
class band_spectra
{
public:
    struct spectrum {
        std::vector<cf32> bins;
        /// Take each bin to a mean power of 1, however strong a signal lies on it.
        std::vector<float> gains;
    };

    band_spectra(const spectra_shape& shape, double sample_rate);

    /// Takes samples, and returns how many blocks they complete. Each must then be transformed,
    /// on any thread, before more samples come.
    int add(const cf32* samples, size_t count);
    void transform(int new_block);

    const spectra_shape& shape() const { return d_shape; }
    double hop_s() const { return d_shape.block / 2.0 / d_sample_rate; }
    double bin_hz() const { return d_sample_rate / d_shape.block; }
    /// The hops that can be cut.
    int64_t first_hop() const { return std::max<int64_t>(d_blocks - d_shape.kept_blocks, 0); }
    int64_t end_hop() const { return d_blocks - 1; }
    const spectrum& at(int64_t block) const { return d_ring[block % d_shape.kept_blocks]; }

    /// The least gain that plain noise has in a block, in `bins` around `centre`. Other signals may
    /// cover up to three quarters of them.
    float noise_gain(int centre, int bins, int64_t block) const;

    /// Calls visit(i, kept, n) for each run of `count` bins from `first` that is kept: n bins from
    /// the i-th on lie at `kept` in a spectrum. Past its edge the band repeats, as aliases do.
    template <typename Visit>
    void each_run(int first, int count, Visit visit) const
    {
        const int period = d_shape.block;
        for (int i = 0; i < count;) {
            const int kept = ((first + i - d_shape.first_bin) % period + period) % period;
            const int n = std::min(count - i, (kept < d_shape.bins ? d_shape.bins : period) - kept);
            if (kept < d_shape.bins)
                visit(i, kept, n);
            i += n;
        }
    }

private:
    spectra_shape d_shape;
    double d_sample_rate;
    std::vector<float> d_window;
    sample_queue d_input;
    std::vector<fft> d_transforms; ///< one for each new block
    std::vector<spectrum> d_ring;
    int64_t d_blocks = 0;
    int d_new_blocks = 0;
};

/// The window of Vorbis. Its squares add to one at half overlap, and its sidelobes fall fast.
std::vector<float> overlap_window(int size, float scale = 1);

} // namespace gr::lora_dts
