// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/estimator.h>
#include <gnuradio/lora_dts/receiver_settings.h>

namespace gr::lora_dts {
namespace {

using s = receiver_settings;
constexpr bool detector_too = true, receiver_only = false;

/// A field of the detector's settings is one of the receiver's too.
template <typename T, typename Owner>
setting_declaration::field at(T Owner::*member)
{
    return static_cast<T s::*>(member);
}

} // namespace

const std::vector<setting_declaration>& setting_table()
{
    // clang-format off
    static const std::vector<setting_declaration> table{
        {"sample_rate", at(&s::sample_rate), "Sample Rate", "", detector_too, "S/s", min_bw_hz, 8192 * max_bw_hz, "",
         "of the input, from the bandwidth to 8192 times that"},
        {"sf", at(&s::sfs), "Spreading Factor", "", detector_too, "", min_sf, max_sf, "",
         "one, a list, or auto for 7 to 12"},
        {"bw_hz", at(&s::bw_hz), "Bandwidth", "", detector_too, "Hz", min_bw_hz, max_bw_hz, "",
         "of the channel"},
        {"freq_hz", at(&s::freq_hz), "Frequency", "", detector_too, "Hz", 1e3, 100e9, "Not known",
         "the channel's nominal radio frequency; it sizes the Doppler search"},
        {"offset_hz", at(&s::offset_hz), "Channel Offset", "", detector_too, "Hz", -1e10, 1e10, "",
         "the channel's centre minus the input's"},
        {"estimator", {}, "Estimator", "", detector_too, "", 0, 0, "",
         "the Doppler estimator; it also sets the default pilots"},
        {"ldro", at(&s::ldro), "Low Data Rate (LDRO)", "Frame", detector_too, "", 0, 0, "Find out",
         "low data rate optimisation; auto finds out from each frame"},
        {"sync_word", at(&s::sync_word), "Sync Word", "Frame", detector_too, "", 0, 0xFF, "Any",
         "frames that clearly carry another are dropped"},
        {"invert_iq", at(&s::invert_iq), "Invert IQ", "Frame", detector_too, "", 0, 0, "Both",
         "as in LoRaWAN downlinks; auto listens for both polarities"},
        {"implicit_bytes", at(&s::implicit_bytes), "Implicit Length", "Frame", detector_too, "bytes", 0, max_payload_bytes, "",
         "frames have no header, and payloads of this length; auto finds it and the coding rate, by their CRC"},
        {"cr", at(&s::cr), "Coding Rate", "Frame", detector_too, "", 0, 0, "",
         "4/5 to 4/8, for frames with no header"},
        {"crc", at(&s::crc), "CRC", "Frame", detector_too, "", 0, 0, "",
         "whether frames with no header have one"},
        {"preamble", at(&s::preamble), "Preamble", "Frame", detector_too, "chirps", min_preamble, max_preamble, "Find out",
         "upchirps before the sync word"},
        {"downchirps", at(&s::downchirps), "Downchirps", "Frame", detector_too, "", min_downchirps, max_downchirps, "As the estimator needs",
         "whole downchirps in a frame"},
        {"midamble_interval", at(&s::midamble_interval), "Midamble Interval", "Frame", detector_too, "symbols", 0, max_midamble_interval, "As the estimator needs",
         "data symbols between pilot chirps, 0 for none"},
        {"max_offset_hz", at(&s::max_offset_hz), "Max Offset", "Search", detector_too, "Hz", 0, 3 * max_bw_hz, "Automatic",
         "carrier offsets to search, up to 3 bandwidths; by default the larger of BW/4 and 40 ppm of the frequency"},
        {"max_rate_hz_s", at(&s::max_rate_hz_s), "Max Doppler Rate", "Search", detector_too, "Hz/s", 0, 1e5, "Automatic",
         "the fastest change of frequency to search; by default 0.8 ppm/s of the frequency, or 700 Hz/s"},
        {"fft_padding", at(&s::fft_padding), "FFT Padding", "Search", receiver_only, "", 1, max_fft_padding, "",
         "the paper's estimators resolve a bin into this many steps"},
        {"sx127x_sf6", at(&s::sx127x_sf6), "SX127x SF6", "Frame", detector_too, "", 0, 0, "",
         "SF6 as SX127x radios send it"},
        {"start_time", {}, "Start Time", "", detector_too, "UTC", 0, 0, "",
         "the Unix time of the first sample"},
        {"cancel", at(&s::cancel), "Cancel Frames", "Cancellation", receiver_only, "", 0, 0, "",
         "subtract each frame that tracking decodes, and receive those under it"},
        {"cancel_delay_s", at(&s::cancel_delay_s), "Longest Delay", "Cancellation", receiver_only, "s", 0, 3600, "Automatic",
         "the longest after its end that a freed frame may come out; by default 512 symbols of the slowest SF, and at least 1 s"},
        {"live", at(&s::live), "Live Input", "Cancellation", receiver_only, "", 0, 0, "",
         "the input cannot wait, so give up retries when the processor falls behind it"},
        {"max_wrong_chance", at(&s::max_wrong_chance), "Max Wrong Chance", "Delivery", receiver_only, "", 0, 1, "",
         "a payload with a greater chance of being wrong is withheld as bad, and if weak or with no CRC one with a tenth of it"},
    };
    // clang-format on
    return table;
}

} // namespace gr::lora_dts
