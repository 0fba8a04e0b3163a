// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

#include <optional>

namespace gr::lora_dts {

/// The value of any kind of real number, and nothing for any other PMT.
inline std::optional<double> number_in(const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value))
        return static_cast<double>(pmt::to_uint64(value));
    if (pmt::is_integer(value) || pmt::is_real(value))
        return pmt::to_double(value);
    return std::nullopt;
}

/// The number under a key. Any block may have set a tag, and PMT's own look-up throws on what is no
/// dictionary.
inline std::optional<double> number_at(const pmt::pmt_t& dictionary, const char* key)
{
    for (pmt::pmt_t rest = dictionary; rest && pmt::is_pair(rest); rest = pmt::cdr(rest))
        if (const pmt::pmt_t entry = pmt::car(rest);
            pmt::is_pair(entry) && pmt::eq(pmt::car(entry), pmt::intern(key)))
            return number_in(pmt::cdr(entry));
    return std::nullopt;
}

} // namespace gr::lora_dts
