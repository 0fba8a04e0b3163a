// SPDX-License-Identifier: GPL-3.0-or-later
#include "receive_convert.h"
#include "turn.h"

#include <gnuradio/lora_dts/receive.h>

using namespace gr::lora_dts;
using namespace py::literals;

namespace {

using release_gil = py::call_guard<py::gil_scoped_release>;

/// A view of `values` with one row for each chirp, which keeps `owner` alive.
template <typename T>
py::array_t<T> rows(const std::vector<T>& values, int chips, const py::object& owner)
{
    return py::array_t<T>({static_cast<py::ssize_t>(values.size()) / chips, py::ssize_t{chips}},
                          values.data(), owner);
}

template <typename Stage>
auto push(Stage& self, const array_in<cf32>& samples)
{
    if (samples.ndim() != 1)
        throw py::value_error("samples must be a one-dimensional complex array");
    const turn mine(&self);
    return self.push(samples.data(), samples.size());
}

class python_estimator : public carrier_estimator
{
public:
    std::vector<carrier> estimate(const aligned_frame& input) override
    {
        const py::gil_scoped_acquire gil;
        const py::function method =
            py::get_override(static_cast<const carrier_estimator*>(this), "estimate");
        if (!method)
            throw std::invalid_argument("a CarrierEstimator must define estimate(self, frame)");
        const py::object result = method(aligned_frame(input)); // a copy, since Python may keep it
        const auto table = array_in<double>::ensure(result);
        if (!table || !(table.ndim() == 1 || (table.ndim() == 2 && table.shape(1) == 2)))
            throw std::invalid_argument("estimate() must return Hz, or (Hz, Hz/s), for each slot");
        std::vector<carrier> carriers;
        for (py::ssize_t i = 0; i < table.shape(0); i++)
            carriers.push_back(table.ndim() == 1 ? carrier{table.at(i), 0}
                                                 : carrier{table.at(i, 0), table.at(i, 1)});
        return carriers;
    }
};

template <typename Frame>
py::class_<Frame> bind_frame(py::module_& core, const char* name, const char* doc)
{
    return py::class_<Frame>(core, name, doc)
        .def_property_readonly("format", [](const Frame& self) { return self.info.format; })
        .def_property_readonly("payload_bytes",
                               [](const Frame& self) { return self.info.payload_bytes; })
        .def_property_readonly("measurements",
                               [](const Frame& self) { return to_dict(describe(self.info)); });
}

template <typename Frame>
py::class_<Frame> bind_estimated_frame(py::module_& core, const char* name, const char* doc)
{
    return bind_frame<Frame>(core, name, doc)
        .def_property_readonly(
            "estimates", [](const Frame& self) { return to_dict(describe_estimates(self.info)); },
            "The estimator's carrier in each slot: arrays time_s, hz, rate_hz_s and midamble.");
}

void bind_frames(py::module_& core)
{
    bind_frame<detected_frame>(core, "DetectedFrame",
                               "One frame's samples, as the detector passes them on.")
        .def_readonly("oversampling", &detected_frame::oversampling)
        .def_property_readonly("samples", [](const py::object& self) {
            const auto& samples = self.cast<const detected_frame&>().samples;
            return py::array_t<cf32>(static_cast<py::ssize_t>(samples.size()), samples.data(),
                                     self);
        });
    bind_estimated_frame<compensated_frame>(core, "CompensatedFrame",
                                            "The data part with Doppler removed.")
        .def_property_readonly("chips", [](const py::object& self) {
            const auto& held = self.cast<const compensated_frame&>();
            return rows(held.chips, held.info.format.chips(), self);
        });
    bind_estimated_frame<soft_frame>(core, "SoftFrame", "Data symbols as log likelihoods.")
        .def_property_readonly("likelihoods",
                               [](const py::object& self) {
                                   const auto& held = self.cast<const soft_frame&>();
                                   return rows(held.likelihoods, held.info.format.chips(), self);
                               })
        .def_property_readonly(
            "symbols", [](const soft_frame& self) { return to_array(strongest_symbols(self)); },
            "The most likely value of each symbol, with no regard to the code.");
}

void bind_estimators(py::module_& core)
{
    py::class_<aligned_frame>(core, "AlignedFrame",
                              "A frame at one sample per chip, on time, shifted down by centre_hz.")
        .def_readonly("format", &aligned_frame::format)
        .def_readonly("layout", &aligned_frame::layout)
        .def_readonly("centre_hz", &aligned_frame::centre_hz)
        .def_property_readonly("downchirps",
                               [](const py::object& self) {
                                   const auto& held = self.cast<const aligned_frame&>();
                                   return rows(held.downchirps, held.layout.chips, self);
                               })
        .def_property_readonly("slots",
                               [](const py::object& self) {
                                   const auto& held = self.cast<const aligned_frame&>();
                                   return rows(held.slots, held.layout.chips, self);
                               })
        .def("downchirp_hz", &aligned_frame::downchirp_hz, "index"_a, "fft_padding"_a = 8)
        .def("midamble_hz", &aligned_frame::midamble_hz, "slot"_a, "fft_padding"_a = 8)
        .def("downchirp_s", &aligned_frame::downchirp_s, "index"_a)
        .def("slot_s", &aligned_frame::slot_s, "slot"_a);

    py::class_<estimator>(core, "Estimator", "Estimates a frame's Doppler and removes it.")
        .def(
            "compensate",
            [](estimator& self, const detected_frame& input) {
                const turn mine(&self);
                return self.compensate(input);
            },
            "frame"_a);
    py::class_<carrier_estimator, estimator, python_estimator>(
        core, "CarrierEstimator",
        "Subclass this and define estimate(self, frame). It takes an AlignedFrame and returns the "
        "carrier offset at the middle of each slot, as Hz or as (Hz, Hz/s).")
        .def(py::init<>());

    core.attr("estimator_names") = py::tuple(py::cast(estimator_names()));
    core.def("make_estimator", &make_estimator, "name"_a, "fft_padding"_a = 8);
    const char* of_either = "Of a built-in estimator's name, or of an estimator of your own.";
    core.def("default_downchirps", &downchirps_for, "estimator"_a, of_either);
    core.def("default_midamble_interval", &midamble_interval_for, "estimator"_a, "sf"_a, of_either);
}

void bind_detector(py::module_& core)
{
    py::class_<detector>(core, "Detector", "Finds frames in a stream of samples.")
        .def(py::init<const receiver_settings&>(), "settings"_a)
        .def("push", &push<detector>, "samples"_a, "The DetectedFrames that have come out.")
        .def("finish",
             [](detector& self) {
                 const turn mine(&self);
                 return self.finish();
             })
        .def("statistics", [](const detector& self) { return to_dict(self.statistics()); });

    core.def(
        "with_known_timing",
        [](const array_in<cf32>& samples, const frame_format& format, int payload_bytes,
           double max_rate_hz_s) {
            return with_known_timing({samples.data(), samples.data() + samples.size()}, format,
                                     payload_bytes, max_rate_hz_s);
        },
        "samples"_a, "format"_a, "payload_bytes"_a, "max_rate_hz_s"_a = 700.0,
        "The DetectedFrame of a receiver that is told the timing, as in the paper's model. The "
        "samples start with the preamble, at one for each chip.");
}

py::list to_dicts(const std::vector<frame>& frames, bool estimates)
{
    py::list list;
    for (const frame& each : frames)
        list.append(to_dict(each, estimates));
    return list;
}

} // namespace

