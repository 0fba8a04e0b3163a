// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/sample_source.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace gr::lora_dts;

void bind_sample_source(py::module_& module)
{
    py::class_<SampleSpan>(module, "SampleSpan")
        .def(py::init<int64_t, int64_t, std::optional<double>, double, bool, double, bool>(),
             py::arg("offset_bytes") = -1, py::arg("samples") = -1, py::arg("time_s") = py::none(),
             py::arg("shift_cycles") = 0.0, py::arg("muted") = false, py::arg("gain") = 1.0,
             py::arg("swap_iq") = false);

    py::class_<sample_source, gr::sync_block, gr::block, gr::basic_block, sample_source::sptr>(
        module, "sample_source", "Streams samples from a file or a pipe.")
        .def(py::init(&sample_source::make), py::arg("descriptor"), py::arg("component"),
             py::arg("big_endian"), py::arg("spans"))
        .def(
            "read",
            [](sample_source& source, int count) -> py::object {
                py::array_t<cf32> samples(count);
                cf32* data = samples.mutable_data();
                {
                    const py::gil_scoped_release unlocked;
                    count = source.read(data, count);
                }
                if (count < 0)
                    return py::none();
                return samples[py::slice(0, count, 1)];
            },
            py::arg("count"), "Up to `count` samples, or None at the end.")
        .def("head", [](const sample_source& source) { return py::bytes(source.head()); })
        .def_readonly_static("head_limit_bytes", &sample_source::head_limit_bytes)
        .def("position", &sample_source::position)
        .def("ended", &sample_source::ended)
        .def("error", &sample_source::error);
}
