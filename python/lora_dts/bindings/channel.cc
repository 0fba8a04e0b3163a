// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_keywords.h"
#include "turn.h"

using namespace gr::lora_dts;
using namespace py::literals;

namespace gr::lora_dts {

channel_config with_keywords(channel_config config, const py::dict& changes)
{
    const py::dict left = changes.attr("copy")();
    const auto take = [&](const char* key, auto& field) {
        if (!left.contains(key))
            return false;
        const py::object value = left.attr("pop")(key);
        try {
            field = value.cast<std::decay_t<decltype(field)>>();
        } catch (const py::cast_error&) {
            throw py::value_error(key + (" cannot be " + std::string(py::repr(value))));
        }
        return true;
    };
    if (std::optional<trajectory> path; take("trajectory", path))
        config.path = path.value_or(trajectory());
    if (changes.contains("snr_db") || changes.contains("esn0_db"))
        config.snr_db = config.esn0_db = std::nullopt;
    take("snr_db", config.snr_db);
    take("esn0_db", config.esn0_db);
    take("sf", config.sf);
    take("signal_power", config.signal_power);
    take("freq_hz", config.freq_hz);
    take("stretch", config.stretch);
    take("carrier_shift", config.carrier_shift);
    take("clock_ppm", config.clock_ppm);
    take("extra_shift_hz", config.extra_shift_hz);
    take("drift_hz_s", config.drift_hz_s);
    take("offset_hz", config.offset_hz);
    take("path_loss", config.path_loss);
    take("precompensate", config.precompensate);
    take("bw_hz", config.bw_hz);
    config.bw_hz = exact_bandwidth_hz(config.bw_hz);
    if (!left.empty())
        throw py::type_error("a running channel has no setting named " +
                             std::string(py::repr(left.begin()->first)));
    return config;
}

uint64_t to_seed(const py::object& seed)
{
    try {
        return seed.cast<uint64_t>();
    } catch (const py::cast_error&) {
        throw py::value_error("seed must be a whole number from 0 to 2^64 - 1, not " +
                              std::string(py::repr(seed)));
    }
}

py::dict to_dict(const channel_state& state)
{
    return py::dict(
        "time_s"_a = state.time_s, "range_m"_a = state.range_m, "doppler_hz"_a = state.doppler_hz,
        "doppler_rate_hz_s"_a = state.doppler_rate_hz_s, "freq_offset_hz"_a = state.freq_offset_hz,
        "freq_rate_hz_s"_a = state.freq_rate_hz_s, "clock_ppm"_a = state.clock_ppm,
        "snr_db"_a = state.snr_db);
}

} // namespace gr::lora_dts

