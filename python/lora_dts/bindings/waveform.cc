// SPDX-License-Identifier: GPL-3.0-or-later
#include "convert.h"

#include "dsp/check.h"

#include <gnuradio/lora_dts/coding.h>
#include <gnuradio/lora_dts/spectrum.h>
#include <gnuradio/lora_dts/waveform.h>

using namespace gr::lora_dts;
using namespace py::literals;

namespace {

/// By way of doubles, so that 65536 and 1.5 are refused and not wrapped or cut.
std::vector<uint16_t> to_symbols(const array_in<double>& values)
{
    std::vector<uint16_t> symbols;
    for (const double* value = values.data(); value < values.data() + values.size(); value++) {
        check_range("a symbol's value", *value, 0, (1 << max_sf) - 1);
        symbols.push_back(static_cast<uint16_t>(*value));
        if (symbols.back() != *value)
            throw py::value_error("a symbol's value must be a whole number");
    }
    return symbols;
}

/// As signed numbers, since differences of unsigned ones wrap without a word.
py::array_t<int32_t> from_symbols(const std::vector<uint16_t>& symbols)
{
    return to_array(std::vector<int32_t>(symbols.begin(), symbols.end()));
}

py::array_t<cf32> read_burst(burst& source, uint64_t n)
{
    py::array_t<cf32> samples(static_cast<py::ssize_t>(std::min(n, source.remaining())));
    cf32* out = samples.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        source.read(out, n);
    }
    return samples;
}

py::array_t<cf32> read_all(burst source) { return read_burst(source, source.size()); }

} // namespace

void bind_waveform(py::module_& core)
{
    core.def(
        "encode",
        [](const py::object& payload, const frame_format& format, const py::object& filling) {
            return from_symbols(encode(to_payload(payload), format, to_payload(filling)));
        },
        "payload"_a, "format"_a, "filling"_a = py::bytes(),
        "Data symbols for 1 to 255 bytes, as chips send them: a textbook value is one higher. The "
        "low nibbles of `filling`, then zeros, pad the last block.");

    core.def(
        "insert_midambles",
        [](const array_in<double>& symbols, int interval) {
            return from_symbols(insert_midambles(to_symbols(symbols), interval));
        },
        "symbols"_a, "interval"_a,
        "A pilot (symbol 0) after every `interval` symbols, none after the last.");

    py::class_<burst>(core, "Burst", "What `modulate` gives, a piece at a time.")
        .def(py::init([](const array_in<double>& slots, const frame_format& format,
                         double sample_rate, double offset_hz, double amplitude, double delay_s) {
                 return burst(to_symbols(slots), format,
                              {sample_rate, offset_hz, amplitude, delay_s});
             }),
             "slots"_a, "format"_a, "sample_rate"_a, "offset_hz"_a = 0.0, "amplitude"_a = 1.0,
             "delay_s"_a = 0.0)
        .def_property_readonly("size", &burst::size)
        .def_property_readonly("remaining", &burst::remaining)
        .def("read", &read_burst, "n"_a, "The next samples, up to `n` of them.");

    core.def(
        "modulate",
        [](const array_in<double>& slots, const frame_format& format, double sample_rate,
           double offset_hz, double amplitude, double delay_s) {
            return read_all(
                {to_symbols(slots), format, {sample_rate, offset_hz, amplitude, delay_s}});
        },
        "slots"_a, "format"_a, "sample_rate"_a, "offset_hz"_a = 0.0, "amplitude"_a = 1.0,
        "delay_s"_a = 0.0,
        "A frame's samples, from its data symbols and midambles. `delay_s` of silence, which need "
        "not be whole samples, goes first.");

    core.def(
        "transmit",
        [](const py::object& payload, const frame_format& format, double sample_rate,
           double offset_hz, double amplitude, double delay_s) {
            return read_all(
                {insert_midambles(encode(to_payload(payload), format), format.midamble_interval),
                 format,
                 {sample_rate, offset_hz, amplitude, delay_s}});
        },
        "payload"_a, "format"_a, "sample_rate"_a, "offset_hz"_a = 0.0, "amplitude"_a = 1.0,
        "delay_s"_a = 0.0, "`encode`, `insert_midambles` and `modulate` in one call.");

    core.def("_mean_spectrum", [](const array_in<cf32>& samples, int bins) {
        return to_array(mean_spectrum(samples.data(), samples.size(), bins));
    });
}
