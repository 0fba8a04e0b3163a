// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/frame_decoder.h"

#include <gnuradio/lora_dts/decode.h>

#include "dsp/check.h"
#include "dsp/kernels.h"

#include <algorithm>
#include <cmath>

namespace gr::lora_dts {
namespace {

/// What a payload must have to be passed as good.
struct caution {
    /// Each payload shown to the CRC passes by chance once in 65536 times. So one is shown only if
    /// it is among the first few and its own chance of being right is far above that.
    double min_probability;
    /// LoRa's CRC misses an error that hits the last payload bytes and the CRC alike, and those
    /// share a block. If two payloads pass, one must lead by this log likelihood.
    float min_lead;
    /// Some blocks that are not listed would pass too, so they may be only so likely against it.
    double max_unlisted;
    double min_probability_with_no_crc;
};
constexpr caution when_alone{1.0 / 1000, 4, HUGE_VAL, 1.0 / 50};
constexpr caution when_crowded{1.0 / 50, 7, 0.5, 0.99};
constexpr int max_candidates = 16;
constexpr size_t max_paths = 48;

/// One candidate from each block.
struct path {
    struct detour {
        uint16_t block;
        uint16_t rank;
    };

    float cost = 0;
    size_t count = 0;
    /// Where the rank is not 0. With one more, 64 paths would be at least as likely.
    std::array<detour, 5> detours{};

