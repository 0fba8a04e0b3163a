// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/frame_format.h>

#include "coding/framing.h"
#include "dsp/check.h"

#include <algorithm>
#include <cmath>

namespace gr::lora_dts {

void frame_format::validate() const
{
    check_range("sf", sf, min_sf, max_sf);
    check_range("bw_hz", bw_hz, min_bw_hz, max_bw_hz);
    check_range("cr", cr, 1, 4);
    check_range("sync_word", sync_word, 0, 0xFF);
    check_range("preamble", preamble, min_preamble, max_preamble);
    check_range("downchirps", downchirps, min_downchirps, max_downchirps);
    check_range("midamble_interval", midamble_interval, 0, max_midamble_interval);
    // Its first block holds four nibbles, and a header is five.
    if (sf == 6 && sx127x_sf6 && !implicit_header)
        throw std::invalid_argument("sx127x_sf6 needs an implicit header: SX127x radios send no "
                                    "header at SF6");
}

frame_layout::frame_layout(const frame_format& format, int symbols)
    : chips(format.chips()),
      midamble_interval(format.midamble_interval),
      data_symbols(symbols),
      slots(symbols > 0 ? slot_of(symbols - 1) + 1 : 0),
      partial_downchirp_chips(chips / 4 - (format.textbook ? 0 : 1)),
      extra_chirps(format.short_sf_frame() ? 2 : 0),
      start(-static_cast<long>(format.preamble + 2) * chips),
      data_start(static_cast<long>(format.downchirps + extra_chirps) * chips +
                 partial_downchirp_chips)
{
}

int symbol_count(const frame_format& format, int payload_bytes)
{
    format.validate();
    check_range("payload length in bytes", payload_bytes, 0, max_payload_bytes);
    return first_block(format).symbols() +
           later_block_count(format, payload_bytes) * later_block(format).symbols();
}

double time_on_air_s(const frame_format& format, int payload_bytes)
{
    const frame_layout layout(format, symbol_count(format, payload_bytes));
    return static_cast<double>(layout.end() - layout.start) / format.bw_hz;
}

double exact_bandwidth_hz(double bw_hz)
{
    for (const int divisor : {64, 48, 32, 24, 12}) {
        const double exact = 500e3 / divisor;
        if (bw_hz == 100 * std::round(exact / 100) || bw_hz == 10 * std::round(exact / 10))
            return exact;
    }
    // The 2.4 GHz radios. Their data sheet gives whole kilohertz, and calls the widest 1600.
    for (const double exact : {203125.0, 406250.0, 812500.0})
        if (bw_hz == 1000 * std::floor(exact / 1000) || bw_hz == 100 * std::round(exact / 100))
            return exact;
    return bw_hz == 1600e3 ? 1625e3 : bw_hz;
}

int parse_coding_rate(const std::string& text)
{
    for (int cr = 1; cr <= 4; cr++)
        if (text == coding_rate_name(cr))
            return cr;
    throw std::invalid_argument("cr must be 4/5, 4/6, 4/7 or 4/8, not '" + text + "'");
}

std::string coding_rate_name(int cr) { return "4/" + std::to_string(4 + cr); }

std::optional<bool> parse_switch(const std::string& setting, const std::string& text)
{
    std::string word = text;
    std::transform(word.begin(), word.end(), word.begin(),
                   [](unsigned char c) { return std::tolower(c); });
    if (word == "auto")
        return std::nullopt;
    if (word == "on" || word == "off")
        return word == "on";
    throw std::invalid_argument(setting + " must be on, off or auto, not '" + text + "'");
}

} // namespace gr::lora_dts
