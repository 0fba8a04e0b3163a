// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "receive_convert.h"

#include <gnuradio/lora_dts/decoder.h>
#include <gnuradio/lora_dts/demodulator.h>
#include <gnuradio/lora_dts/doppler_compensator.h>
#include <gnuradio/lora_dts/frame_detector.h>
#include <gnuradio/lora_dts/frame_receiver.h>

using namespace gr::lora_dts;
using namespace py::literals;

void bind_receive_blocks(py::module_& m)
{
    // receiver.py gives these two their keywords.
    block_class<frame_detector>(m, "_frame_detector")
        .def(py::init([](const receiver_settings& settings, std::optional<double> start_time) {
                 return frame_detector::make(settings, start_time);
             }),
             "settings"_a, "start_time"_a)
        .def(
            "_configure",
            [](frame_detector& self, const receiver_settings& settings) {
                self.configure(settings);
            },
            py::call_guard<py::gil_scoped_release>())
        .def(
            "statistics", [](const frame_detector& self) { return to_dict(self.statistics()); },
            "Counts of samples, preambles and frames so far.");

    block_class<frame_receiver>(m, "_frame_receiver")
        .def(py::init([](const receiver_settings& settings, const py::object& choice,
                         std::optional<double> start_time) {
            return frame_receiver::make(settings, to_estimator(choice, settings.fft_padding),
                                        start_time);
        }))
        .def_static("make_publisher", &frame_receiver::make_publisher)
        .def("configure", &frame_receiver::configure, py::call_guard<py::gil_scoped_release>())
        .def("use", [](frame_receiver& self, const py::object& choice,
                       int fft_padding) { self.use(to_estimator(choice, fft_padding)); })
        .def("statistics", [](const frame_receiver& self) { return to_dict(self.statistics()); });

    block_class<doppler_compensator>(m, "doppler_compensator",
                                     "Estimates each frame's Doppler and removes it.")
        .def(py::init([](const py::object& choice, int fft_padding) {
                 auto block = doppler_compensator::make(to_estimator(choice, fft_padding));
                 block->expect_pilots(downchirps_for(choice), midamble_interval_for(choice, 12));
                 return block;
             }),
             "estimator"_a = "tracking", "fft_padding"_a = 8)
        .def(
            "set_estimator",
            [](doppler_compensator& self, const py::object& choice, int fft_padding) {
                self.use(to_estimator(choice, fft_padding));
                self.expect_pilots(downchirps_for(choice), midamble_interval_for(choice, 12));
            },
            "estimator"_a, "fft_padding"_a = 8);

    block_class<demodulator>(m, "demodulator", "Turns chirps into symbols with their likelihoods.")
        .def(py::init(&demodulator::make));

    block_class<decoder>(m, "decoder", "Turns symbols into a payload PDU with its measurements.")
        .def(py::init(py::overload_cast<double>(&decoder::make)),
             "max_wrong_chance"_a = default_max_wrong_chance)
        .def(
            "set_frame_handler",
            [](decoder& self, const py::object& handler, bool estimates) {
                if (handler.is_none())
                    return self.set_frame_handler(nullptr);
                self.set_frame_handler(
                    [held = hold(py::function(handler)), estimates](const frame& received) {
                        const py::gil_scoped_acquire gil;
                        (*held)(to_dict(received, estimates));
                    });
            },
            "handler"_a, "estimates"_a = false,
            "Calls handler(frame) with each frame as a dict, on the block's thread. The graph "
            "waits while it runs. None removes it. With estimates, each frame also has that key.");
}
