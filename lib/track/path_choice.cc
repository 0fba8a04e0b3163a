// SPDX-License-Identifier: GPL-3.0-or-later
#include "track/path_choice.h"

#include <map>

namespace gr::lora_dts {
namespace {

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
    return best;
}

} // namespace gr::lora_dts
