// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/detector.h>

#include <variant>

namespace gr::lora_dts {

/// What to listen for, and how to receive it. `setting_table` explains each field.
struct LORA_DTS_API receiver_settings : detector_settings {
    receiver_settings() = default;
    receiver_settings(const detector_settings& listening) : detector_settings(listening) {}

    int fft_padding = 8;
    bool cancel = true;
    std::optional<double> cancel_delay_s;
    bool live = false;
    double max_wrong_chance = default_max_wrong_chance;

    /// Throws std::invalid_argument that names the setting and its range.
    void validate() const;
    /// cancel_delay_s, or its default.
    double longest_delay_s() const;
};

/// The one declaration of a receiver's setting. Its check, its Python keyword and setter, its
/// option of `lora-dts rx`, its field in Companion and its line in the manual all come from this.
struct setting_declaration {
    template <typename T>
    using member = T receiver_settings::*;
    /// With none, it is not a field of the settings but an argument beside them.
    using field = std::variant<std::monostate, member<bool>, member<int>, member<double>,
                               member<std::optional<bool>>, member<std::optional<int>>,
                               member<std::optional<double>>, member<std::vector<int>>>;

    const char* name;
    field where;
    const char* label;
    const char* group; ///< "", "Frame", "Search", "Cancellation" or "Delivery"
    bool detector;     ///< the Frame Detector has it too
    const char* unit;
    double low; ///< with `high`, the range of a number; other settings may narrow it
    double high;
    const char* unset; ///< what leaving it empty means, if it may be
    const char* help;
};

/// In the order of the Receiver's arguments, so a new one goes at the end.
LORA_DTS_API const std::vector<setting_declaration>& setting_table();

} // namespace gr::lora_dts
