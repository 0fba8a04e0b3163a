// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/receiver_settings.h>

namespace gr::lora_dts {

/// Where to look for frames whose settings are not known. docs/scan.md explains the search.
struct LORA_DTS_API scan_settings {
    scan_settings();

    /// The input's rate, the SFs and polarities to search, and how each frame is to be received.
    /// By default SF7 to SF12 in both polarities. Its bw_hz, freq_hz, offset_hz and max_offset_hz
    /// are not used.
    receiver_settings receiver;
    /// Those that are wider than the input are left out.
    std::vector<double> bws_hz{62.5e3, 125e3, 250e3, 500e3};
    std::optional<double> center_hz; ///< the input's radio frequency; sizes the Doppler search
    /// The lowest and the highest carrier, from the input's centre. By default, its whole band.
    std::optional<double> low_hz;
    std::optional<double> high_hz;
    /// One channel's centre less the input's. It is every frame's `offset_hz`, and the carriers are
    /// by default those that a receiver there would search. Without it, each frame's `offset_hz` is
    /// its own carrier, to the nearest kHz.
    std::optional<double> channel_hz;
    int threads = 0; ///< 0 for one on each core; the frames do not depend on it

    /// Throws std::invalid_argument that names the setting and its range.
    void validate() const;
    /// Those of `bws_hz` that the input can hold, narrowest first.
    std::vector<double> searched_bws_hz() const;
    /// The lowest and the highest carrier of a frame of this bandwidth.
    std::pair<double, double> carriers_hz(double bw_hz) const;
};

/// What a scan of noise takes. Each frame on the air adds what its own receiver would take.
struct scan_cost {
    double cores; ///< of this machine, to keep up with the input
    double memory_bytes;
};

/// Takes some milliseconds, to time the machine, and next to no memory.
LORA_DTS_API scan_cost estimate_cost(const scan_settings& settings);

struct scan_statistics : detector_statistics {
    uint64_t receivers = 0; ///< started, each for something like a preamble
    uint64_t copies = 0;    ///< dropped as a second sight or a ghost of another frame
    /// Of a live scan: for how long it left some of its search undone, and the share now undone.
    double shed_s = 0;
    double shed_share = 0;
};

/// Receives every frame in a band. Unless it is `live`, neither the time, nor the threads, nor how
/// the stream is cut into calls changes anything.
class LORA_DTS_API scanner
{
public:
    explicit scanner(const scan_settings& settings);
    ~scanner();

    /// Returns the frames that have come out. A good one does so within 0.1 s and two symbols of
    /// its end, and a bad one once no frame that could have caused it is still on the air.
    std::vector<frame> push(const cf32* samples, size_t count);
    /// Ends the input and returns the frames still open. Nothing may be pushed afterwards.
    std::vector<frame> finish();
    scan_statistics statistics() const;

private:
    struct impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::lora_dts
