// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/block_code.h"

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

namespace gr::lora_dts {

struct block_candidate {
    block_words words;
    float cost; ///< log likelihood below that of the best symbols taken one by one
};

/// The most likely blocks, best first. Never empty.
struct block_list : std::vector<block_candidate> {
    /// About how likely all other blocks are together, over the first.
    double unlisted = 0;
    /// The part of that which differs from the first in more than the fewest symbols.
    double unlisted_far = 0;
    /// Of each value that the code allows, position by position. Kept only if the block is in
    /// doubt.
    std::shared_ptr<const std::vector<float>> likelihoods;
    /// Once a first block's list is held to one header: the same for those with another.
    std::optional<double> other_headers;
};

inline constexpr size_t list_size = 8;

/// The chance that the first of a list is right.
double confidence(const block_list& list);

/// Finds the most likely whole blocks from the likelihoods of their symbols.
///
/// Any four independent symbols of a block fix the others, so it tries the best few values of each
/// such four. That is about 1 dB better than decoding each row from bit likelihoods.
class block_decoder
{
public:
    /// Takes the 2^SF likelihoods of one symbol. If `coarse`, a reduced-rate value takes the best
    /// of the four bins that round to it.
    void set_symbol(const block_code& code, int position, const float* likelihoods, bool coarse);

    /// The best value of a symbol taken by itself, and the chance that it is right.
    int best_symbol(int position) const { return d_symbols[position].best * d_code.step(); }
    float certainty(int position) const { return 1 / d_symbols[position].mass; }

    /// Call once every position is set.
    block_list decode();

private:
    /// A value for each of a block's positions.
    using values = uint16_t __attribute__((vector_size(16)));

    struct option {
        float cost;
        /// What its word would be sent as at each position. XOR of words is XOR of these.
        values elsewhere;
    };
    struct symbol {
        std::vector<float> likelihoods; ///< one for each value that the code allows
        float top = 0;
        float mass = 1; ///< the sum of the likelihoods, over the best
        int best = 0;
        std::vector<option> options; ///< cheapest first
    };
    struct basis;

    static const std::vector<basis>& bases(int cr);
    void list_options(int position, float max_cost, size_t count);
    void search(const basis& from, int budget);
    values everywhere(int value, int position) const;
    void consider(const basis& from, values block, float cost);
    void weigh_unlisted();
    void insert(values block, float cost);

    block_code d_code{};
    std::array<symbol, 8> d_symbols;
    std::vector<std::pair<float, uint16_t>> d_above; ///< scratch: costs and values
    block_list d_list;
    float d_bound = 0;
};

} // namespace gr::lora_dts
