// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cancel/gain_fit.h"
#include "cancel/residual.h"
#include "track/chirp_reader.h"

namespace gr::lora_dts {

/// A chirp that was sent, and the trajectory along which it arrived.
struct known_chirp {
    chirp sent;
    sync_state state;
    int chips;           ///< fewer than a symbol's for the partial downchirp
    bool shared = false; ///< see piece_gain
};

/// What has been subtracted for one frame. It keeps no samples, and can still put them back.
class replica
{
public:
    replica() = default;
    /// Chirps come in order of time. Nothing is subtracted yet. The frame has an image at each of
    /// the `image_shifts`, in cycles per sample.
    replica(const chirp_reader& reader, const std::vector<known_chirp>& chirps, bool inverted,
            const std::vector<double>& image_shifts);

    /// Fits it to the samples and subtracts it. Called again, it mends the fit.
    /// See fit_gains for `proven`.
    void subtract(residual& samples, bool proven);
    /// Lets the next fit take its shared chirps as they are. Returns how many there were.
    int claim_shared();
    /// Puts back what was subtracted.
    void restore(residual& samples);

    bool empty() const { return d_chirps.empty(); }
    /// Its first sample. It must have a chirp.
    int64_t begin() const { return d_chirps.front().where.begin; }
    /// The sum of its squared samples.
    double energy() const;

private:
    struct drawn_chirp {
        span where;
        int64_t wrap;
        int64_t origin; ///< of the sweeps
        sweep before;
        sweep after;
    };

    /// The frame or one of its images.
    struct copy {
        double shift;
        std::vector<piece_gain> pieces; ///< as subtracted
    };

    template <typename Use>
    void for_each_piece(const copy& which, const span& held, Use use) const;
    void subtract(copy& which, residual& samples, bool proven) const;
    void change_gains(copy& which, residual& samples, const std::vector<piece_gain>& next) const;

    std::vector<drawn_chirp> d_chirps;
    std::vector<span> d_spans; ///< of the pieces
    std::vector<copy> d_copies;
    float d_oversampling = 1;
};

} // namespace gr::lora_dts
