// SPDX-License-Identifier: GPL-3.0-or-later
#include "convert.h"

#include "dsp/check.h"

using namespace gr::lora_dts;
using namespace py::literals;

namespace {

py::dict keywords_of(const frame_format& format) { return to_keywords(settings_of(format)); }

void bind_format_class(py::module_& core)
{
    using value = const py::object&;
    py::class_<frame_format> format(
        core, "FrameFormat", "Everything that shapes a frame on the air, except its payload.");
    format.def(
        py::init([](value sf, value bw_hz, value cr, value crc, value implicit_header, value ldro,
                    value sync_word, value preamble, value downchirps, value midamble_interval,
                    value invert_iq, value textbook, value sx127x_sf6) {
            return with_keywords(frame_format(),
                                 py::dict("sf"_a = sf, "bw_hz"_a = bw_hz, "cr"_a = cr,
                                          "crc"_a = crc, "implicit_header"_a = implicit_header,
                                          "ldro"_a = ldro, "sync_word"_a = sync_word,
                                          "preamble"_a = preamble, "downchirps"_a = downchirps,
                                          "midamble_interval"_a = midamble_interval,
                                          "invert_iq"_a = invert_iq, "textbook"_a = textbook,
                                          "sx127x_sf6"_a = sx127x_sf6));
        }),
        "sf"_a = 7, "bw_hz"_a = 125e3, "cr"_a = "4/5", "crc"_a = true, "implicit_header"_a = false,
        "ldro"_a = "auto", "sync_word"_a = 0x12, "preamble"_a = 8, "downchirps"_a = 2,
        "midamble_interval"_a = 0, "invert_iq"_a = false, "textbook"_a = false,
        "sx127x_sf6"_a = false);

    for (const auto& field : settings_of({})) {
        const std::string key = field.first;
        format.def_property(
            key.c_str(),
            [key](const frame_format& self) -> py::object {
                return keywords_of(self)[key.c_str()];
            },
            [key](frame_format& self, value setting) {
                self = with_keywords(self, py::dict(py::arg(key.c_str()) = setting));
            });
    }
    format.def_property_readonly("chips", &frame_format::chips, "Chips in a symbol: 2**sf.")
        .def_property_readonly("symbol_s", &frame_format::symbol_s)
        .def_property_readonly("uses_ldro", &frame_format::uses_ldro,
                               "`ldro`, or the 16 ms rule where that is None.")
        .def_property_readonly("short_sf_frame", &frame_format::short_sf_frame)
        .def("keywords", &keywords_of, "The keywords that make this format.")
        .def(
            "replace",
            [](const frame_format& self, const py::kwargs& changes) {
                return with_keywords(self, changes);
            },
            "A copy with some settings changed.")
        .def(
            "__eq__",
            [](const frame_format& a, const frame_format& b) {
                return settings_of(a) == settings_of(b);
            },
            py::is_operator())
        .def("__repr__",
             [](const frame_format& self) {
                 py::list parts;
                 for (const auto& [key, setting] : keywords_of(self))
                     parts.append("{}={!r}"_s.format(key, setting));
                 return "FrameFormat({})"_s.format(", "_s.attr("join")(parts));
             })
        .def(py::pickle(&keywords_of, [](const py::dict& keywords) {
            return with_keywords(frame_format(), keywords);
        }));
}

} // namespace

void bind_frame_format(py::module_& core)
{
    bind_format_class(core);

    py::class_<frame_layout>(core, "FrameLayout",
                             "Where each part of a frame starts, in chips from the first "
                             "downchirp. A slot is a data symbol or a midamble.")
        .def(py::init([](const frame_format& format, int data_symbols) {
                 check_range("data_symbols", data_symbols, 0, 1e6);
                 return frame_layout(format, data_symbols);
             }),
             "format"_a, "data_symbols"_a)
        .def("is_midamble", &frame_layout::is_midamble, "slot"_a)
        .def("slot_of", &frame_layout::slot_of, "symbol"_a)
        .def("slot_start", &frame_layout::slot_start, "slot"_a)
        .def_readonly("chips", &frame_layout::chips)
        .def_readonly("data_symbols", &frame_layout::data_symbols)
        .def_readonly("slots", &frame_layout::slots)
        .def_readonly("partial_downchirp_chips", &frame_layout::partial_downchirp_chips)
        .def_readonly("extra_chirps", &frame_layout::extra_chirps)
        .def_readonly("start", &frame_layout::start)
        .def_readonly("data_start", &frame_layout::data_start)
        .def_property_readonly("end", &frame_layout::end);

    core.def("symbol_count", &symbol_count, "format"_a, "payload_bytes"_a,
             "Data symbols of a frame, the header's included and midambles not.");
    core.def("time_on_air_s", &time_on_air_s, "format"_a, "payload_bytes"_a);
    core.def("exact_bandwidth_hz", &exact_bandwidth_hz, "bw_hz"_a,
             "The exact bandwidth behind a data sheet's rounded one: 7.8 kHz is 7812.5 Hz.");
}
