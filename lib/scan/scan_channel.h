// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/receive.h>

#include "scan/band_cut.h"
#include "scan/preamble_check.h"
#include "scan/sighting.h"

#include <utility>

namespace gr::lora_dts {

/// The receiver for one format near one carrier, from before a preamble until nothing is on the
/// air.
///
/// It reads the samples as they came. Once much of their power stands above the noise, as that of
/// a neighbour or an FSK burst does, a second receiver reads them all again with that brought down.
class scan_channel
{
public:
    scan_channel(const scan_settings& settings, const band_spectra& source,
                 const sighted_preamble& first, uint64_t number);
    scan_channel(const scan_channel&) = delete; // its receivers' log points into it

    /// Whether this one will receive that frame too. If so, it stays for it.
    bool adopt(const sighted_preamble& next);
    /// Receives what the spectra have gained, but nothing past `input_end_s`.
    void advance(double input_end_s);
    void finish();

    bool finished() const { return d_finished; }
    /// All its frames that start before this time have come out, as far as it can tell.
    double settled_s() const { return d_settled_s; }
    std::vector<sighting> take_sightings() { return std::exchange(d_sightings, {}); }
    std::vector<std::string> take_log() { return std::exchange(d_log, {}); }
    detector_statistics statistics() const { return d_raw_receiver.statistics(); }

private:
    void read_cleaned(const sample_queue& raw, size_t count);
    void keep(std::vector<frame> frames, bool cleaned);
    receiver_settings logging(receiver_settings settings, const char* which);

    const band_spectra& d_source;
    frame_format d_format;
    uint64_t d_number;
    double d_input_rate;
    int d_centre; ///< in bins of the spectra
    int d_bins;
    receiver_settings d_settings;
    int64_t d_first_hop;
    band_cut d_raw, d_cleaned;
    receive_chain d_raw_receiver;
    std::optional<receive_chain> d_cleaned_receiver;
    sample_queue d_unread;  ///< cleaned samples that no receiver has had
    size_t d_forgotten = 0; ///< cleaned samples before those that its receiver gets
    double d_stay_until_s = 0;
    double d_settled_s;
    bool d_finished = false;
    std::vector<sighting> d_sightings;
    std::vector<std::string> d_log;
};

} // namespace gr::lora_dts
