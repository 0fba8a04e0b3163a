// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/length_search.h"

#include "coding/framing.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace gr::lora_dts {
namespace {

// A weak frame's own blocks can lose lock too, but they seldom look so much more like noise.
constexpr int unlocked_blocks_at_end = 2;
constexpr double evidence_lost_at_end = 8;
constexpr int max_unlocked_blocks = 4;
// The next frame's preamble can pass for this many blocks. An end just before them gets this weight
// beside the likeliest end's, and one with less than the least is not tried.
constexpr size_t max_foreign_blocks = 2;
constexpr double earlier_end_weight = 0.1;
constexpr double least_weight = 1e-3;
// Of a payload that passes only when the frame is read again: few are less likely.
constexpr double second_reading_chance = 0.1;

/// About how likely the payload was before the CRC had its say.
double chance_of(const decoded_frame& decoded, const frame_format& format)
{
    double chance = 1;
    int count = first_block(format).symbols();
    for (auto block = decoded.certainties.begin(); block != decoded.certainties.end();
         block += std::exchange(count, later_block(format).symbols()))
        chance *= *std::min_element(block, block + count);
    return chance;
}

} // namespace

size_t length_search::trial::best_block() const
{
    return std::max_element(evidence.begin(), evidence.end()) - evidence.begin();
}

bool length_search::trial::is_over() const
{
    const bool fell = evidence.back() < evidence[best_block()] - evidence_lost_at_end;
    return unlocked >= (fell ? unlocked_blocks_at_end : max_unlocked_blocks) ||
           follower.symbols() >= symbol_count(follower.format(), max_payload_bytes);
}

length_search::length_search(const frame_follower& start, std::optional<bool> ldro)
{
    // The usual ones come first, and stand if the frame is too short to tell.
    const bool usual = start.format().uses_ldro();
    for (const bool reduced : {usual, !usual}) {
        for (int cr = 1; cr <= 4 && reduced == ldro.value_or(reduced); cr++) {
            trial& next = d_trials.emplace_back(trial{start, {start.evidence()}});
            next.follower.set_ldro(reduced);
            next.follower.set_cr(cr);
        }
    }
}

std::optional<length_search::finding>
length_search::advance(const chirp_reader& reader,
                       const std::function<bool(int, const sync_state&)>& has)
{
    for (trial& each : d_trials) {
        frame_follower& follower = each.follower;
        while (!each.is_over() && has(follower.symbols() + follower.next_code().symbols(),
                                      follower.filter().state())) {
            follower.follow(reader);
            each.evidence.push_back(follower.evidence());
            each.unlocked = follower.locked() ? 0 : each.unlocked + 1;
        }
    }
    if (std::all_of(d_trials.begin(), d_trials.end(), std::mem_fn(&trial::is_over)))
        return choose();
    return std::nullopt;
}

length_search::finding length_search::choose() const
{
    double top = -HUGE_VAL;
    for (const trial& each : d_trials)
        top = std::max(top, each.evidence[each.best_block()]);
    const double halfway = (top + d_trials[0].evidence[0]) / 2;

    // Each length counts for its weight, and if the CRC passes for 65536 times its payload's
    // chance.
    finding best{1, d_trials[0].follower.format().cr, d_trials[0].follower.format().uses_ldro(), 0};
    double best_score = 0, all_weights = 0;
    // Coding rates share their first checks, so a short frame can give one payload with several.
    std::map<std::vector<uint8_t>, double> passes;
    for (const trial& each : d_trials) {
        frame_info info;
        const frame_format& format = info.format = each.follower.format();
        const size_t best_block = each.best_block();
        for (info.payload_bytes = 1; info.payload_bytes <= max_payload_bytes;
             info.payload_bytes++) {
            const auto last = static_cast<size_t>(later_block_count(format, info.payload_bytes));
            if (last >= each.evidence.size() || (last == 0 && &each != &d_trials[0]))
                continue;
            const bool just_before = last <= best_block &&
                                     best_block <= last + max_foreign_blocks &&
                                     each.evidence[best_block] >= halfway;
            const double weight =
                std::max(std::exp(each.evidence[last] - top), just_before ? earlier_end_weight : 0);
            if (weight < least_weight)
                continue;
            const auto first = each.follower.blocks().begin();
            const decoded_frame decoded =
                decode_blocks({first, first + static_cast<long>(last) + 1}, info);
            const double passed = decoded.received.crc == crc_status::ok
                                      ? weight * chance_of(decoded, format) / crc_chance_pass
                                      : 0;
            all_weights += weight;
            if (passed > 0)
                passes[decoded.received.payload] += passed;
            if (std::max(passed, weight) > best_score) {
                best_score = std::max(passed, weight);
                best = {info.payload_bytes, format.cr, format.uses_ldro(), 0};
            }
        }
    }
    double all_passes = 0, likeliest = 0;
    for (const auto& [payload, score] : passes) {
        all_passes += score;
        if (static_cast<int>(payload.size()) == best.payload_bytes)
            likeliest = std::max(likeliest, score);
    }
    best.doubt = likeliest >= best_score && likeliest > 0
                     ? (all_weights + all_passes - likeliest) / likeliest
                     : all_weights * crc_chance_pass / second_reading_chance;
    return best;
}

} // namespace gr::lora_dts
