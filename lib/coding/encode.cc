// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/coding.h>

#include "coding/framing.h"
#include "dsp/check.h"

namespace gr::lora_dts {

std::vector<uint16_t> encode(const std::vector<uint8_t>& payload, const frame_format& format)
{
    return encode(payload, format, {});
}

std::vector<uint16_t> encode(const std::vector<uint8_t>& payload, const frame_format& format,
                             const std::vector<uint8_t>& filling)
{
    check_range("payload length in bytes", static_cast<double>(payload.size()), 0,
                max_payload_bytes);
    const size_t count = symbol_count(format, static_cast<int>(payload.size()));
    std::vector<uint8_t> nibbles = to_nibbles(payload, format);
    nibbles.insert(nibbles.end(), filling.begin(), filling.end());
    nibbles.resize(nibbles.size() + max_sf);

    std::vector<uint16_t> symbols;
    for (size_t used = 0; symbols.size() < count;) {
        const block_code code = used == 0 ? first_block(format) : later_block(format);
        const block_words words = code.pack(&nibbles[used]);
        for (int position = 0; position < code.symbols(); position++)
            symbols.push_back(code.symbol(words, position));
        used += code.rows;
    }
    return symbols;
}

std::vector<uint16_t> insert_midambles(const std::vector<uint16_t>& symbols, int interval)
{
    check_range("midamble_interval", interval, 0, max_midamble_interval);
    std::vector<uint16_t> slots;
    for (size_t i = 0; i < symbols.size(); i++) {
        if (interval > 0 && i > 0 && i % interval == 0)
            slots.push_back(0);
        slots.push_back(symbols[i]);
    }
    return slots;
}

} // namespace gr::lora_dts
