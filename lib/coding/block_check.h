// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/framing.h"

#include <algorithm>

namespace gr::lora_dts {

/// What the CRC makes of a change to the data words of one block.
class block_check
{
public:
    /// The block has `rows` of the frame's nibbles from `first` on. Those past the last are
    /// padding.
    block_check(const std::vector<nibble_syndromes>& frame, size_t first, int rows)
        : d_used(std::min(static_cast<int>(frame.size() - first), rows))
    {
        std::copy_n(frame.data() + first, d_used, d_syndromes.begin());
    }

    /// Of a frame's last block, which must not be its first too.
    static block_check of_last(const frame_format& format, int payload_bytes)
    {
        const int rows = later_block(format).rows;
        const int before =
            first_block(format).rows + rows * (later_block_count(format, payload_bytes) - 1);
        return {crc_syndromes(format, payload_bytes), static_cast<size_t>(before), rows};
    }

    /// The rows that are not padding.
    int used_rows() const { return d_used; }
    bool is_padding(unsigned rows) const { return (rows & used_mask()) == 0; }
    bool is_padding(const block_words& change) const
    {
        return is_padding(change[0] | change[1] | change[2] | change[3]);
    }

    /// The CRC misses a change whose syndrome is 0.
    unsigned syndrome(const block_words& change) const
    {
        unsigned sum = 0;
        for (size_t word = 0; word < change.size(); word++)
            for (unsigned rows = change[word] & used_mask(); rows; rows &= rows - 1)
                sum ^= d_syndromes[__builtin_ctz(rows)][word];
        return sum;
    }
    /// Of a change to one row, in each of the `words` whose bit is set.
    unsigned syndrome(int row, unsigned words) const
    {
        return block_code::combine(d_syndromes[row], words);
    }

private:
    unsigned used_mask() const { return (1U << d_used) - 1; }

    int d_used;
    std::array<nibble_syndromes, max_sf> d_syndromes{};
};

} // namespace gr::lora_dts
