// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/wrong_chance.h"

#include "coding/block_check.h"

#include <algorithm>
#include <cmath>

namespace gr::lora_dts {
namespace {

constexpr float negligible_cost = 25; // a million such rivals add up to odds of 1e-5

struct rival {
    unsigned syndrome;
    double odds;
};

/// Every XOR of `syndromes` that is 0, as a bit for each of them, but for the empty one.
std::vector<uint32_t> cancelling_sets(const std::vector<unsigned>& syndromes)
{
    struct reduced {
        unsigned syndrome;
        uint32_t set;
    };
    std::vector<reduced> basis;
    std::vector<uint32_t> sets{0};
    for (size_t i = 0; i < syndromes.size(); i++) {
        reduced next{syndromes[i], 1U << i};
        for (const reduced& known : basis)
            if ((next.syndrome ^ known.syndrome) < next.syndrome)
                next = {next.syndrome ^ known.syndrome, next.set ^ known.set};
        if (next.syndrome != 0)
            basis.push_back(next);
        else
            for (size_t count = sets.size(), k = 0; k < count; k++)
                sets.push_back(sets[k] ^ next.set);
    }
    sets.erase(sets.begin());
    return sets;
}

/// What else one block could be, over the likelihood of what it was taken for.
class block_rivals
{
public:
    /// The rows before `fixed` are the header.
    block_rivals(const block_code& code, const block_check& check, int fixed)
        : d_code(code), d_check(check), d_fixed(fixed)
    {
    }

    void weigh(const block_list& list, const block_candidate& taken, bool crc)
    {
        for (const block_candidate& other : list)
            add_listed(taken, other, list.likelihoods != nullptr);
        if (!list.likelihoods)
            return;
        for (unsigned words = 1; words < 16; words++)
            if (d_code.symbols_changed_with(words) == d_code.distance())
                add_nearest(*list.likelihoods, taken.words, words);
        for (unsigned one = 1; crc && one < 16; one++)
            for (unsigned other = one + 1; other < 16; other++)
                if (other < (one ^ other) &&
                    d_code.symbols_changed_with(one, other) == d_code.distance() + 1)
                    add_next_nearest(list, taken.words, one, other);
        // A farther block is two or more of the nearest changes, each of which must pass. At 4/5
        // those that are two have all been worked out.
        const double far = list.unlisted_far * std::exp(double{taken.cost - list[0].cost});
        const double missed = d_nearest > 0 ? d_nearest_passing / d_nearest : 0;
        d_all += far;
        d_passing += far * std::max(std::pow(missed, d_code.cr == 1 ? 3 : 2), crc_chance_pass);
    }

    double all() const { return d_all / d_own; }
    /// Those that pass the CRC with every other block as it was taken.
    double passing() const { return d_passing / d_own; }

    /// The odds of an error here and one in `other`, where each hides the other.
    double hidden_by(const block_rivals& other) const
    {
        double odds = 0;
        for (const rival& one : d_listed)
            for (const rival& two : other.d_listed)
                odds += one.syndrome == two.syndrome ? one.odds * two.odds : 0;
        return odds / (d_own * other.d_own);
    }

private:
    void add(bool padding, unsigned syndrome, double odds)
    {
        (padding ? d_own : d_all) += odds;
        d_passing += !padding && syndrome == 0 ? odds : 0;
    }

    void add_listed(const block_candidate& taken, const block_candidate& other, bool only_far)
    {
        block_words change{};
        for (size_t word = 0; word < change.size(); word++)
            change[word] = taken.words[word] ^ other.words[word];
        const unsigned syndrome = d_check.syndrome(change);
        const bool padding = d_check.is_padding(change);
        const double odds = std::exp(double{taken.cost - other.cost});
        if (other.words != taken.words &&
            !(only_far && d_code.are_nearest(taken.words, other.words)))
            add(padding, syndrome, odds);
        if (!padding)
            d_listed.push_back({syndrome, odds});
    }