void bind_receive(py::module_& core)
{
    bind_frames(core);
    bind_estimators(core);
    bind_detector(core);

    core.def("demodulate", &demodulate, "frame"_a, release_gil());
    core.def(
        "decode",
        [](const soft_frame& input, double max_wrong_chance) {
            return to_dict(describe(decode(input, max_wrong_chance)));
        },
        "frame"_a, "max_wrong_chance"_a = default_max_wrong_chance);
    core.def(
        "decode_symbols",
        [](const std::vector<uint16_t>& symbols, const frame_format& format, int payload_bytes) {
            const py::dict all = to_dict(describe(decode_symbols(symbols, format, payload_bytes)));
            return py::dict("payload"_a = all["payload"], "crc"_a = all["crc"], "cr"_a = all["cr"]);
        },
        "symbols"_a, "format"_a, "payload_bytes"_a = 0,
        "Decodes chip values with no midambles. payload_bytes is for frames with no header.");

    py::class_<receive_chain>(core, "_ReceiveChain")
        .def(py::init([](const receiver_settings& settings, const py::object& choice) {
            return std::make_unique<receive_chain>(settings,
                                                   to_estimator(choice, settings.fft_padding));
        }))
        .def(
            "push",
            [](receive_chain& self, const array_in<cf32>& samples, bool estimates) {
                return to_dicts(push(self, samples), estimates);
            },
            "samples"_a, "estimates"_a = false)
        .def(
            "finish",
            [](receive_chain& self, bool estimates) {
                std::vector<frame> frames;
                {
                    const py::gil_scoped_release release;
                    frames = self.finish();
                }
                return to_dicts(frames, estimates);
            },
            "estimates"_a = false)
        .def("statistics", [](const receive_chain& self) { return to_dict(self.statistics()); });
}
