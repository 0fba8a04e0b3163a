// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Bytes to nibbles and back: header, whitening and CRC.

#include <gnuradio/lora_dts/frame_format.h>

#include "coding/block_code.h"

#include <optional>
#include <vector>

namespace gr::lora_dts {

struct frame_header {
    int payload_bytes;
    int cr;
    bool crc;

    bool operator==(const frame_header& other) const
    {
        return payload_bytes == other.payload_bytes && cr == other.cr && crc == other.crc;
    }
};

/// Of random nibbles, 1 in 256 has a header's check bits, and half of those a valid coding rate.
inline constexpr double valid_header_share = 1.0 / 512;
inline constexpr double crc_chance_pass = 1.0 / 65536;
/// About the share of wrong last blocks that pass the CRC, which adds their bytes in unchanged.
inline constexpr double crc_blind_pass = 0.03;

block_code first_block(const frame_format& format);
block_code later_block(const frame_format& format);
int later_block_count(const frame_format& format, int payload_bytes);

inline int header_nibbles(const frame_format& format) { return format.implicit_header ? 0 : 5; }
/// Nibbles of header, payload and CRC, without the last block's padding.
int nibble_count(const frame_format& format, int payload_bytes);
std::vector<uint8_t> to_nibbles(const std::vector<uint8_t>& payload, const frame_format& format);

/// Reads five nibbles. Empty if the check bits or the fields are not valid.
std::optional<frame_header> parse_header(const uint8_t* nibbles);

/// By how much a wrong bit of a nibble changes the check of the CRC, for each of its four bits.
using nibble_syndromes = std::array<uint16_t, 4>;
/// One for each of a frame's nibbles. Changes add by XOR, and pass if they add to 0.
std::vector<nibble_syndromes> crc_syndromes(const frame_format& format, int payload_bytes);

/// The payload in a frame's nibbles. Returns whether the CRC, if the frame has one, agrees.
bool from_nibbles(const std::vector<uint8_t>& nibbles, const frame_format& format,
                  int payload_bytes, std::vector<uint8_t>& payload);

} // namespace gr::lora_dts
