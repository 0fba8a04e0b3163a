// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstdint>

namespace gr::lora_dts {

/// Bounds the work that frames which never decode can cause. Retries are paid for, in samples, out
/// of what the passing stream and each decoded frame earn.
class retry_budget
{
public:
    /// `symbol` is the longest, in samples.
    explicit retry_budget(int64_t symbol) : d_most(most_symbols * symbol), d_left(d_most) {}

    void earn(int64_t samples) { d_left = std::min(d_left + yield * samples, d_most); }
    void spend(int64_t samples) { d_left -= samples; }
    bool spent() const { return d_left <= 0; }

private:
    static constexpr int64_t yield =
        16; // a crowd at capacity needs a quarter of this, and more at its peaks
    static constexpr int64_t most_symbols = 32768; // 600 short frames

    int64_t d_most;
    int64_t d_left;
};

} // namespace gr::lora_dts