namespace {

void check_stream(const array_in<cf32>& samples)
{
    if (samples.ndim() != 1)
        throw py::value_error("samples must be a one-dimensional complex array");
}

py::array_t<cf32> pass_through(channel& self, const cf32* in, size_t n, bool finish)
{
    std::vector<cf32> out;
    {
        const turn mine(&self);
        out.reserve(n + n / 1000 + 1024);
        if (n > 0)
            self.push(in, n, out);
        if (finish)
            self.finish(out);
    }
    return to_array(std::move(out));
}

void bind_trajectory(py::module_& core)
{
    py::class_<trajectory>(core, "Trajectory",
                           "The distance between the two ends of a link against time. Methods "
                           "that take a time also take an array of times.")
        .def_static("circular", &trajectory::circular, "altitude_m"_a = 550e3,
                    "max_elevation_deg"_a = 90.0,
                    "A circular orbit over an Earth at rest. Time 0 is the closest approach.")
        .def_static("fixed", &trajectory::fixed, "shift_hz"_a, "rate_hz_s"_a, "freq_hz"_a,
                    "The motion that shifts freq_hz by shift_hz + rate_hz_s * t.")
        .def_static("table", &trajectory::table, "times_s"_a, "ranges_m"_a,
                    "A cubic spline through ranges at rising times, which may be Unix times.")
        .def("range_m", py::vectorize(&trajectory::range_m), "time_s"_a)
        .def("doppler_hz", py::vectorize(&trajectory::doppler_hz), "time_s"_a, "freq_hz"_a,
             "Positive when approaching.")
        .def("doppler_rate_hz_s", py::vectorize(&trajectory::doppler_rate_hz_s), "time_s"_a,
             "freq_hz"_a)
        .def("elevation_deg", py::vectorize(&trajectory::elevation_deg), "time_s"_a,
             "Of a circular orbit.")
        .def_property_readonly("closest_range_m", &trajectory::closest_range_m,
                               "None if there is no true range.")
        .def_property_readonly("horizon_s", &trajectory::horizon_s,
                               "Of a circular orbit, the time from closest approach to horizon.");
}

void bind_noise(py::module_& core)
{
    const auto add = [](gaussian_noise& self, std::vector<cf32> samples, double power) {
        {
            const turn mine(&self);
            self.add(samples.data(), samples.size(), power);
        }
        return to_array(std::move(samples));
    };
    py::class_<gaussian_noise>(core, "Noise",
                               "Seeded, white, circular Gaussian noise. `power` is the mean of "
                               "abs(sample)**2. Cutting the calls differently changes nothing.")
        .def(py::init([](const py::object& seed) { return gaussian_noise(to_seed(seed)); }),
             "seed"_a = 0)
        .def(
            "samples",
            [add](gaussian_noise& self, size_t n, double power) {
                return add(self, std::vector<cf32>(n), power);
            },
            "n"_a, "power"_a = 1.0)
        .def(
            "add",
            [add](gaussian_noise& self, const array_in<cf32>& samples, double power) {
                check_stream(samples);
                return add(self, {samples.data(), samples.data() + samples.size()}, power);
            },
            "samples"_a, "power"_a = 1.0, "A copy of `samples` with noise added.");
}

} // namespace

void bind_channel(py::module_& core)
{
    bind_trajectory(core);
    bind_noise(core);

    py::class_<channel> cls(core, "Channel",
                            "Delay along a trajectory, clock error, path loss and noise. Output "
                            "starts with input, and is shorter while the transmitter approaches.");
    def_channel_constructor(cls, [](const channel_config& config) { return channel(config); });
    cls.def(
           "push",
           [](channel& self, const array_in<cf32>& samples) {
               check_stream(samples);
               return pass_through(self, samples.data(), samples.size(), false);
           },
           "samples"_a, "The output that these samples complete. Up to 600 are held back.")
        .def(
            "finish",
            [](channel& self, const std::optional<array_in<cf32>>& samples) {
                if (!samples)
                    return pass_through(self, nullptr, 0, true);
                check_stream(*samples);
                return pass_through(self, samples->data(), samples->size(), true);
            },
            "samples"_a = py::none(),
            "The rest of the output. `finish(samples)` passes a whole signal in one call.")
        .def(
            "configure",
            [](channel& self, const py::kwargs& changes) {
                const channel_config changed = with_keywords(self.config(), changes);
                const turn mine(&self);
                self.configure(changed);
            },
            "Changes settings from the next output sample, with no jump in timing or phase.")
        .def(
            "seek",
            [](channel& self, double time_s) {
                const turn mine(&self);
                self.seek(time_s);
            },
            "time_s"_a, "Moves to another time on the trajectory.")
        .def(
            "state", [](const channel& self) { return to_dict(self.state(self.samples_out())); },
            "The truth at the next output sample.")
        .def("input_position", &channel::input_position, "output_sample"_a,
             "The input position that an output sample shows.")
        .def_property_readonly(
            "noise_power", [](const channel& self) { return self.config().noise_power(); },
            "The mean of abs(noise)**2, over the whole sampled band.");
}
