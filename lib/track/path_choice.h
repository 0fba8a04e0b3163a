// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "track/peak_paths.h"

namespace gr::lora_dts {

struct path_choice {
    size_t index = 0;
    double doubt = 1; ///< the chance that its payload is not the frame's
};

/// Of paths through a whole frame, the best of the likeliest payload that passes the CRC.
path_choice choose_path(const peak_paths& search, const frame_format& format, int payload_bytes);

} // namespace gr::lora_dts
