// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "track/peak_paths.h"
#include "track/preamble_track.h"

namespace gr::lora_dts {

/// A trajectory for each chirp, in the order of time, from a path's `steps` through `peaks`. The
/// downchirps and the phases at the wraps split each offset into a carrier and a delay.
std::vector<guided_chirp> fit_guide(const chirp_reader& reader, const track_model& model,
                                    const std::vector<free_peak>& peaks,
                                    const std::vector<peak_paths::step>& steps,
                                    const std::vector<free_peak>& downchirps);

} // namespace gr::lora_dts
