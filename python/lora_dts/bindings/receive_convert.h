// SPDX-License-Identifier: GPL-3.0-or-later
// Conversions that the receiver's core and its blocks share.
#pragma once

#include "convert.h"

#include <gnuradio/lora_dts/detector.h>
#include <gnuradio/lora_dts/estimator.h>
#include <gnuradio/lora_dts/report.h>

namespace gr::lora_dts {

inline py::dict to_dict(const report& keys)
{
    py::dict dict;
    for (const auto& [key, value] : keys)
        dict[key.c_str()] = value;
    return dict;
}

inline py::dict to_dict(estimate_report columns)
{
    using namespace py::literals;
    return py::dict("time_s"_a = to_array(std::move(columns.time_s)),
                    "hz"_a = to_array(std::move(columns.hz)),
                    "rate_hz_s"_a = to_array(std::move(columns.rate_hz_s)),
                    "midamble"_a = to_array(std::move(columns.midamble)).attr("astype")("bool"));
}

/// A frame's keys, and if asked the estimator's own estimate under `estimates`.
inline py::dict to_dict(const frame& received, bool estimates)
{
    py::dict dict = to_dict(describe(received));
    if (estimates)
        dict["estimates"] = to_dict(describe_estimates(received.info));
    return dict;
}

inline py::dict to_dict(const detector_statistics& counts)
{
    using namespace py::literals;
    return py::dict("samples"_a = counts.samples, "bad_samples"_a = counts.bad_samples,
                    "preambles"_a = counts.preambles, "headers_failed"_a = counts.headers_failed,
                    "filtered"_a = counts.filtered, "images"_a = counts.images,
                    "frames"_a = counts.frames, "cancelled"_a = counts.cancelled,
                    "retries"_a = counts.retries, "retries_shed"_a = counts.retries_shed,
                    "expired"_a = counts.expired);
}

/// Holds a Python object for C++ threads, which must take the GIL to let it go.
inline std::shared_ptr<py::object> hold(const py::object& object)
{
    return {new py::object(object), [](py::object* held) {
                if (!Py_IsInitialized())
                    held->release();
                std::optional<py::gil_scoped_acquire> gil;
                if (*held)
                    gil.emplace();
                delete held;
            }};
}

/// Takes an estimator's name, or an Estimator.
inline std::shared_ptr<estimator> to_estimator(const py::object& choice, int fft_padding)
{
    if (py::isinstance<py::str>(choice))
        return make_estimator(to_text(choice), fft_padding);
    if (!py::isinstance<estimator>(choice))
        throw py::value_error("estimator must be a name or a core.Estimator, not " +
                              py::repr(choice).cast<std::string>());
    // The Python half of a subclass must live as long as the C++ half is in use.
    return {hold(choice), choice.cast<estimator*>()};
}

/// One number of an estimator's frames: by its name, or from an attribute of the user's own.
template <typename ByName>
int pilots_for(const py::object& choice, const char* attribute, ByName by_name)
{
    if (py::isinstance<py::str>(choice))
        return by_name(to_text(choice));
    if (py::hasattr(choice, attribute))
        return py::int_(choice.attr(attribute));
    to_estimator(choice, 1); // It refuses what is no estimator.
    return by_name("tracking");
}

inline int downchirps_for(const py::object& choice)
{
    return pilots_for(choice, "downchirps", default_downchirps);
}

inline int midamble_interval_for(const py::object& choice, int sf)
{
    return pilots_for(choice, "midamble_interval",
                      [&](const std::string& name) { return default_midamble_interval(name, sf); });
}

} // namespace gr::lora_dts
