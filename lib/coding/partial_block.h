// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/block_code.h"

#include <optional>

namespace gr::lora_dts {

/// A block whose symbols come one by one. One of them may be erased, and the parity then gives it.
class partial_block
{
public:
    explicit partial_block(const block_code& code) : d_code(code) {}

    const block_code& code() const { return d_code; }
    bool complete() const { return d_next >= d_code.symbols(); }
    /// Once it is complete.
    const block_words& words() const { return d_words; }

    /// What the next symbol must be, if those before it say.
    std::optional<int> required() const
    {
        if (d_next < 4 || (d_code.mask(d_next) & d_unknown))
            return std::nullopt;
        return d_code.symbol(d_words, d_next);
    }

    /// The symbol must be the required one, if there is any.
    void push(int symbol)
    {
        const unsigned mask = d_code.mask(d_next);
        const unsigned sought = d_next < 4 ? mask : mask & d_unknown;
        if (sought)
            d_words[__builtin_ctz(sought)] =
                d_code.to_word(symbol, d_next) ^ block_code::combine(d_words, mask & ~sought);
        d_unknown &= ~sought;
        d_next++;
    }

    bool can_erase() const { return !d_erased; }
    void erase()
    {
        d_unknown = d_next < 4 ? d_code.mask(d_next) : 0;
        d_erased = true;
        d_next++;
    }

private:
    block_code d_code;
    block_words d_words{};
    int d_next = 0;
    unsigned d_unknown = 0; ///< the mask of the erased data word, until it is found
    bool d_erased = false;
};

} // namespace gr::lora_dts
