// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/frame_decoder.h"

#include <gnuradio/lora_dts/decode.h>

#include "coding/wrong_chance.h"
#include "dsp/check.h"
#include "dsp/kernels.h"

#include <algorithm>
#include <cmath>

namespace gr::lora_dts {
namespace {

// Each payload shown to the CRC passes by chance once in 65536 times. So one is shown only if it is
// among the first few and its own chance of being right is far above that.
constexpr double min_probability = 1.0 / 1000;
constexpr size_t max_paths = 16;
// Few frames come near the limit of their chance, so those delivered are wrong far less often than
// that. Most do if they are weak or have no CRC, and their odds must be this many times lower.
constexpr double near_limit_strictness = 10;
constexpr double least_wrong_chance = 1e-9; // none is claimed that could never be measured

/// Whether a frame is about 0.7 dB or more under the SNR at which nine in ten like it arrive.
bool is_weak(const frame_info& info)
{
    // That Es/N0 at 4/5 and SF7, and what each further SF adds by doubling the bins of noise.
    constexpr double esn0_at_sf7 = 6.28, esn0_per_sf = 0.54;
    constexpr double correcting_gain = 1.4; // 4/7 and 4/8 need 1.5 dB less
    const double gain = later_block(info.format).distance() > 2 ? correcting_gain : 1;
    return gain * std::pow(10, info.snr_db / 10) * info.format.chips() <
           esn0_at_sf7 + esn0_per_sf * (info.format.sf - 7);
}

/// One candidate from each block.
struct path {
    struct detour {
        uint16_t block;
        uint16_t rank;
    };

    float cost = 0;
    size_t count = 0;
    /// Where the rank is not 0. With one more, 32 paths would be at least as likely.
    std::array<detour, 4> detours{};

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

/// `ranks` becomes the candidate of each block that the payload is made of.
frame choose_payload(std::vector<block_list>& blocks, const frame_info& info,
                     std::vector<size_t>& ranks)
{
    const frame_format& format = info.format;
    const bool header_read =
        format.implicit_header ||
        keep_valid_headers(blocks[0], format, {{info.payload_bytes, format.cr, format.crc}});

    frame result{info, {}, crc_status::bad, 0};
    ranks.assign(blocks.size(), 0);
    read_path({}, blocks, info, result.payload);
    double probability = 1;
    for (const block_list& list : blocks)
        probability *= confidence(list);
    if (!header_read || probability < min_probability || (info.truncated && !format.crc))
        return result;

    std::vector<uint8_t> payload;
    const auto max_cost = static_cast<float>(std::log(probability / min_probability));
    for (const path& route : best_paths(blocks, format.crc ? max_cost : 0)) {
        result.candidates += format.crc ? 1 : 0;
        if (!read_path(route, blocks, info, payload))
            continue;
        for (size_t block = 0; block < blocks.size(); block++)
            ranks[block] = route.rank(block);
        const double odds = wrong_odds(blocks, ranks, info) + info.length_doubt;
        result.payload = payload;
        result.crc = format.crc ? crc_status::ok : crc_status::none;
        const double on_track = std::max(odds / (1 + odds), least_wrong_chance);
        result.wrong_chance = on_track + info.track_doubt * (1 - on_track);
        break;
    }
    return result;
}

} // namespace

std::optional<frame_header> keep_valid_headers(block_list& first, const frame_format& format,
                                               const std::optional<frame_header>& expected)
{
    std::optional<frame_header> best = expected;
    block_list valid;
    double others = first.unlisted * valid_header_share;
    for (const block_candidate& candidate : first) {
        uint8_t nibbles[max_sf];
        first_block(format).unpack(candidate.words, nibbles);
        const std::optional<frame_header> header = parse_header(nibbles);
        if (!best)
            best = header;
        if (header && *header == *best)
            valid.push_back(candidate);
        else if (header)
            others += std::exp(first[0].cost - candidate.cost);
    }
    if (valid.empty())
        return std::nullopt;
    if (!first.other_headers) {
        // The least errors make one change to some words, which must spare the header's rows.
        const double scale = std::exp(static_cast<double>(valid[0].cost - first[0].cost));
        const double spared = std::ldexp(1, -header_nibbles(format));
        valid.unlisted = scale * first.unlisted * spared;
        valid.unlisted_far = scale * first.unlisted_far * spared * spared;
        valid.likelihoods = first.likelihoods;
        valid.other_headers = scale * others;
        first = valid;
    }
    return best;
}

bool is_doubtful(const frame& received, double max_wrong_chance)
{
    const double chance = received.wrong_chance;
    const double strictness =
        received.info.format.crc && !is_weak(received.info) ? 1 : near_limit_strictness;
    return strictness * chance * (1 - max_wrong_chance) > max_wrong_chance * (1 - chance);
}

void withhold_if_doubtful(frame& received, double max_wrong_chance)
{
    if (is_doubtful(received, max_wrong_chance))
        received.crc = crc_status::bad;
}

decoded_frame decode_blocks(std::vector<block_list> blocks, const frame_info& info)
{
    std::vector<size_t> ranks;
    decoded_frame result{choose_payload(blocks, info, ranks)};
    for (size_t block = 0; block < blocks.size(); block++) {
        const block_list& list = blocks[block];
        const block_candidate& taken = list[ranks[block]];
        const block_code code = block == 0 ? first_block(info.format) : later_block(info.format);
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

frame decode(const soft_frame& input, double max_wrong_chance)
{
    std::vector<block_list> blocks = list_blocks(input);
    std::vector<size_t> ranks;
    frame received = choose_payload(blocks, input.info, ranks);
    withhold_if_doubtful(received, max_wrong_chance);
    return received;
}

frame decode_unweighed(const soft_frame& input)
{
    std::vector<block_list> blocks = list_blocks(input);
    for (block_list& each : blocks)
        each.likelihoods.reset();
    std::vector<size_t> ranks;
    return choose_payload(blocks, input.info, ranks);
}

frame decode(const soft_frame& input) { return decode(input, default_max_wrong_chance); }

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
    // These likelihoods are no measurements, so only a payload that is likelier wrong is withheld.
    return decode(soft, format.crc ? 0.5 : near_limit_strictness / (1 + near_limit_strictness));
}

} // namespace gr::lora_dts