    size_t rank(size_t block) const
    {
        for (size_t i = 0; i < count; i++)
            if (detours[i].block == block)
                return detours[i].rank;
        return 0;
    }
};

/// The most likely paths that cost no more than `max_cost`, best first.
std::vector<path> best_paths(const std::vector<block_list>& blocks, float max_cost)
{
    const auto cheaper = [](const path& a, const path& b) { return a.cost < b.cost; };
    std::vector<path> paths(1), known;
    paths.reserve(max_paths + 1);
    for (size_t block = 0; block < blocks.size(); block++) {
        const block_list& list = blocks[block];
        if (list.size() > 1)
            known = paths;
        for (size_t rank = 1; rank < list.size(); rank++) {
            for (path next : known) {
                next.cost += list[rank].cost - list[0].cost;
                if (next.cost > max_cost ||
                    (paths.size() == max_paths && !cheaper(next, paths.back())))
                    break;
                if (next.count == next.detours.size())
                    continue;
                next.detours[next.count++] = {static_cast<uint16_t>(block),
                                              static_cast<uint16_t>(rank)};
                paths.insert(std::upper_bound(paths.begin(), paths.end(), next, cheaper), next);
                paths.resize(std::min(paths.size(), max_paths));
            }
        }
    }
    return paths;
}

/// The first block that holds part of the CRC or of the two bytes before it.
size_t first_blind_block(const frame_info& info)
{
    const int before_tail =
        nibble_count(info.format, info.payload_bytes) - 8 - first_block(info.format).rows;
    return before_tail < 0 ? 0 : 1 + before_tail / later_block(info.format).rows;
}

/// Whether such a block has more runners-up than its list shows, all about as likely as the one on
/// this path. One of those may pass the CRC too.
bool hides_rivals(const path& route, const std::vector<block_list>& blocks, const frame_info& info,
                  const caution& rules)
{
    for (size_t block = first_blind_block(info); block < blocks.size(); block++) {
        const block_list& list = blocks[block];
        const float cost = list[route.rank(block)].cost;
        if ((list.size() == list_size && list.back().cost < cost + rules.min_lead / 2) ||
            list.unlisted * std::exp(cost - list[0].cost) > rules.max_unlisted)
            return true;
    }
    return false;
}

bool read_path(const path& route, const std::vector<block_list>& blocks, const frame_info& info,
               std::vector<uint8_t>& payload)
{
    thread_local std::vector<uint8_t> nibbles;
    nibbles.resize(blocks.size() * max_sf);
    for (size_t block = 0, used = 0; block < blocks.size(); block++) {
        const block_code code = block == 0 ? first_block(info.format) : later_block(info.format);
        code.unpack(blocks[block][route.rank(block)].words, &nibbles[used]);
        used += code.rows;
    }
    return from_nibbles(nibbles, info.format, info.payload_bytes, payload);
}

block_list decode_block(block_decoder& decoder, const block_code& code, const float* likelihoods,
                        bool coarse)
{
    for (int position = 0; position < code.symbols(); position++)
        decoder.set_symbol(code, position, likelihoods + (position << code.sf), coarse);
    return decoder.decode();
}

/// `chosen` becomes the path of the payload that is returned.
frame choose_payload(std::vector<block_list>& blocks, const frame_info& info, const caution& rules,
                     path& chosen)
{
    const float min_lead = rules.min_lead;
    const frame_format& format = info.format;
    const bool header_read =
        format.implicit_header ||
        keep_valid_headers(blocks[0], format, {{info.payload_bytes, format.cr, format.crc}});

    frame result{info, {}, crc_status::bad, 0};
    read_path({}, blocks, info, result.payload);
    double probability = 1;
    for (const block_list& list : blocks)
        probability *= confidence(list);
    if (!header_read || !format.crc) {
        // With no CRC to say so, a payload that is almost surely wrong is still not passed as good.
        if (header_read && !info.truncated && probability > rules.min_probability_with_no_crc)
            result.crc = crc_status::none;
        return result;
    }

    if (probability < rules.min_probability)
        return result;
    std::vector<uint8_t> payload;
    const auto max_cost = static_cast<float>(std::log(probability / rules.min_probability));
    for (const path& route : best_paths(blocks, max_cost + min_lead)) {
        if (result.crc == crc_status::ok) {
            if (route.cost > chosen.cost + min_lead)
                break;
            if (read_path(route, blocks, info, payload) && payload != result.payload) {
                result.crc = crc_status::bad;
                break;
            }
            continue;
        }
        if (result.candidates == max_candidates ||
            (result.candidates > 0 && route.cost >= max_cost))
            break;
        result.candidates++;
        if (read_path(route, blocks, info, payload)) {
            if (hides_rivals(route, blocks, info, rules))
                break;
            result.payload = payload;
            result.crc = crc_status::ok;
            chosen = route;
        }
    }
    return result;
}

} // namespace

std::optional<frame_header> keep_valid_headers(block_list& first, const frame_format& format,
                                               const std::optional<frame_header>& expected)
{
    std::optional<frame_header> best = expected;
    block_list valid;
    for (const block_candidate& candidate : first) {
        uint8_t nibbles[max_sf];
        first_block(format).unpack(candidate.words, nibbles);
        const std::optional<frame_header> header = parse_header(nibbles);
        if (!best)
            best = header;
        if (header && *header == *best)
            valid.push_back(candidate);
    }
    if (valid.empty())
        return std::nullopt;
    first = valid;
    return best;
}

decoded_frame decode_blocks(std::vector<block_list> blocks, const frame_info& info, bool crowded)
{
    path chosen;
    decoded_frame result{choose_payload(blocks, info, when_alone, chosen)};
    result.passed_crc = result.received.crc == crc_status::ok;
    if (path again; crowded && result.received.crc != crc_status::bad)
        result.received.crc = choose_payload(blocks, info, when_crowded, again).crc;
    const size_t first_blind = result.passed_crc ? first_blind_block(info) : 0;
    for (size_t block = 0; block < blocks.size(); block++) {
        const block_list& list = blocks[block];
        const block_candidate& taken = list[chosen.rank(block)];
        const block_code code = block == 0 ? first_block(info.format) : later_block(info.format);
        if (block >= first_blind)
            result.unchecked_certainty *= confidence(list) * std::exp(list[0].cost - taken.cost);
        for (int position = 0; position < code.symbols(); position++) {
            result.symbols.push_back(code.symbol(taken.words, position));
            float agreeing = 0, all = 0;
            for (const block_candidate& each : list) {
                const float weight = std::exp(list[0].cost - each.cost);
                all += weight;
                agreeing += code.symbol(each.words, position) == result.symbols.back() ? weight : 0;
            }
            result.certainties.push_back(agreeing / all);
        }
    }
    return result;
}

std::vector<block_list> list_blocks(const soft_frame& input)
{
    const frame_format& format = input.info.format;
    const size_t size = static_cast<size_t>(symbol_count(format, input.info.payload_bytes))
                        << format.sf;
    if (input.likelihoods.size() != size)
        throw std::invalid_argument("the likelihoods do not fit the frame's length");
    if (!all_finite(input.likelihoods.data(), size))
        throw std::invalid_argument("the likelihoods must be finite");

    thread_local block_decoder decoder; // keeps its buffers
    std::vector<block_list> blocks;
    for (size_t used = 0; used < size;) {
        const block_code code = used == 0 ? first_block(format) : later_block(format);
        blocks.push_back(decode_block(decoder, code, &input.likelihoods[used], input.coarse));
        used += static_cast<size_t>(code.symbols()) << format.sf;
    }
    return blocks;
}

frame decode(const soft_frame& input)
{
    std::vector<block_list> blocks = list_blocks(input);
    path chosen;
    // A frame with a CRC gets here only once, so chance passes it no more often than a lone one.
    const bool unchecked = input.crowded && !input.info.format.crc;
    return choose_payload(blocks, input.info, unchecked ? when_crowded : when_alone, chosen);
}

frame decode_symbols(const std::vector<uint16_t>& symbols, frame_format format, int payload_bytes)
{
    format.validate();
    format.ldro = format.uses_ldro();
    const int n = format.chips();
    soft_frame soft;
    soft.coarse = true;
    const auto take = [&](size_t count) {
        if (symbols.size() < count)
            throw std::invalid_argument("the frame needs " + std::to_string(count) +
                                        " symbols, not " + std::to_string(symbols.size()));
        soft.likelihoods.assign(count * n, 0);
        for (size_t i = 0; i < count; i++) {
            check_range("symbol", symbols[i], 0, n - 1);
            // A symbol that is wrong is most often wrong by one.
            soft.likelihoods[i * n + (symbols[i] + 1) % n] = 12;
            soft.likelihoods[i * n + (symbols[i] + n - 1) % n] = 12;
            soft.likelihoods[i * n + symbols[i]] = 20;
        }
    };
    if (!format.implicit_header) {
        take(first_block(format).symbols());
        block_decoder decoder;
        block_list first =
            decode_block(decoder, first_block(format), soft.likelihoods.data(), true);
        const std::optional<frame_header> header = keep_valid_headers(first, format, std::nullopt);
        if (!header)
            throw std::invalid_argument("the symbols hold no valid header");
        payload_bytes = header->payload_bytes;
        format.cr = header->cr;
        format.crc = header->crc;
    }
    take(symbol_count(format, payload_bytes));
    soft.info.format = format;
    soft.info.payload_bytes = payload_bytes;
    return decode(soft);
}

} // namespace gr::lora_dts
