// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What the stages of the receiver hand to each other, in order:
// detected_frame -> compensated_frame -> soft_frame -> frame.

#include <gnuradio/lora_dts/frame_format.h>

#include <cstdint>
#include <limits>
#include <vector>

namespace gr::lora_dts {

/// What an estimator takes the carrier to be, around one moment of a frame.
struct carrier_estimate {
    double time_s = 0; ///< from the start of the first downchirp
    double hz = 0;     ///< from the channel's centre
    double rate_hz_s = 0;
};

/// How the stream that held a frame relates to the world. The detector knows the first three.
struct stream_context {
    double sample_rate = 0;
    double offset_hz = 0;          ///< the channel's centre less the stream's
    std::optional<double> freq_hz; ///< the channel's radio frequency
    uint64_t first_sample = 0;     ///< of the stream, from which the detector counts
    double lost_s = 0;             ///< in gaps before the frame
    std::optional<double> unix_s;  ///< of the first downchirp
    double correction_hz = 0;      ///< Doppler that was removed ahead of the detector
    double correction_rate_hz_s = 0;
    /// What was removed from the first downchirp on, at each change of its rate.
    std::vector<carrier_estimate> corrections{};
};

/// What is known of a frame besides its payload. Each stage passes it on and may refine it.
struct frame_info {
    frame_format format; ///< as found, with ldro set
    stream_context stream;
    int payload_bytes = 0;     ///< 0 to 255
    bool truncated = false;    ///< the input ended inside the frame
    double time_s = 0;         ///< start of the first downchirp, by the detector's count of samples
    double snr_db = 0;         ///< signal power over the noise power inside the bandwidth
    double level_dbfs = 0;     ///< signal power; 0 is a magnitude of 1
    double freq_offset_hz = 0; ///< from the channel's centre, at time_s
    double freq_rate_hz_s = 0; ///< at time_s
    double clock_ppm = 0;      ///< positive when chips arrive faster than the bandwidth says
    /// The estimator's own, at the middle of each slot. Like `freq_offset_hz`, they leave out what
    /// was removed ahead of the detector.
    std::vector<carrier_estimate> estimates{};
    /// The chance that the compensator followed a jump wrongly, in a way that no CRC would show.
    double track_doubt = 0;
    /// The odds that a CRC passes only because several lengths were tried on it.
    double length_doubt = 0;
};

/// Carrier and timing near one point of a frame. A bin is one cycle per symbol.
struct sync_state {
    double at = 0;    ///< symbols from the first downchirp
    double phase = 0; ///< cycles
    double freq = 0;  ///< bins
    double rate = 0;  ///< bins per symbol
    double jerk = 0;  ///< bins per symbol squared
    double delay = 0; ///< chips by which the frame is late
    double drift = 0; ///< chips of delay per symbol

    /// The same trajectory, described at another point.
    sync_state moved_to(double to) const
    {
        const double t = to - at;
        return {to,
                phase + t * (freq + t * (rate / 2 + t * jerk / 6)),
                freq + t * (rate + t * jerk / 2),
                rate + t * jerk,
                jerk,
                delay + t * drift,
                drift};
    }
};

/// How far the carrier's phase can be predicted from one symbol to the next.
enum class phase_noise { calm, rough, incoherent };

/// One frame's samples, centred on the channel, with inverted IQ undone.
struct detected_frame {
    frame_info info;
    std::vector<cf32> samples;
    int oversampling = 2;      ///< samples per chip
    int64_t origin = 0;        ///< the sample at which the first downchirp starts if delay is 0
    sync_state sync;           ///< from the preamble and the header
    bool timing_known = false; ///< the timing is exact, and `sync` says nothing of the carrier
    double max_rate_hz_s = 0;  ///< the greatest Doppler rate to expect
    phase_noise stability = phase_noise::calm;
};

/// What the compensator expects of the FFT bin that holds a symbol.
struct symbol_prior {
    float amplitude = 1; ///< of the signal
    float noise = 1;     ///< power in one bin
    float kappa = 0;     ///< inverse variance of the phase, in rad^-2; 0 when it is unknown
    /// Bins weaker than this are all alike: the symbol is in none of them, or it was lost.
    float floor = -std::numeric_limits<float>::infinity();
    /// A bin stronger than this belongs to another transmitter.
    float ceiling = std::numeric_limits<float>::infinity();
    /// How far the other bins are from Gaussian noise, as when they hold other frames' peaks:
    /// 1 - 2 / kurtosis, from 0 to under 1. Above 0, `ceiling` is not needed and not used.
    float tail = 0;
};

/// The data part at one sample per chip, with carrier and timing errors removed.
struct compensated_frame {
    frame_info info;
    std::vector<cf32> chips;          ///< 2^SF for each slot, midambles included
    std::vector<symbol_prior> priors; ///< one for each slot
    /// Peaks may be a bin or two off, so those of reduced-rate symbols are to be rounded.
    bool coarse = false;
};

/// Data symbols as log likelihoods.
struct soft_frame {
    frame_info info;
    std::vector<float> likelihoods; ///< 2^SF for each symbol, up to a constant for each symbol
    bool coarse = false;            ///< see compensated_frame
    bool crowded = false;           ///< other frames' peaks showed among its own
};

enum class crc_status { ok, bad, none };

/// Most frames are far surer than the limit, so under 1 in 5000 of those delivered is wrong.
inline constexpr double default_max_wrong_chance = 1.0 / 500;

struct frame {
    frame_info info;
    std::vector<uint8_t> payload;
    crc_status crc = crc_status::bad;
    int candidates = 0; ///< payloads that the CRC could have accepted, up to the one it did
    /// That the payload is not what was sent. A frame is `bad` if this is over the receiver's
    /// limit, and it is 1 if no payload passed the CRC.
    double wrong_chance = 1;
};

} // namespace gr::lora_dts
