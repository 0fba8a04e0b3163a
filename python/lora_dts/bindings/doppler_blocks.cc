// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "channel_keywords.h"

#include <gnuradio/lora_dts/doppler_channel.h>
#include <gnuradio/lora_dts/doppler_correction.h>

using namespace gr::lora_dts;
using namespace py::literals;

void bind_doppler_blocks(py::module_& m)
{
    block_class<doppler_channel> link(
        m, "doppler_channel",
        "core.Channel as a block, with a set_ method for each setting but sample_rate and seed.");
    def_channel_constructor(link, &doppler_channel::make);
    link.def(
            "configure",
            [](doppler_channel& self, const py::kwargs& changes) {
                const py::object start = changes.attr("pop")("start_s", py::none());
                channel_config next = with_keywords(self.config(), changes);
                if (!start.is_none()) {
                    next.start_s = py::float_(start);
                    next.validate(); // before anything has changed
                }
                self.configure(next);
                if (!start.is_none())
                    self.seek(next.start_s);
            },
            "Changes several settings at once, with no jump in timing or phase.")
        .def("set_start_s", &doppler_channel::seek, "start_s"_a,
             "Moves to this time on the trajectory, and runs on from there.")
        .def("set_horizons", &doppler_channel::set_horizons, "rise_and_set_s"_a,
             "Blocks the signal outside these two times of the trajectory. None never does.")
        .def(
            "state", [](const doppler_channel& self) { return to_dict(self.state()); },
            "The truth at the newest sample.");
    for (const char* key : {"freq_hz", "trajectory", "stretch", "carrier_shift", "clock_ppm",
                            "extra_shift_hz", "drift_hz_s", "offset_hz", "bw_hz", "path_loss",
                            "snr_db", "esn0_db", "sf", "signal_power", "precompensate"})
        link.def(("set_" + std::string(key)).c_str(),
                 [key](doppler_channel& self, const py::object& value) {
                     self.configure(with_keywords(self.config(), py::dict(py::arg(key) = value)));
                 });

    py::class_<doppler_correction, gr::sync_block, gr::block, gr::basic_block,
               doppler_correction::sptr>(
        m, "doppler_correction",
        "Removes predicted Doppler: a table of Unix seconds and Hz, or live readings.")
        .def(py::init(&doppler_correction::make), "sample_rate"_a,
             "times_s"_a = std::vector<double>(), "doppler_hz"_a = std::vector<double>(),
             "start_time"_a = py::none(), "max_jerk_hz_s2"_a = 5.0)
        .def("set_table", &doppler_correction::set_table, "times_s"_a, "doppler_hz"_a)
        .def("set_doppler_hz", &doppler_correction::set_doppler_hz, "doppler_hz"_a,
             "A live reading, which the correction follows smoothly.")
        .def("doppler_hz", &doppler_correction::doppler_hz,
             "What is being removed from the newest samples.")
        .def("unix_s", &doppler_correction::unix_s, "The time of the newest samples, if known.");
}
