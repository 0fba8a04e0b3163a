// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/block_decoder.h"

#include "dsp/kernels.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace gr::lora_dts {
namespace {

constexpr float list_depth = 8; // runners-up less likely than e^-8 times the best are of no use
constexpr double negligible_odds = 1e-9; // of a block's rivals: it is not in doubt
// A symbol that costs more than this is found through the other symbols or not at all.
constexpr float max_option_cost = 14;
// The search takes values of ranks a, b, c, d while their product is within this budget. Longer
// codes have many more sets of four, so each set needs less depth.
constexpr int rank_budget[] = {0, 32, 24, 16, 12};
// Some basis holds a block's cheapest symbols, and they cost at most this share of the whole.
constexpr float basis_share[] = {0, 0.8F, 0.8F, 0.65F, 0.65F};

/// The sum of exp(x - top), with exp(y) taken as (1 + y/256)^256.
LORA_DTS_VECTORISED float sum_exp(const float* x, int n, float top)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < n; i++) {
        float y = 1 + (x[i] - top) / 256;
        y = y > 0.8F ? y : 0; // keeps the powers clear of denormals
        y *= y, y *= y, y *= y, y *= y, y *= y, y *= y, y *= y;
        sum += y * y;
    }
    return sum;
}

} // namespace

/// Four positions whose words fix a block, and how to get the rest from them.
struct block_decoder::basis {
    std::array<int, 4> positions;
    std::array<values, 4>
        masks; ///< for each of them, all ones at the positions that its word is in
    std::vector<int> others;
};

const std::vector<block_decoder::basis>& block_decoder::bases(int cr)
{
    static const auto all = [] {
        std::array<std::vector<basis>, 5> by_rate;
        for (int rate = 1; rate <= 4; rate++) {
            const block_code code{4, 4, rate};
            for (unsigned set = 0; set < 1U << code.symbols(); set++) {
                if (__builtin_popcount(set) != 4)
                    continue;
                basis next{};
                block_words rows{};
                for (int position = 0, taken = 0; position < code.symbols(); position++) {
                    if (set >> position & 1) {
                        rows[taken] = static_cast<uint16_t>(code.mask(position));
                        next.positions[taken++] = position;
                    } else {
                        next.others.push_back(position);
                    }
                }
                bool independent = true;
                for (unsigned mask = 1; mask < 16; mask++) {
                    const unsigned sum = block_code::combine(rows, mask);
                    independent = independent && sum != 0;
                    for (int position = 0; position < code.symbols(); position++)
                        for (int i = 0; i < 4; i++)
                            if (sum == code.mask(position) && (mask >> i & 1))
                                next.masks[i][position] = 0xFFFF;
                }
                if (independent)
                    by_rate[rate].push_back(next);
            }
        }
        return by_rate;
    }();
    return all[cr];
}

double confidence(const block_list& list)
{
    double sum = list.unlisted;
    for (const block_candidate& candidate : list)
        sum += std::exp(list[0].cost - candidate.cost);
    return 1 / sum;
}

void block_decoder::set_symbol(const block_code& code, int position, const float* likelihoods,
                               bool coarse)
{
    d_code = code;
    symbol& s = d_symbols[position];
    const int n = 1 << code.sf;
    if (code.step() == 1) {
        s.likelihoods.assign(likelihoods, likelihoods + n);
    } else {
        s.likelihoods.resize(n / 4);
        for (int bin = 0; bin < n; bin += 4)
            s.likelihoods[bin / 4] =
                coarse
                    ? std::max({likelihoods[(bin - 2) & (n - 1)], likelihoods[(bin - 1) & (n - 1)],
                                likelihoods[bin], likelihoods[bin + 1]})
                    : likelihoods[bin];
    }
    s.best = static_cast<int>(index_of_largest(s.likelihoods.data(), s.likelihoods.size()));
    s.top = s.likelihoods[s.best];
    s.mass = sum_exp(s.likelihoods.data(), static_cast<int>(s.likelihoods.size()), s.top);
}

/// Of all ways to change enough of the first block's symbols, one in 2^(parity bits) is a block.
void block_decoder::weigh_unlisted()
{
    std::array<double, 9> by_changed{1};
    for (int position = 0; position < d_code.symbols(); position++) {
        const symbol& s = d_symbols[position];
        const float cost =
            s.top - s.likelihoods[d_code.symbol(d_list[0].words, position) / d_code.step()];
        constexpr float hopeless = 40; // it keeps the product finite
        const double others = std::max(s.mass * std::exp(std::min(cost, hopeless)) - 1.0, 0.0);
        for (int changed = position + 1; changed > 0; changed--)
            by_changed[changed] += by_changed[changed - 1] * others;
    }
    const double* const nearest = &by_changed[d_code.distance()];
    const double valid = std::ldexp(1, -d_code.rows * d_code.cr);
    double near = valid * *nearest;
    double far = valid * std::accumulate(nearest + 1, by_changed.cend(), 0.0);
    for (size_t rank = 1; rank < d_list.size(); rank++)
        (d_code.are_nearest(d_list[0].words, d_list[rank].words) ? near : far) -=
            std::exp(d_list[0].cost - d_list[rank].cost);
    d_list.unlisted_far = std::max(far, 0.0);
    d_list.unlisted = std::max(near, 0.0) + d_list.unlisted_far;

    d_list.likelihoods.reset();
    if (std::ldexp(*nearest, d_code.rows * (1 - d_code.distance())) + far > negligible_odds) {
        const auto kept = std::make_shared<std::vector<float>>();
        kept->reserve(static_cast<size_t>(d_code.symbols()) << d_code.rows);
        for (int position = 0; position < d_code.symbols(); position++)
            kept->insert(kept->end(), d_symbols[position].likelihoods.begin(),
                         d_symbols[position].likelihoods.end());
        d_list.likelihoods = kept;
    }
}

