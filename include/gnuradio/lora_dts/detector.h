// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/frame.h>

#include <functional>
#include <memory>
#include <string>

namespace gr::lora_dts {

/// As `implicit_bytes`: frames have a CRC and no header, and their length and cr are found out.
inline constexpr int unknown_length = std::numeric_limits<int>::min();

/// The first stage of the front ends of channels that are much narrower than their stream.
class filter_bank;
LORA_DTS_API std::shared_ptr<filter_bank> make_filter_bank(double sample_rate);

/// What to listen for. An empty optional is found out from each frame, or has the stated default.
struct LORA_DTS_API detector_settings {
    double sample_rate = 250e3;            ///< from bw_hz to 8192 times that
    std::vector<int> sfs{7};               ///< each 5 to 12; they share one front end
    double bw_hz = 125e3;                  ///< 1 kHz to 2 MHz
    std::optional<double> freq_hz;         ///< radio frequency; sizes the Doppler search
    double offset_hz = 0;                  ///< the channel's centre less the input's centre
    std::optional<bool> invert_iq = false; ///< empty listens for both
    std::optional<bool> ldro;
    std::optional<int> sync_word; ///< frames that clearly carry another are dropped
    std::optional<int> preamble;  ///< upchirps; given, they are not counted
    int implicit_bytes = 0;       ///< payload length of frames with no header; else 0
    int cr = 1;                   ///< of frames with no header
    bool crc = true;              ///< of frames with no header
    int downchirps = 2;
    int midamble_interval = 0;
    bool sx127x_sf6 = false;
    /// Carrier offsets to search, up to 3 bandwidths. By default they cover the larger of
    /// bw_hz / 4 and 40 ppm of freq_hz, and go 40 % further where that costs no more than bins.
    std::optional<double> max_offset_hz;
    /// Doppler rates to search. By default 0.8 ppm/s of freq_hz, or 700 Hz/s without it.
    std::optional<double> max_rate_hz_s;
    /// If set, takes a line of text for each thing that befalls each candidate for a frame.
    std::function<void(const std::string&)> log;
    /// Saves time, and changes no result. All who share one must be made before any has a sample,
    /// and be given the same stream at about the same pace. It serves for one run.
    std::shared_ptr<filter_bank> bank;

    /// Throws std::invalid_argument that names the setting and its range.
    void validate() const;
    bool finds_length() const { return implicit_bytes == unknown_length; }
    double search_offset_hz() const;
    double search_rate_hz_s() const;
    /// Samples per chip behind the front end: enough for a chirp at the edge of the search.
    int oversampling() const;
    /// The format as far as it is known before a frame arrives.
    frame_format format(int sf, bool inverted) const;
};

struct detector_statistics {
    uint64_t samples = 0;
    uint64_t bad_samples = 0;    ///< NaN, infinite or absurdly large; read as zero
    uint64_t preambles = 0;      ///< clear preambles with their downchirps
    uint64_t headers_failed = 0; ///< of those, the ones with no valid header behind them
    uint64_t filtered = 0;       ///< dropped for their sync word
    uint64_t images = 0;         ///< dropped as the IQ image of a stronger frame
    uint64_t frames = 0;
    // Of a receiver that cancels:
    uint64_t cancelled = 0;    ///< frames that were decoded and subtracted
    uint64_t retries = 0;      ///< readings of a frame after its first
    uint64_t retries_shed = 0; ///< times that it left work undone, to keep up with its input
    uint64_t expired = 0;      ///< frames found too late for the delay, or with too many open

    detector_statistics& operator+=(const detector_statistics& other)
    {
        samples += other.samples;
        bad_samples += other.bad_samples;
        preambles += other.preambles;
        headers_failed += other.headers_failed;
        filtered += other.filtered;
        images += other.images;
        frames += other.frames;
        cancelled += other.cancelled;
        retries += other.retries;
        retries_shed += other.retries_shed;
        expired += other.expired;
        return *this;
    }
};

/// Finds frames in a stream of samples. How the stream is cut into calls changes nothing.
class LORA_DTS_API detector
{
public:
    explicit detector(const detector_settings& settings);
    ~detector();

    /// Returns the frames that are now complete. One comes out up to 512 chips after its end.
    std::vector<detected_frame> push(const cf32* samples, size_t count);
    /// Ends the input and returns the frames still open. Nothing may be pushed afterwards.
    std::vector<detected_frame> finish();

    detector_statistics statistics() const;

private:
    struct impl;
    std::unique_ptr<impl> d_impl;
};

/// The burst of a receiver that is told the timing, as in the paper's model. `samples` start with
/// the preamble, at one sample per chip. The carrier is left for the estimator to find.
LORA_DTS_API detected_frame with_known_timing(std::vector<cf32> samples, const frame_format& format,
                                              int payload_bytes, double max_rate_hz_s);

} // namespace gr::lora_dts
