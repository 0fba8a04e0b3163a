// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>

namespace gr::lora_dts {

/// The four data words of a block. Bit r of word i is bit i of the block's nibble r.
using block_words = std::array<uint16_t, 4>;

/// One interleaver block: `rows` nibbles in, 4 + cr symbols out.
///
/// Every row has the same parity checks, so the block is a code over whole words: each symbol
/// carries one word, which is a data word or the XOR of some of them.
struct block_code {
    int sf;
    int rows;
    int cr;

    int symbols() const { return 4 + cr; }
    /// The fewest symbols in which two blocks differ.
    int distance() const { return cr < 2 ? 2 : cr; }
    /// Symbols are multiples of this: 4 in a reduced-rate block, else 1.
    int step() const { return 1 << (sf - rows); }

    /// Which data words are XORed to make the word at `position`.
    unsigned mask(int position) const
    {
        constexpr unsigned masks[] = {0x1, 0x2, 0x4, 0x8, 0x7, 0xE, 0xB, 0xD};
        return cr == 1 && position == 4 ? 0xF : masks[position];
    }

    /// In how many symbols one change to each of `words` shows, with another to each of `others`.
    int symbols_changed_with(unsigned words, unsigned others = 0) const
    {
        int count = 0;
        for (int position = 0; position < symbols(); position++)
            count += __builtin_parity(mask(position) & words) |
                     __builtin_parity(mask(position) & others);
        return count;
    }

    /// Whether two blocks differ in the fewest symbols.
    bool are_nearest(const block_words& a, const block_words& b) const
    {
        int count = 0;
        for (int position = 0; position < symbols(); position++)
            count += combine(a, mask(position)) != combine(b, mask(position));
        return count == distance();
    }

    static uint16_t combine(const block_words& words, unsigned mask)
    {
        unsigned word = 0;
        for (unsigned i = 0; i < 4; i++)
            word ^= (mask >> i & 1) ? words[i] : 0U;
        return static_cast<uint16_t>(word);
    }

    /// Interleaves (a rotation by the position) and reads the result as a Gray code.
    uint16_t to_symbol(unsigned word, int position) const
    {
        unsigned value = rotate_right(word, turn(position));
        for (const int shift : {1, 2, 4, 8})
            value ^= value >> shift;
        return static_cast<uint16_t>(value << (sf - rows));
    }

    uint16_t to_word(unsigned symbol, int position) const
    {
        const unsigned value = symbol >> (sf - rows);
        return static_cast<uint16_t>(rotate_right(value ^ (value >> 1), rows - turn(position)));
    }

    uint16_t symbol(const block_words& words, int position) const
    {
        return to_symbol(combine(words, mask(position)), position);
    }

    block_words pack(const uint8_t* nibbles) const
    {
        block_words words{};
        for (int row = 0; row < rows; row++)
            for (int bit = 0; bit < 4; bit++)
                words[bit] |= static_cast<uint16_t>((nibbles[row] >> bit & 1) << row);
        return words;
    }

    void unpack(const block_words& words, uint8_t* nibbles) const
    {
        for (int row = 0; row < rows; row++) {
            nibbles[row] = 0;
            for (int bit = 0; bit < 4; bit++)
                nibbles[row] |= static_cast<uint8_t>((words[bit] >> row & 1) << bit);
        }
    }

    /// The test spares the decoder's inner loop a division.
    int turn(int position) const { return position < rows ? position : position % rows; }

    unsigned rotate_right(unsigned word, int by) const
    {
        return ((word >> by) | (word << (rows - by))) & ((1U << rows) - 1);
    }
};

} // namespace gr::lora_dts
