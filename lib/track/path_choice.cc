// SPDX-License-Identifier: GPL-3.0-or-later
#include "track/path_choice.h"

#include <map>
#include <utility>

namespace gr::lora_dts {
namespace {

// With its parity spent on the sizes of jumps, a block is right only if no peak of it was pulled to
// the next value. Near a jump about one in a hundred is.
constexpr double unchecked_block_doubt = 0.05;
constexpr double least_jump_bins = 0.5;
// The search tries every nearer jump, but a further one only from its likeliest paths.
constexpr double far_jump_bins = 2.5;
constexpr double same_size_bins = 1;

/// Later blocks confirm where the offset ends up, so only the last jump in a block is free.
///
/// A far jump of a new size casts doubt on any jump before it, however small, and so counts twice.
/// Such a pair is what is left of a single jump whose true path the search has lost, when the
/// blocks between them pass their parity by chance.
bool has_unchecked_block(const std::vector<peak_paths::step>& steps, const frame_format& format)
{
    int jumps = 0, parity = 0;
    bool has_jumped = false;
    double last_size = 0;
    for (auto each = steps.begin() + 1; each != steps.end(); ++each) {
        const double size = each->offset - each[-1].offset - each[-1].slope;
        if (std::abs(size) > least_jump_bins) {
            const bool is_new = std::abs(size - std::exchange(last_size, size)) > same_size_bins;
            jumps += has_jumped && is_new && std::abs(size) > far_jump_bins ? 2 : 1;
        }
        has_jumped = has_jumped || (each->jumped && parity > 0);
        if (!each->ends_block)
            continue;
        if (parity > 0 && jumps > parity)
            return true;
        jumps = 0;
        parity = format.cr;
    }
    return false;
}

bool read_payload(const std::vector<peak_paths::step>& steps, const frame_format& format,
                  int payload_bytes, std::vector<uint8_t>& payload)
{
    std::vector<uint8_t> nibbles;
    for (const peak_paths::step& each : steps) {
        if (!each.ends_block)
            continue;
        const block_code code = nibbles.empty() ? first_block(format) : later_block(format);
        nibbles.resize(nibbles.size() + code.rows);
        code.unpack(each.block, &nibbles[nibbles.size() - code.rows]);
    }
    return from_nibbles(nibbles, format, payload_bytes, payload);
}

} // namespace

path_choice choose_path(const peak_paths& search, const frame_format& format, int payload_bytes)
{
    struct reading {
        size_t first;
        double share = 0;
    };
    std::map<std::vector<uint8_t>, reading> passing;
    const double total = search.likelihood();
    // One that the search has lost may be as likely as all that it has kept.
    double all =
        format.crc ? crc_chance_pass + crc_blind_pass * search.unlisted() : search.unlisted();
    for (size_t index = 0; index < search.paths().size(); index++) {
        const peak_paths::path& each = search.paths()[index];
        std::vector<uint8_t> payload;
        if (!read_payload(search.steps_of(each), format, payload_bytes, payload))
            continue;
        const double share = std::exp(each.likelihood - total);
        passing.try_emplace(payload, reading{index}).first->second.share += share;
        all += share;
    }
    path_choice best;
    for (const auto& [payload, each] : passing)
        if (const double doubt = std::max(1 - each.share / all, 0.0); doubt < best.doubt)
            best = {each.first, doubt};
    if (!format.crc && has_unchecked_block(search.steps_of(search.paths()[best.index]), format))
        best.doubt = std::max(best.doubt, unchecked_block_doubt);
    return best;
}

} // namespace gr::lora_dts
