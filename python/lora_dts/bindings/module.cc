// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/trajectory.h>

#include <pybind11/pybind11.h>

#include <string>

namespace py = pybind11;

// One function for each file in this folder.
void bind_frame_format(py::module_& core);
void bind_waveform(py::module_& core);
void bind_channel(py::module_& core);
void bind_receiver_settings(py::module_& core);
void bind_receive(py::module_& core);
void bind_trial(py::module_& core);
void bind_receive_blocks(py::module_& m);
void bind_scan(py::module_& m, py::module_& core);
void bind_transmit_blocks(py::module_& m);
void bind_doppler_blocks(py::module_& m);
void bind_radio_monitor(py::module_& m);
void bind_sample_source(py::module_& m);
void bind_hier_ports(py::module_& m);
void bind_failures(py::module_& m);

namespace {

/// Sets __all__. The package has a Python module named core, which ours must not replace.
void list_public_names(py::module_& m)
{
    py::list names;
    for (const auto& item : m.attr("__dict__").cast<py::dict>()) {
        const auto name = item.first.cast<std::string>();
        if (name.front() != '_' && name != "core")
            names.append(name);
    }
    m.attr("__all__") = names;
}

} // namespace

PYBIND11_MODULE(_native, m)
{
    py::module_::import("gnuradio.gr"); // Registers the blocks' base classes.
    m.attr("__version__") = LORA_DTS_VERSION;
    py::module_ core = m.def_submodule("core", "The signal processing, on NumPy arrays.");

    // The core comes first: blocks take its classes as arguments.
    bind_frame_format(core);
    bind_waveform(core);
    bind_channel(core);
    bind_receiver_settings(core);
    bind_receive(core);
    bind_trial(core);
    core.attr("earth_radius_m") = gr::lora_dts::earth_radius_m;

    // Blocks.
    bind_receive_blocks(m);
    bind_scan(m, core);
    bind_transmit_blocks(m);
    bind_doppler_blocks(m);
    bind_radio_monitor(m);
    bind_sample_source(m);
    bind_hier_ports(m);
    bind_failures(m);

    list_public_names(core);
    list_public_names(m);
}
