// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/framing.h"

namespace gr::lora_dts {

/// What a change to the data words of a frame's last block does. It must not be the first too.
class last_block
{
public:
    last_block(const frame_format& format, int payload_bytes)
        : d_syndromes(crc_syndromes(format, payload_bytes))
    {
        const long before =
            first_block(format).rows +
            long{later_block(format).rows} * (later_block_count(format, payload_bytes) - 1);
        d_syndromes.erase(d_syndromes.begin(), d_syndromes.begin() + before);
    }

    /// Whether the CRC misses it.
    bool passes(const block_words& change) const
    {
        unsigned syndrome = 0;
        for (size_t word = 0; word < change.size(); word++)
            for (unsigned rows = change[word] & used_rows(); rows; rows &= rows - 1)
                syndrome ^= d_syndromes[__builtin_ctz(rows)][word];
        return syndrome == 0;
    }

    bool is_padding(const block_words& change) const
    {
        return ((change[0] | change[1] | change[2] | change[3]) & used_rows()) == 0;
    }

private:
    unsigned used_rows() const { return (1U << d_syndromes.size()) - 1; }

    std::vector<nibble_syndromes> d_syndromes; ///< of the rows that are not padding
};

} // namespace gr::lora_dts
