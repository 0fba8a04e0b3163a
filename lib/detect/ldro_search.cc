// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/ldro_search.h"

#include "search/acquisition.h"
#include "track/jump_reader.h"

namespace gr::lora_dts {
namespace {

constexpr double usual_ldro_odds = 3; // their log
constexpr double decisive_ldro_evidence = 10;
constexpr float min_proving_esn0 = 30; // noise never outdoes such a symbol
constexpr int max_ldro_symbols = 32;   // if they do not tell, the 16 ms rule decides
// Among other frames more blocks seldom help, and the header is read again once those are gone.
constexpr int max_crowded_ldro_symbols = 18;

/// Whether a strong frame's last block fits so well that the other setting need not be tried. It
/// has needed no correction, and without LDRO has values that LDRO cannot give.
bool proves_its_ldro(const frame_follower& follower)
{
    const block_code code = later_block(follower.format());
    const block_candidate& best = follower.blocks().back()[0];
    int remainders = 0;
    for (int position = 0; position < code.symbols(); position++)
        remainders |= 1 << code.symbol(best.words, position) % 4;
    // With all of them one bin off, it may be LDRO after a jump.
    const bool one_grid = (remainders & (remainders - 1)) == 0;
    return follower.locked() && !follower.crowded() && best.cost < 1 &&
           (code.step() > 1 || !one_grid);
}

} // namespace

ldro_search::ldro_search(const search_space& space, const frame_follower& start, int payload_bytes,
                         const sync_state& sync, float esn0)
    : d_space(&space), d_rival(start), d_payload_bytes(payload_bytes), d_sync(sync), d_esn0(esn0)
{
    d_rival.set_ldro(!start.format().uses_ldro());
}

bool ldro_search::is_clear(const frame_follower& follower) const
{
    const double lead = follower.evidence() - d_rival.evidence();
    const frame_follower& leader = lead > 0 ? follower : d_rival;
    const frame_follower& other = lead > 0 ? d_rival : follower;
    // A block that has lost lock still fits the finer grid better, which says nothing. So that
    // grid wins only with a block that needed no correction.
    return std::abs(lead) > decisive_ldro_evidence && leader.locked() && !other.locked() &&
           (leader.format().uses_ldro() || leader.blocks().back()[0].cost < 1);
}

std::optional<bool> ldro_search::across_jumps(const frame_follower& follower,
                                              const chirp_reader& reader, int symbols) const
{
    jump_task task{follower.format(), symbols, false, follower.header()};
    const bool usual = d_space->format.uses_ldro();
    std::optional<bool> best;
    double top = 0;
    for (const bool ldro : {usual, !usual}) {
        task.format.ldro = ldro;
        const std::optional<frame_guide> guide =
            read_across_jumps(reader, d_space->model, d_sync, task);
        if (!guide)
            break;
        if (!best || guide->likelihood > top + usual_ldro_odds) {
            best = ldro;
            top = guide->likelihood;
        }
    }
    return best;
}

bool ldro_search::advance(frame_follower& follower, const chirp_reader& reader,
                          const std::function<bool(int, const sync_state&)>& has)
{
    frame_format shorter = follower.format();
    shorter.ldro = false;
    const int block = later_block(shorter).symbols();
    const int limit = std::min(symbol_count(shorter, d_payload_bytes),
                               follower.crowded() ? max_crowded_ldro_symbols : max_ldro_symbols);
    int symbols = follower.symbols();
    for (; symbols < limit && !is_clear(follower); symbols += block) {
        if (!has(symbols + block, follower.filter().state()))
            return false;
        if (follower.guided())
            continue;
        follower.follow(reader);
        if (d_esn0 >= min_proving_esn0 && proves_its_ldro(follower))
            return true;
        d_rival.follow(reader);
    }
    const std::optional<bool> by_jumps = is_clear(follower) || d_esn0 < min_rough_esn0
                                             ? std::nullopt
                                             : across_jumps(follower, reader, symbols);
    if (by_jumps
            ? *by_jumps == d_rival.format().uses_ldro()
            : d_rival.locked() && (!follower.locked() || d_rival.evidence() > follower.evidence()))
        follower = d_rival;
    return true;
}

} // namespace gr::lora_dts
