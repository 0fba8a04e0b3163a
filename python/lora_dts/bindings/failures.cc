// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/failures.h"

#include <pybind11/pybind11.h>

namespace py = pybind11;
using namespace gr::lora_dts;

void bind_failures(py::module_& m)
{
    m.def("_watch_for_failures", &watch_for_failures);
    // As bytes, empty for none: a cause can hold a file's name, which need not be UTF-8.
    m.def("_first_failure", [] { return py::bytes(first_failure().value_or("")); });
}
