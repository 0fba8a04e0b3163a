// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/radio_clock.h>
#include <gnuradio/lora_dts/radio_monitor.h>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace gr::lora_dts;
using namespace pybind11::literals;

void bind_radio_monitor(py::module_& m)
{
    py::class_<radio_monitor, gr::sync_block, gr::block, gr::basic_block, radio_monitor::sptr>
        monitor(m, "radio_monitor",
                "Follows a Soapy or UHD source: tags Unix time, keeps it right across overflows, "
                "and measures level and clipping.");

    py::class_<radio_totals>(monitor, "Totals", "Sums since the start.")
        .def_readonly("samples", &radio_totals::samples)
        .def_readonly("received", &radio_totals::received)
        .def_readonly("clipped", &radio_totals::clipped)
        .def_readonly("overflows", &radio_totals::overflows)
        .def_readonly("unreported_gaps", &radio_totals::unreported_gaps)
        .def_readonly("energy", &radio_totals::energy)
        .def_readonly("time_s", &radio_totals::time_s)
        .def_readonly("start_time", &radio_totals::start_time);

    monitor
        .def(py::init(&radio_monitor::make), "sample_rate"_a, "start_time"_a = py::none(),
             "duration_s"_a = py::none(), "timestamps"_a = true)
        .def("totals", &radio_monitor::totals)
        .def("finish", &radio_monitor::finish, "Ends the stream as a file ends.");

    // Bound so that tests can run days of a stream against a clock of their own.
    py::class_<radio_clock>(m, "_RadioClock")
        .def(py::init<double, bool>(), "sample_rate"_a, "follow_host"_a = true)
        .def("settled", &radio_clock::settled)
        .def("unreported_gaps", &radio_clock::unreported_gaps)
        .def("time_s", &radio_clock::time_s, "sample"_a)
        .def("stamp", &radio_clock::stamp, "sample"_a, "radio_s"_a)
        .def("lose_samples", &radio_clock::lose_samples)
        .def("arrive", &radio_clock::arrive, "end"_a, "host_s"_a);
}
