// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/api.h>

#include <optional>
#include <string>

namespace gr::lora_dts {

inline constexpr int min_sf = 5;
inline constexpr int max_sf = 12;
inline constexpr int max_payload_bytes = 255;
inline constexpr int min_preamble = 6;
inline constexpr int max_preamble = 65535;
inline constexpr int min_downchirps = 2;
inline constexpr int max_downchirps = 16;
inline constexpr int max_midamble_interval = 1000;
inline constexpr double min_bw_hz = 1e3;
inline constexpr double max_bw_hz = 2e6;

/// Everything that shapes a frame on the air, except its payload. See docs/frame-format.md.
struct LORA_DTS_API frame_format {
    int sf = 7;                   ///< 5 to 12
    double bw_hz = 125e3;         ///< 1 kHz to 2 MHz
    int cr = 1;                   ///< 1 to 4, for 4/5 to 4/8
    bool crc = true;              ///< a 16-bit CRC follows the payload
    bool implicit_header = false; ///< no header: both ends know length, cr and crc
    std::optional<bool> ldro;     ///< low data rate optimisation; empty means the 16 ms rule
    int sync_word = 0x12;         ///< 0x00 to 0xFF
    int preamble = 8;             ///< upchirps, 6 to 65535
    int downchirps = 2;           ///< whole downchirps, 2 to 16; stock radios use 2
    int midamble_interval = 0;    ///< data symbols between pilot upchirps; 0 for none
    bool invert_iq = false;       ///< the whole frame is conjugated
    bool textbook = false;        ///< the textbook form in place of the form that chips send
    bool sx127x_sf6 = false;      ///< SF6 as SX127x radios send it; no effect at other SFs

    /// Throws std::invalid_argument that names the setting and its range.
    void validate() const;

    int chips() const { return 1 << sf; }
    double symbol_s() const { return chips() / bw_hz; }
    bool uses_ldro() const { return ldro.value_or(symbol_s() > 16e-3); }
    /// SX126x radios at SF5 and SF6 add two chirps and fill the first block completely.
    bool short_sf_frame() const { return sf == 5 || (sf == 6 && !sx127x_sf6); }
};

/// Where each part of a frame starts, in chips from the start of the first downchirp.
struct LORA_DTS_API frame_layout {
    frame_layout(const frame_format& format, int data_symbols);

    /// A slot is one chirp of the data part: a data symbol or a midamble.
    bool is_midamble(int slot) const
    {
        return midamble_interval > 0 && (slot + 1) % (midamble_interval + 1) == 0;
    }
    int slot_of(int symbol) const
    {
        return symbol + (midamble_interval > 0 ? symbol / midamble_interval : 0);
    }
    long slot_start(int slot) const { return data_start + static_cast<long>(slot) * chips; }
    long end() const { return slot_start(slots); }

    int chips;
    int midamble_interval;
    int data_symbols;
    int slots;
    int partial_downchirp_chips;
    int extra_chirps; ///< 2 in a short-SF frame, else 0; they end at data_start
    long start;       ///< of the preamble; negative
    long data_start;
};

/// Data symbols of a frame, the header's included and midambles not.
LORA_DTS_API int symbol_count(const frame_format& format, int payload_bytes);
LORA_DTS_API double time_on_air_s(const frame_format& format, int payload_bytes);

/// The exact bandwidth behind a data sheet's rounded one: 7.8 kHz is 7812.5 Hz. Others stay.
LORA_DTS_API double exact_bandwidth_hz(double bw_hz);
/// Reads "4/5" to "4/8" as 1 to 4.
LORA_DTS_API int parse_coding_rate(const std::string& text);
LORA_DTS_API std::string coding_rate_name(int cr);
/// Reads "on", "off" or "auto" in any letter case.
LORA_DTS_API std::optional<bool> parse_switch(const std::string& setting, const std::string& text);

} // namespace gr::lora_dts
