// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/frame.h>

#include <memory>
#include <string>

namespace gr::lora_dts {

/// Estimates a burst's Doppler and removes it. One object serves one thread.
class LORA_DTS_API estimator
{
public:
    virtual ~estimator() = default;
    virtual compensated_frame compensate(const detected_frame& input) = 0;
};

/// A frame at one sample per chip, on the detector's timing and timing drift, and shifted down by
/// `centre_hz`. This is what the paper's estimators start from.
struct LORA_DTS_API aligned_frame {
    frame_format format;
    frame_layout layout;
    double centre_hz;             ///< a whole number of bins; 0 when the timing was given
    std::vector<cf32> downchirps; ///< 2^SF samples each
    std::vector<cf32> slots;      ///< 2^SF samples each, midambles included

    /// The carrier offset that a pilot's strongest bin shows, in an FFT `padding` times as long.
    double downchirp_hz(int index, int padding) const;
    double midamble_hz(int slot, int padding) const;
    /// The middle of a chirp, in seconds from the start of the first downchirp.
    double downchirp_s(int index) const;
    double slot_s(int slot) const;
};

/// The carrier offset around the middle of one slot.
struct carrier {
    double hz = 0;
    double rate_hz_s = 0;
};

/// An estimator of the carrier alone, which leaves the timing to the detector.
class LORA_DTS_API carrier_estimator : public estimator
{
public:
    /// Returns one carrier for each slot.
    virtual std::vector<carrier> estimate(const aligned_frame& input) = 0;

    compensated_frame compensate(const detected_frame& input) final;
};

inline constexpr int max_fft_padding = 64;

/// none, point, linear, midamble-point, midamble-linear, tracking.
LORA_DTS_API const std::vector<std::string>& estimator_names();

/// `fft_padding` (1 to 64) sets the resolution of the paper's estimators; 1 gives whole bins.
LORA_DTS_API std::unique_ptr<estimator> make_estimator(const std::string& name,
                                                       int fft_padding = 8);

/// The paper's n_dw and n_int for an estimator; those of a standard frame for the others.
LORA_DTS_API int default_downchirps(const std::string& estimator);
LORA_DTS_API int default_midamble_interval(const std::string& estimator, int sf);

} // namespace gr::lora_dts
