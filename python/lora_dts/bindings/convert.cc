// SPDX-License-Identifier: GPL-3.0-or-later
#include "convert.h"

#include <cmath>

namespace gr::lora_dts {
namespace {

setting_value to_setting(const std::string& key, py::handle value)
{
    if (value.is_none())
        return {};
    if (py::isinstance<py::bool_>(value))
        return value.cast<bool>();
    if (py::isinstance<py::str>(value))
        return to_text(value);
    try {
        return value.cast<double>();
    } catch (const py::cast_error&) {
        throw py::value_error(key + " cannot be " + std::string(py::repr(value)));
    }
}

} // namespace

std::string to_text(const py::handle& text)
{
    return py::bytes(text.attr("encode")("utf-8", "backslashreplace"));
}

std::vector<uint8_t> to_payload(const py::object& payload)
{
    if (py::isinstance<py::str>(payload) || !py::isinstance<py::iterable>(payload))
        throw py::type_error("payload must be bytes: encode text, and read hex with bytes.fromhex");
    // By way of a list, since bytes() would take the raw memory of an array of wider numbers.
    const std::string bytes =
        py::module_::import("builtins").attr("bytes")(py::list(payload)).cast<py::bytes>();
    return {bytes.begin(), bytes.end()};
}

settings to_settings(const py::dict& keywords)
{
    settings values;
    for (const auto& [name, value] : keywords) {
        const auto key = to_text(name);
        values[key] = to_setting(key, value);
    }
    return values;
}

py::dict to_keywords(const settings& values)
{
    py::dict keywords;
    for (const auto& [key, value] : values) {
        const auto* number = std::get_if<double>(&value);
        const bool whole = number && key != "bw_hz" && *number == std::floor(*number);
        keywords[py::str(key)] = whole ? py::cast(std::llround(*number)) : py::cast(value);
    }
    return keywords;
}

frame_format with_keywords(const frame_format& format, const py::dict& keywords)
{
    const settings changes = to_settings(keywords), known = settings_of(format);
    for (const auto& change : changes)
        if (known.count(change.first) == 0)
            throw py::type_error("a frame has no setting named '" + change.first + "'");
    return with_settings(format, changes);
}

} // namespace gr::lora_dts
