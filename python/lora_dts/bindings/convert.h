// SPDX-License-Identifier: GPL-3.0-or-later
// Conversions between Python's values and the library's, with errors that name the argument.
#pragma once

#include <gnuradio/lora_dts/frame_settings.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <vector>

namespace py = pybind11;

namespace gr::lora_dts {

template <typename T>
using array_in = py::array_t<T, py::array::c_style | py::array::forcecast>;

/// Hands a vector's memory to NumPy with no copy.
template <typename T>
py::array_t<T> to_array(std::vector<T>&& values)
{
    auto* kept = new std::vector<T>(std::move(values));
    const py::capsule owner(kept, [](void* p) { delete static_cast<std::vector<T>*>(p); });
    return py::array_t<T>(static_cast<py::ssize_t>(kept->size()), kept->data(), owner);
}

/// A str in UTF-8. What cannot be that, like an argument in another encoding, is escaped.
std::string to_text(const py::handle& text);

/// Takes bytes, a bytearray, a uint8 array or a list of numbers from 0 to 255.
std::vector<uint8_t> to_payload(const py::object& payload);

settings to_settings(const py::dict& keywords);
py::dict to_keywords(const settings& values);

/// with_settings for Python keywords, except that an unknown one is a TypeError.
frame_format with_keywords(const frame_format& format, const py::dict& keywords);

} // namespace gr::lora_dts
