// SPDX-License-Identifier: GPL-3.0-or-later
#include "track/path_choice.h"

#include <map>

namespace gr::lora_dts {
namespace {

// With its parity spent on the sizes of jumps, a block is right only if no peak of it was pulled to
// the next value. Near a jump about one in a hundred is.
constexpr double unchecked_block_doubt = 0.05;
constexpr double least_jump_bins = 0.5;
// A far jump cuts a chirp in two and leaves the next windows off theirs, so that the search can
// lose the true path. With no parity to spare, about one such block in 300 is then wrong.
constexpr double far_jump_doubt = 0.003;
constexpr double far_jump_share = 1.0 / 32; // of the values

/// The chance of a wrong block for want of parity. Later blocks confirm where the offset ends up,
/// so only the last jump in a block is free.
double spent_parity_doubt(const std::vector<peak_paths::step>& steps, const frame_format& format)
{
    double doubt = 0;
    int jumps = 0, parity = 0;
    bool far = false;
    for (auto each = steps.begin() + 1; each != steps.end(); ++each) {
        const double size = std::abs(each->offset - each[-1].offset - each[-1].slope);
        jumps += size > least_jump_bins;
        far = far || size > far_jump_share * format.chips();
        if (!each->ends_block)
            continue;
        if (parity > 0 && jumps > parity)
            return unchecked_block_doubt;
        if (far && jumps == parity)
            doubt = far_jump_doubt;
        jumps = 0;
        far = false;
        parity = format.cr;
    }
    return doubt;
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
    if (!format.crc)
        best.doubt = std::max(
            best.doubt, spent_parity_doubt(search.steps_of(search.paths()[best.index]), format));
    return best;
}

} // namespace gr::lora_dts
