// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/receive.h>

#include "scan/band_cut.h"
#include "scan/preamble_check.h"
#include "scan/sighting.h"

#include <utility>

namespace gr::lora_dts {

/// The receiver for one format near one carrier, from before a preamble until the air is clear.
///
/// A weak frame is read from cleaned samples, in which neighbours, carriers and FSK have been
/// brought down to the noise. That would distort a strong frame, so it is read from the samples as
/// they came, and from the cleaned ones only if that fails.
class scan_channel
{
public:
    scan_channel(const scan_settings& settings, const band_spectra& source,
                 const sighted_preamble& first, uint64_t number);
    scan_channel(const scan_channel&) = delete; // its receivers' log points into it

    /// Whether this one will receive that frame too. If so, it stays for it. If it was started for
    /// that frame and cannot receive it, it ends.
    bool adopt(const sighted_preamble& next);
    /// Receives what the spectra have gained, but nothing past `input_end_s`.
    void advance(double input_end_s);
    void finish();

    /// Notes that a preamble of any format has been sighted while it runs.
    void compare(double energy) { d_rival_energy = std::max(d_rival_energy, energy); }
    double energy() const { return d_energy; }

    bool finished() const { return d_finished; }
    /// All its frames that start before this time have come out, as far as it can tell.
    double settled_s() const { return d_settled_s; }
    std::vector<sighting> take_sightings() { return std::exchange(d_sightings, {}); }
    std::vector<std::string> take_log() { return std::exchange(d_log, {}); }
    detector_statistics statistics() const;

private:
    receive_chain make_receiver(const char* which);
    void read_raw(size_t count, double now_s);
    void read_cleaned(size_t withheld);
    void keep(std::vector<frame> frames, bool cleaned);
    double symbols_s(int count) const { return count * d_format.symbol_s(); }

    const band_spectra& d_source;
    frame_format d_format;
    uint64_t d_number;
    double d_sighted_s;
    double d_input_rate;
    receiver_settings d_settings;
    int d_centre; ///< in bins of the spectra
    double d_start_s;

    std::optional<band_cut> d_raw;
    std::optional<receive_chain> d_raw_receiver;
    std::vector<double> d_awaited_s; ///< the ends of preambles that it has given no good frame for
    bool d_raw_failed = false;

    std::optional<band_cut> d_cleaned;
    std::optional<receive_chain> d_cleaned_receiver;
    sample_queue d_unread;    ///< cleaned samples that no receiver has had
    double d_cleaned_start_s; ///< of the first that its receiver gets

    double d_energy = 0, d_rival_energy = 0; ///< of its own best sighting, and of any
    double d_stay_until_s = 0;
    double d_settled_s;
    bool d_finished = false;
    std::vector<sighting> d_sightings;
    std::vector<std::string> d_log;
};

} // namespace gr::lora_dts
