// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "convert.h"

#include <gnuradio/lora_dts/encoder.h>
#include <gnuradio/lora_dts/midamble_inserter.h>
#include <gnuradio/lora_dts/modulator.h>

#include <algorithm>

using namespace gr::lora_dts;
using namespace py::literals;

namespace {

frame_format encoder_format(const frame_format& format, const py::dict& keywords)
{
    if (keywords.contains("midamble_interval"))
        throw py::type_error("midamble_interval is a setting of the Midamble Inserter");
    return with_keywords(format, keywords);
}

/// A PDU may hold any key, but a misspelt keyword is a mistake.
settings frame_overrides(const py::dict& keywords)
{
    settings overrides = to_settings(keywords);
    const settings format = settings_of({});
    for (const auto& [key, value] : overrides)
        if (format.count(key) == 0 && std::count(burst_keys.begin(), burst_keys.end(), key) == 0)
            throw py::type_error("a frame has no setting named '" + key + "'");
    return overrides;
}

void send(encoder& self, const py::object& payload, const py::kwargs& keywords)
{
    const std::vector<uint8_t> bytes = to_payload(payload);
    const settings overrides = frame_overrides(keywords);
    const auto queued = [&] {
        const py::gil_scoped_release unlocked;
        return self.send(bytes, overrides, 0.05);
    };
    while (!queued())
        if (PyErr_CheckSignals() != 0) // Ctrl-C
            throw py::error_already_set();
}

void bind_encoder(py::module_& m)
{
    block_class<encoder> block(m, "encoder",
                               "Payloads to symbols. Takes the keywords of core.FrameFormat but "
                               "midamble_interval, and has a set_ method for each.");
    block
        .def(py::init([](const py::object& sf, const py::object& bw_hz, const py::kwargs& others) {
                 return encoder::make(
                     encoder_format({}, py::dict("sf"_a = sf, "bw_hz"_a = bw_hz, **others)));
             }),
             "sf"_a = 7, "bw_hz"_a = 125e3)
        .def("format", &encoder::format)
        .def(
            "configure",
            [](encoder& self, const py::kwargs& changes) {
                self.set_format(encoder_format(self.format(), changes));
            },
            "Changes settings for the frames that are handed over from now on.")
        .def("send", &send, "payload"_a,
             "Queues a frame; keywords override the settings for it. While the flowgraph runs, "
             "this waits when the queue is full.")
        .def("finish", &encoder::finish, "Ends the stream once the queued frames are out.");
    for (const auto& field : settings_of({})) {
        const std::string key = field.first;
        if (key != "midamble_interval")
            block.def(("set_" + key).c_str(), [key](encoder& self, const py::object& value) {
                self.set_format(
                    with_keywords(self.format(), py::dict(py::arg(key.c_str()) = value)));
            });
    }
}

} // namespace

void bind_transmit_blocks(py::module_& m)
{
    bind_encoder(m);

    block_class<midamble_inserter>(m, "midamble_inserter",
                                   "A pilot upchirp after every `interval` symbols; 0 for none.")
        .def(py::init(&midamble_inserter::make), "interval"_a = 0)
        .def("interval", &midamble_inserter::interval)
        .def("set_interval", &midamble_inserter::set_interval, "interval"_a);

    block_class<modulator>(m, "modulator",
                           "Symbols to tagged bursts. The Encoder's tags give each frame's format.")
        .def(py::init(&modulator::make), "sample_rate"_a, "offset_hz"_a = 0.0, "amplitude"_a = 1.0,
             "gap_s"_a = 0.0, "continuous"_a = false)
        .def("set_offset_hz", &modulator::set_offset_hz, "offset_hz"_a)
        .def("set_amplitude", &modulator::set_amplitude, "amplitude"_a)
        .def("set_gap_s", &modulator::set_gap_s, "gap_s"_a)
        .def("set_freq_hz", &modulator::set_freq_hz, "freq_hz"_a,
             "The channel's radio frequency, or None. It only goes into the lora_signal tag.")
        .def("set_uplink", &modulator::set_uplink, "trajectory"_a, "freq_hz"_a,
             "Undoes in advance what the trajectory does to each burst. None turns this off.")
        .def(
            "check",
            [](const modulator& self, const py::kwargs& frame) {
                self.check(frame_overrides(frame));
            },
            "Raises ValueError if a frame with these settings would be dropped.");
}