block_decoder::values block_decoder::everywhere(int value, int position) const
{
    const unsigned word = d_code.to_word(value * d_code.step(), position);
    values sent{};
    for (int other = 0; other < d_code.symbols(); other++)
        sent[other] = static_cast<uint16_t>(d_code.rotate_right(word, d_code.turn(other)));
    for (const int shift : {1, 2, 4, 8}) // as in block_code::to_symbol
        sent ^= sent >> shift;
    return sent;
}

void block_decoder::list_options(int position, float max_cost, size_t count)
{
    symbol& s = d_symbols[position];
    d_above.clear();
    for_each_above(s.likelihoods.data(), s.likelihoods.size(), s.top - max_cost,
                   [&](int value) { d_above.emplace_back(s.top - s.likelihoods[value], value); });
    const auto last = d_above.begin() + static_cast<long>(std::min(count, d_above.size()));
    const auto cheaper = [](const auto& a, const auto& b) { return a.first < b.first; };
    std::nth_element(d_above.begin(), last, d_above.end(), cheaper);
    std::sort(d_above.begin(), last, cheaper);
    s.options.clear();
    for (auto next = d_above.begin(); next != last; ++next)
        s.options.push_back({next->first, everywhere(next->second, position)});
}

inline void block_decoder::consider(const basis& from, values block, float cost)
{
    for (const int position : from.others) {
        const symbol& s = d_symbols[position];
        cost += s.top - s.likelihoods[block[position]];
        if (cost > d_bound)
            return;
    }
    insert(block, cost);
}

void block_decoder::insert(values block, float cost)
{
    block_candidate next{{}, cost};
    for (int i = 0; i < 4; i++)
        next.words[i] = d_code.to_word(block[i] * d_code.step(), i);
    // The first word settles most, and comparing whole arrays calls memcmp.
    for (const block_candidate& known : d_list)
        if (known.words[0] == next.words[0] && known.words == next.words)
            return;

    const auto dearer = [&](const block_candidate& other) { return other.cost > cost; };
    d_list.insert(std::find_if(d_list.begin(), d_list.end(), dearer), next);
    d_bound = d_list[0].cost + list_depth;
    while (d_list.size() > list_size || d_list.back().cost > d_bound)
        d_list.pop_back();
    if (d_list.size() == list_size)
        d_bound = d_list.back().cost;
}

void block_decoder::search(const basis& from, int budget)
{
    const float share = basis_share[d_code.cr];
    // Calls next(block, cost, budget left) for each option of the basis's symbol `depth`.
    const auto branch = [&](int depth, values block, float cost, int left, auto next) {
        const std::vector<option>& options = d_symbols[from.positions[depth]].options;
        const int count = std::min(left, static_cast<int>(options.size()));
        for (int rank = 0; rank < count && cost + options[rank].cost <= share * d_bound; rank++)
            next(block ^ (options[rank].elsewhere & from.masks[depth]), cost + options[rank].cost,
                 left / (rank + 1));
    };
    branch(0, values{}, 0, budget, [&](values one, float one_cost, int one_left) {
        branch(1, one, one_cost, one_left, [&](values two, float two_cost, int two_left) {
            branch(2, two, two_cost, two_left, [&](values three, float three_cost, int three_left) {
                branch(3, three, three_cost, three_left,
                       [&](values block, float cost, int) { consider(from, block, cost); });
            });
        });
    });
}

block_list block_decoder::decode()
{
    d_list.clear();
    d_bound = std::numeric_limits<float>::infinity();
    // The best values alone give a bound that usually leaves the full search nothing to do.
    std::array<values, 8> best{};
    for (int position = 0; position < d_code.symbols(); position++)
        best[position] = everywhere(d_symbols[position].best, position);
    for (const basis& from : bases(d_code.cr)) {
        values block{};
        for (int i = 0; i < 4; i++)
            block ^= best[from.positions[i]] & from.masks[i];
        consider(from, block, 0);
        if (d_list[0].cost < list_depth)
            break;
    }
    int doubtful = 0;
    for (int position = 0; position < d_code.symbols(); position++) {
        list_options(position, std::min(basis_share[d_code.cr] * d_bound, max_option_cost),
                     rank_budget[d_code.cr]);
        doubtful += d_symbols[position].options.size() > 1;
    }
    if (doubtful > 0 || d_list[0].cost > 0)
        for (const basis& from : bases(d_code.cr))
            search(from, rank_budget[d_code.cr]);
    weigh_unlisted();
    return d_list;
}

} // namespace gr::lora_dts
