// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "receive_convert.h"
#include "turn.h"

#include <gnuradio/lora_dts/frame_scanner.h>

#include "detect/footprint.h"

using namespace gr::lora_dts;
using namespace py::literals;

namespace {

py::dict all_counts(const scan_statistics& counts)
{
    return py::dict(**to_dict(counts), "receivers"_a = counts.receivers, "copies"_a = counts.copies,
                    "shed_s"_a = counts.shed_s, "shed_share"_a = counts.shed_share);
}

template <typename Work>
py::list frames_of(scanner& self, bool estimates, Work work)
{
    std::vector<frame> frames;
    {
        const turn mine(&self);
        frames = work();
    }
    py::list list;
    for (const frame& each : frames)
        list.append(to_dict(each, estimates));
    return list;
}

} // namespace

// The package `scan` gives these their keywords.
void bind_scan(py::module_& m, py::module_& core)
{
    core.attr("_unknown_length") = unknown_length;

    core.attr("_fainter_db") = fainter_db;
    py::class_<footprint>(core, "_Footprint")
        .def(py::init<int, double, bool, double, double, double, double, double>(), "sf"_a,
             "bw_hz"_a, "invert_iq"_a, "time_s"_a, "start_s"_a, "end_s"_a, "carrier_hz"_a,
             "level_dbfs"_a)
        .def("at_place_of", &footprint::at_place_of, "source"_a, "mirrored"_a)
        .def("on_line_of", &footprint::on_line_of, "source"_a, "mirrored"_a)
        .def("could_come_of", &footprint::could_come_of, "source"_a, "spur_db"_a);

    py::class_<scan_settings>(core, "_ScanSettings")
        .def(py::init<>())
        .def_readwrite("receiver", &scan_settings::receiver)
        .def_readwrite("bws_hz", &scan_settings::bws_hz)
        .def_readwrite("center_hz", &scan_settings::center_hz)
        .def_readwrite("low_hz", &scan_settings::low_hz)
        .def_readwrite("high_hz", &scan_settings::high_hz)
        .def_readwrite("channel_hz", &scan_settings::channel_hz)
        .def_readwrite("threads", &scan_settings::threads)
        .def("validate", &scan_settings::validate)
        .def("searched_bws_hz", &scan_settings::searched_bws_hz)
        .def("cost", [](const scan_settings& self) {
            const scan_cost cost = estimate_cost(self);
            return py::make_tuple(cost.cores, cost.memory_bytes);
        });

    py::class_<scanner>(core, "_Scanner")
        .def(py::init<const scan_settings&>())
        .def("push",
             [](scanner& self, const array_in<cf32>& samples, bool estimates) {
                 if (samples.ndim() != 1)
                     throw py::value_error("samples must be a one-dimensional complex array");
                 const cf32* data = samples.data();
                 const size_t count = samples.size();
                 return frames_of(self, estimates, [&] { return self.push(data, count); });
             })
        .def("finish",
             [](scanner& self, bool estimates) {
                 return frames_of(self, estimates, [&] { return self.finish(); });
             })
        .def("statistics", [](const scanner& self) { return all_counts(self.statistics()); });

    block_class<frame_scanner>(m, "_frame_scanner")
        .def(py::init(&frame_scanner::make))
        .def("configure", &frame_scanner::configure, py::call_guard<py::gil_scoped_release>())
        .def("statistics", [](const frame_scanner& self) { return all_counts(self.statistics()); });
}
