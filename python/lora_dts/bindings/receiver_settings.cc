// SPDX-License-Identifier: GPL-3.0-or-later
#include "convert.h"

#include <gnuradio/lora_dts/receiver_settings.h>

#include <pybind11/functional.h>

using namespace gr::lora_dts;
using namespace py::literals;

namespace {

/// The Python type of a field's values.
template <typename T>
py::object kind_of(const T& /*value*/)
{
    return py::type::of(py::cast(T{}));
}

template <typename T>
py::object kind_of(const std::optional<T>& /*value*/)
{
    return kind_of(T{});
}

} // namespace

void bind_receiver_settings(py::module_& core)
{
    using s = receiver_settings;
    struct shared_bank {
        std::shared_ptr<filter_bank> bank;
    };
    py::class_<shared_bank>(core, "_FilterBank").def(py::init([](double sample_rate) {
        return shared_bank{make_filter_bank(sample_rate)};
    }));

    py::class_<s> settings(core, "DetectorSettings",
                           "What to listen for. detector_settings() makes one.");
    settings.def(py::init<>())
        .def_readwrite("log", &s::log)
        .def_property_readonly("search_offset_hz", &s::search_offset_hz)
        .def_property_readonly("search_rate_hz_s", &s::search_rate_hz_s)
        .def_property_readonly("longest_delay_s", &s::longest_delay_s)
        .def("_share", [](s& self, const shared_bank& shared) { self.bank = shared.bank; })
        .def("validate", &s::validate);

    py::list table;
    const s defaults;
    for (const setting_declaration& each : setting_table()) {
        const py::dict row("name"_a = each.name, "label"_a = each.label, "group"_a = each.group,
                           "detector"_a = each.detector, "unit"_a = each.unit, "low"_a = each.low,
                           "high"_a = each.high, "unset"_a = each.unset, "help"_a = each.help);
        std::visit(
            [&](auto member) {
                if constexpr (!std::is_same_v<decltype(member), std::monostate>) {
                    const bool is_list = std::is_same_v<decltype(member), std::vector<int> s::*>;
                    const std::string field = each.name + std::string(is_list ? "s" : "");
                    settings.def_readwrite(field.c_str(), member, each.help);
                    row["field"] = field;
                    row["kind"] = kind_of(defaults.*member);
                    row["default"] = defaults.*member;
                }
            },
            each.where);
        table.append(row);
    }
    core.attr("_setting_table") = table;
}
