// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/framing.h"

#include <algorithm>

namespace gr::lora_dts {
namespace {

constexpr unsigned crc_polynomial = 0x11021;

unsigned header_check(unsigned fields)
{
    unsigned check = 0;
    for (const unsigned mask : {0xF00U, 0x8E1U, 0x49AU, 0x257U, 0x12FU})
        check = check << 1 | static_cast<unsigned>(__builtin_parity(fields & mask));
    return check;
}

void whiten(std::vector<uint8_t>& bytes)
{
    uint8_t state = 0xFF;
    for (uint8_t& byte : bytes) {
        byte ^= state;
        state = static_cast<uint8_t>(state << 1 | __builtin_parity(state & 0xB8));
    }
}

/// The payload modulo the polynomial. Unlike the usual CRC-16, no zero bits are appended first.
unsigned payload_crc(const std::vector<uint8_t>& payload)
{
    unsigned remainder = 0;
    for (const uint8_t byte : payload) {
        unsigned high = remainder >> 8;
        high ^= high >> 4;
        remainder = ((remainder << 8 | byte) ^ high << 12 ^ high << 5 ^ high) & 0xFFFF;
    }
    return remainder;
}

} // namespace

block_code first_block(const frame_format& format)
{
    return {format.sf, format.short_sf_frame() ? format.sf : format.sf - 2, 4};
}

block_code later_block(const frame_format& format)
{
    return {format.sf, format.uses_ldro() ? format.sf - 2 : format.sf, format.cr};
}

int nibble_count(const frame_format& format, int payload_bytes)
{
    return header_nibbles(format) + 2 * payload_bytes + (format.crc ? 4 : 0);
}

int later_block_count(const frame_format& format, int payload_bytes)
{
    const int left = std::max(0, nibble_count(format, payload_bytes) - first_block(format).rows);
    const int rows = later_block(format).rows;
    return (left + rows - 1) / rows;
}

std::vector<uint8_t> to_nibbles(const std::vector<uint8_t>& payload, const frame_format& format)
{
    std::vector<uint8_t> nibbles;
    const auto append = [&](unsigned value) { nibbles.push_back(value & 0xF); };
    if (!format.implicit_header) {
        const auto fields =
            static_cast<unsigned>(payload.size() << 4 | format.cr << 1 | (format.crc ? 1 : 0));
        const unsigned check = header_check(fields);
        for (const unsigned value : {fields >> 8, fields >> 4, fields, check >> 4, check})
            append(value);
    }
    std::vector<uint8_t> bytes = payload;
    whiten(bytes);
    if (format.crc) {
        const unsigned crc = payload_crc(payload);
        bytes.push_back(crc & 0xFF);
        bytes.push_back(static_cast<uint8_t>(crc >> 8));
    }
    for (const uint8_t byte : bytes) {
        append(byte);
        append(byte >> 4);
    }
    return nibbles;
}

std::optional<frame_header> parse_header(const uint8_t* nibbles)
{
    const int fields = nibbles[0] << 8 | nibbles[1] << 4 | nibbles[2];
    const int check = nibbles[3] << 4 | nibbles[4];
    const frame_header header{fields >> 4, fields >> 1 & 7, (fields & 1) != 0};
    if (check != static_cast<int>(header_check(fields)) || header.cr < 1 || header.cr > 4)
        return std::nullopt;
    return header;
}

std::vector<nibble_syndromes> crc_syndromes(const frame_format& format, int payload_bytes)
{
    std::vector<nibble_syndromes> syndromes(nibble_count(format, payload_bytes));
    if (!format.crc)
        return syndromes;
    nibble_syndromes* body = &syndromes[header_nibbles(format)];
    for (int bit = 0; bit < 16; bit++)
        body[2 * payload_bytes + bit / 4][bit % 4] = static_cast<uint16_t>(1 << bit);
    unsigned remainder = 1;
    for (int byte = payload_bytes - 1; byte >= 0; byte--) {
        for (int bit = 0; bit < 8; bit++) {
            body[2 * byte + bit / 4][bit % 4] = static_cast<uint16_t>(remainder);
            remainder = remainder << 1 ^ (remainder >> 15) * crc_polynomial;
        }
    }
    return syndromes;
}

bool from_nibbles(const std::vector<uint8_t>& nibbles, const frame_format& format,
                  int payload_bytes, std::vector<uint8_t>& payload)
{
    const uint8_t* body = nibbles.data() + header_nibbles(format);
    const auto byte = [&](long i) {
        return static_cast<uint8_t>(body[2 * i] | body[2 * i + 1] << 4);
    };
    payload.resize(payload_bytes);
    for (int i = 0; i < payload_bytes; i++)
        payload[i] = byte(i);
    whiten(payload);
    return !format.crc ||
           payload_crc(payload) ==
               static_cast<unsigned>(byte(payload_bytes) | byte(payload_bytes + 1) << 8);
}

} // namespace gr::lora_dts
