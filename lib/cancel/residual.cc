// SPDX-License-Identifier: GPL-3.0-or-later
#include "cancel/residual.h"

namespace gr::lora_dts {

span residual::held() const
{
    const sample_view view = d_input.view();
    return {view.begin, std::min(view.end, static_cast<int64_t>(d_input.input_end()))};
}

float& residual::block_power(int64_t index)
{
    const int64_t first_held = d_input.view().begin / block;
    const auto stale =
        std::min<int64_t>(first_held - d_first_block, static_cast<int64_t>(d_powers.size()));
    d_powers.erase(d_powers.begin(), d_powers.begin() + stale);
    d_first_block = first_held;
    const auto place = static_cast<size_t>(index - d_first_block);
    if (place >= d_powers.size())
        d_powers.resize(place + 1, -1);
    return d_powers[place];
}

cf32* residual::change(const span& where)
{
    for (int64_t index = where.begin / block; index * block < where.end; index++)
        block_power(index) = -1;
    return d_input.samples_at(where.begin);
}

float residual::power(const span& where)
{
    const sample_view view = d_input.view();
    const span within = where & span{view.begin, view.end};
    double sum = 0;
    int count = 0;
    for (int64_t index = within.begin / block; index * block < within.end; index++, count++) {
        float& known = block_power(index);
        if (known < 0) {
            const span part = span{index * block, (index + 1) * block} & span{view.begin, view.end};
            known = energy(read(part.begin), part.size()) / static_cast<float>(block);
        }
        sum += known;
    }
    return count > 0 ? static_cast<float>(sum / count) : 0;
}

} // namespace gr::lora_dts
