// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_tags.h"

#include "blocks/pmt_number.h"
#include "dsp/check.h"

#include <algorithm>
#include <utility>

namespace gr::lora_dts {
namespace {

constexpr long max_frame_symbols = 1 << 20;

setting_value setting_in(const pmt::pmt_t& value)
{
    if (pmt::is_bool(value))
        return pmt::to_bool(value);
    if (pmt::is_symbol(value))
        return pmt::symbol_to_string(value);
    if (const auto number = number_in(value))
        return *number;
    const bool tuple = pmt::is_tuple(value) && pmt::length(value) == 2;
    if (tuple || pmt::is_pair(value)) {
        const auto whole = number_in(tuple ? pmt::tuple_ref(value, 0) : pmt::car(value));
        const auto fraction = number_in(tuple ? pmt::tuple_ref(value, 1) : pmt::cdr(value));
        if (whole && fraction)
            return *whole + *fraction;
    }
    return {};
}

} // namespace

const pmt::pmt_t& length_key()
{
    static const pmt::pmt_t key = pmt::intern("packet_len");
    return key;
}

const pmt::pmt_t& settings_key()
{
    static const pmt::pmt_t key = pmt::intern("frame");
    return key;
}

const pmt::pmt_t& signal_key()
{
    static const pmt::pmt_t key = pmt::intern("lora_signal");
    return key;
}

settings from_pmt(const pmt::pmt_t& dictionary)
{
    settings values;
    pmt::pmt_t rest = dictionary;
    for (; pmt::is_pair(rest) && pmt::is_pair(pmt::car(rest)); rest = pmt::cdr(rest))
        if (const pmt::pmt_t entry = pmt::car(rest); pmt::is_symbol(pmt::car(entry)))
            values.emplace(pmt::symbol_to_string(pmt::car(entry)), setting_in(pmt::cdr(entry)));
    if (!pmt::is_null(rest))
        throw std::invalid_argument("the metadata must be a dictionary");
    return values;
}

pmt::pmt_t to_pmt(const settings& values)
{
    pmt::pmt_t dictionary = pmt::make_dict();
    for (const auto& [key, value] : values) {
        pmt::pmt_t item = pmt::PMT_NIL;
        if (const auto* flag = std::get_if<bool>(&value))
            item = pmt::from_bool(*flag);
        else if (const auto* number = std::get_if<double>(&value))
            item = pmt::from_double(*number);
        else if (const auto* text = std::get_if<std::string>(&value))
            item = pmt::intern(*text);
        dictionary = pmt::dict_add(dictionary, pmt::intern(key), item);
    }
    return dictionary;
}

void frame_reader::begin(const std::vector<gr::tag_t>& tags, gr::logger& log)
{
    if (d_length > 0)
        log.warn("dropped a frame that the next one cut short");
    d_frame = {};
    d_length = 0;
    try {
        double length = 0;
        for (const gr::tag_t& tag : tags) {
            if (tag.offset == 0 && pmt::eq(tag.key, length_key()))
                length = number_in(tag.value).value_or(0);
            else if (tag.offset == 0 && pmt::eq(tag.key, settings_key()))
                d_frame.frame = from_pmt(tag.value);
        }
        check_range("packet_len", length, 1, max_frame_symbols);
        d_length = static_cast<size_t>(length);
    } catch (const std::invalid_argument& error) {
        log.warn("dropped a frame: {:s}", error.what());
    }
    d_warned = d_length == 0;
}

size_t frame_reader::read(const uint16_t* in, size_t n, const std::vector<gr::tag_t>& tags,
                          gr::logger& log)
{
    for (const gr::tag_t& tag : tags) {
        if (pmt::eq(tag.key, length_key()) && tag.offset == 0)
            begin(tags, log);
        else if (pmt::eq(tag.key, length_key()))
            n = std::min<size_t>(n, tag.offset);
    }
    if (d_length == 0) {
        if (!std::exchange(d_warned, true))
            log.warn("dropping symbols that no packet_len tag covers");
        return n;
    }
    n = std::min(n, d_length - d_frame.symbols.size());
    d_frame.symbols.insert(d_frame.symbols.end(), in, in + n);
    return n;
}

std::optional<tagged_frame> frame_reader::take()
{
    if (d_length == 0 || d_frame.symbols.size() < d_length)
        return std::nullopt;
    d_length = 0;
    return std::exchange(d_frame, {});
}

} // namespace gr::lora_dts