    /// Every block that differs by one change to each of `words`. Symbols and syndromes are linear
    /// in that change, so a walk in Gray order takes one XOR a step for each.
    void add_nearest(const std::vector<float>& likelihoods, const block_words& taken,
                     unsigned words)
    {
        struct symbol {
            const float* likelihoods;
            unsigned value;
            std::array<unsigned, max_sf> step_by_row;
        };
        std::vector<symbol> changed;
        float base = 0;
        for (int position = 0; position < d_code.symbols(); position++) {
            if (!__builtin_parity(d_code.mask(position) & words))
                continue;
            symbol next{&likelihoods[position << d_code.rows],
                        unsigned{d_code.symbol(taken, position)} / d_code.step(),
                        {}};
            for (int row = 0; row < d_code.rows; row++)
                next.step_by_row[row] = d_code.to_symbol(1U << row, position) / d_code.step();
            base += next.likelihoods[next.value];
            changed.push_back(next);
        }
        std::array<unsigned, max_sf> syndrome_by_row{};
        for (int row = 0; row < d_check.used_rows(); row++)
            syndrome_by_row[row] = d_check.syndrome(row, words);

        unsigned rows = 0, syndrome = 0;
        for (unsigned count = 1; count < 1U << (d_code.rows - d_fixed); count++) {
            const int row = d_fixed + __builtin_ctz(count);
            rows ^= 1U << row;
            syndrome ^= syndrome_by_row[row];
            float cost = base;
            for (symbol& each : changed)
                cost -= each.likelihoods[each.value ^= each.step_by_row[row]];
            if (cost < negligible_cost)
                add(d_check.is_padding(rows), syndrome, std::exp(-double{cost}));
            d_nearest++;
            d_nearest_passing += syndrome == 0 && !d_check.is_padding(rows);
        }
    }

    /// The blocks that pass the CRC, of those that differ by one change to each of the words `one`
    /// and another to each of `other`. The CRC's own polynomial fits into three symbols.
    void add_next_nearest(const block_list& list, const block_words& taken, unsigned one,
                          unsigned other)
    {
        const int rows = d_check.used_rows() - d_fixed;
        std::vector<unsigned> syndromes;
        for (const unsigned words : {one, other})
            for (int row = d_fixed; row < d_check.used_rows(); row++)
                syndromes.push_back(d_check.syndrome(row, words));
        for (const uint32_t set : cancelling_sets(syndromes)) {
            block_words rival = taken;
            for (int word = 0; word < 4; word++)
                rival[word] ^= (((one >> word & 1) * (set & ((1U << rows) - 1))) ^
                                ((other >> word & 1) * (set >> rows)))
                               << d_fixed;
            const auto same = [&](const block_candidate& each) { return each.words == rival; };
            if (d_code.are_nearest(taken, rival) || std::any_of(list.begin(), list.end(), same))
                continue;
            double lead = 0;
            for (int position = 0; position < d_code.symbols(); position++) {
                const float* own = &(*list.likelihoods)[position << d_code.rows];
                lead += own[d_code.symbol(rival, position) / d_code.step()] -
                        own[d_code.symbol(taken, position) / d_code.step()];
            }
            d_passing += std::exp(lead);
        }
    }

    block_code d_code;
    block_check d_check;
    int d_fixed;
    std::vector<rival> d_listed;
    double d_own = 1; ///< with the blocks that differ only in their padding
    double d_all = 0, d_passing = 0;
    double d_nearest = 0, d_nearest_passing = 0; ///< counts
};

} // namespace

double wrong_odds(const std::vector<block_list>& blocks, const std::vector<size_t>& ranks,
                  const frame_info& info)
{
    const frame_format& format = info.format;
    const std::vector<nibble_syndromes> syndromes = crc_syndromes(format, info.payload_bytes);
    // The odds of errors in one block, in several, and of those that are known to pass.
    double in_one = 0, in_several = 0, passing = 0;
    std::optional<block_rivals> before;
    for (size_t block = 0, nibble = 0; block < blocks.size(); block++) {
        const block_code code = block == 0 ? first_block(format) : later_block(format);
        block_rivals rivals(code, {syndromes, nibble, code.rows},
                            block == 0 ? header_nibbles(format) : 0);
        rivals.weigh(blocks[block], blocks[block][ranks[block]], format.crc);
        passing += rivals.passing() + (before ? rivals.hidden_by(*before) : 0);
        in_several += (in_one + in_several) * rivals.all();
        in_one += rivals.all();
        before = std::move(rivals);
        nibble += code.rows;
    }
    // Another header would make another frame of the same symbols.
    const double other_header = blocks[0].other_headers.value_or(0) *
                                std::exp(blocks[0][ranks[0]].cost - blocks[0][0].cost);
    return format.crc ? passing + crc_chance_pass * (in_several + other_header)
                      : in_one + in_several + other_header;
}

} // namespace gr::lora_dts
