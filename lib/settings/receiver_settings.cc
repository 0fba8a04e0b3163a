// SPDX-License-Identifier: GPL-3.0-or-later
#include "settings/ranges.h"

#include "dsp/check.h"

#include <algorithm>

namespace gr::lora_dts {
namespace {

// Near capacity a crowd comes apart over some ten lengths of a short frame.
constexpr double default_delay_symbols = 512;
constexpr double min_default_delay_s = 1;     // it costs next to no memory
constexpr double max_delay_samples = 1 << 25; // 256 MB

void check(const setting_declaration& setting, double value)
{
    if (setting.low < setting.high)
        check_range(setting.name, value, setting.low, setting.high);
}

template <typename T>
void check(const setting_declaration& setting, const std::optional<T>& value)
{
    if (value)
        check(setting, *value);
}

void check(const setting_declaration& setting, const std::vector<int>& values)
{
    for (const int value : values)
        check(setting, value);
}

} // namespace

void check_declared_ranges(const receiver_settings& given)
{
    receiver_settings settings = given;
    if (settings.finds_length())
        settings.implicit_bytes = 0;
    for (const setting_declaration& setting : setting_table())
        std::visit(
            [&](auto member) {
                if constexpr (!std::is_same_v<decltype(member), std::monostate>)
                    check(setting, settings.*member);
            },
            setting.where);
}

void receiver_settings::validate() const
{
    detector_settings::validate();
    if (cancel_delay_s)
        check_range("cancel_delay_s", *cancel_delay_s, 0,
                    max_delay_samples / (bw_hz * oversampling()));
    check_declared_ranges(*this);
}

double receiver_settings::longest_delay_s() const
{
    const double symbol_s = format(*std::max_element(sfs.begin(), sfs.end()), false).symbol_s();
    const double most_s = max_delay_samples / (bw_hz * oversampling());
    return cancel_delay_s.value_or(
        std::min(std::max(default_delay_symbols * symbol_s, min_default_delay_s), most_s));
}

} // namespace gr::lora_dts
