// SPDX-License-Identifier: GPL-3.0-or-later
// The decoder, on whole, damaged and cut frames, as symbols and as likelihoods.
#include <gnuradio/lora_dts/coding.h>
#include <gnuradio/lora_dts/receive.h>

#include "harness.h"

#include <stdexcept>

using namespace gr::lora_dts;

namespace {

void check(const frame& result)
{
    require(result.payload.size() <= max_payload_bytes, "at most 255 bytes");
    require(static_cast<int>(result.payload.size()) == result.info.payload_bytes, "stated length");
    require(result.candidates <= 16, "the CRC sees at most 16 payloads");
}

soft_frame any_likelihoods(FuzzedDataProvider& input, const std::vector<uint16_t>& symbols,
                           const frame_format& format, int payload_bytes)
{
    soft_frame soft;
    soft.info.format = format;
    soft.info.payload_bytes = payload_bytes;
    soft.coarse = input.ConsumeBool();
    soft.likelihoods.assign(symbols.size() << format.sf, any_float(input));
    const float peak = any_float(input);
    for (size_t i = 0; i < symbols.size(); i++)
        soft.likelihoods[(i << format.sf) + symbols[i]] = peak;
    while (input.remaining_bytes() > 0) {
        const auto at = input.ConsumeIntegralInRange<size_t>(0, soft.likelihoods.size() - 1);
        soft.likelihoods[at] = any_float(input);
    }
    return soft;
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    FuzzedDataProvider input(data, size);
    const frame_format format = any_format(input);
    const std::vector<uint8_t> payload = any_payload(input, max_payload_bytes);
    const int bytes = static_cast<int>(payload.size());
    std::vector<uint16_t> symbols = encode(payload, format);

    enum { whole, hard, soft };
    const int mode = input.ConsumeIntegralInRange<int>(whole, soft);
    if (mode == whole) {
        const frame result = decode_symbols(symbols, format, bytes);
        require(result.payload == payload && result.crc != crc_status::bad, "round trip");
        return 0;
    }
    damage(input, symbols, format.chips());
    try {
        if (mode == soft) {
            check(decode(any_likelihoods(input, symbols, format, bytes)));
        } else {
            symbols.resize(symbols.size() + input.ConsumeIntegralInRange(-8, 64));
            check(decode_symbols(symbols, format, input.ConsumeIntegralInRange(-1, 256)));
        }
    } catch (const std::invalid_argument&) { // A clear refusal is a right answer.
    }
    return 0;
}
