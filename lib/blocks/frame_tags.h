// SPDX-License-Identifier: GPL-3.0-or-later
// How a frame travels between the transmit blocks: as symbols, with two tags on the first.
#pragma once

#include <gnuradio/logger.h>
#include <gnuradio/lora_dts/frame_settings.h>
#include <gnuradio/tags.h>

#include <cstdint>
#include <vector>

namespace gr::lora_dts {

const pmt::pmt_t& length_key();   ///< "packet_len"
const pmt::pmt_t& settings_key(); ///< "frame"
const pmt::pmt_t& signal_key();   ///< "lora_signal"

/// The entries of a PMT dictionary that are flags, numbers or text. A time given as whole and
/// fractional seconds becomes one number. Throws std::invalid_argument if it is no dictionary.
settings from_pmt(const pmt::pmt_t& dictionary);
pmt::pmt_t to_pmt(const settings& values);

struct tagged_frame {
    std::vector<uint16_t> symbols;
    settings frame;
};

/// Gathers frames from a tagged stream. Symbols that belong to no frame are logged and dropped.
class frame_reader
{
public:
    /// Takes symbols up to the end of one frame and returns how many. Tag offsets count from `in`.
    size_t read(const uint16_t* in, size_t n, const std::vector<gr::tag_t>& tags, gr::logger& log);
    /// The frame that the last read completed, if any.
    std::optional<tagged_frame> take();

private:
    void begin(const std::vector<gr::tag_t>& tags, gr::logger& log);

    tagged_frame d_frame;
    size_t d_length = 0; ///< 0 between frames
    bool d_warned = false;
};

} // namespace gr::lora_dts
