// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/acquisition.h"

namespace gr::lora_dts {

/// If a strong ridge gave no place with clear downchirps, adds a rough one from its downchirps
/// alone. Something may have jumped between them and the ridge, which may be only a piece of a
/// preamble.
void add_anchored_place(const sample_view& view, const search_space& space, const ridge& found,
                        std::vector<acquisition>& places);

} // namespace gr::lora_dts
