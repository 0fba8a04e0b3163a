// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/same_frame.h"

#include "dsp/maths.h"

namespace gr::lora_dts {
namespace {

constexpr double middle_symbols = -6;                   // from the first downchirp
constexpr double max_apart_symbols = ridge::length - 1; // then they share a chirp
// Two views of one frame differ by up to this, from noise and from where their windows fall.
constexpr float amplitude_tolerance = 1.3F;

} // namespace

preamble_line line_of(const ridge& found, const search_space& space)
{
    const double start_chips = static_cast<double>(found.start) / space.oversampling;
    return {start_chips / space.chips + 1 - ridge::length / 2.0,
            found.middle_bin() - std::fmod(start_chips, space.chips), found.slope,
            found.amplitude()};
}

preamble_line line_of(int64_t origin, const sync_state& state, float amplitude,
                      const search_space& space)
{
    const double start_chips = static_cast<double>(origin) / space.oversampling;
    const sync_state middle = state.moved_to(middle_symbols);
    return {start_chips / space.chips + middle_symbols,
            middle.freq - middle.delay - std::fmod(start_chips, space.chips),
            middle.rate - middle.drift, amplitude};
}

double bins_apart(const preamble_line& seen, const preamble_line& known, int chips)
{
    return chips * wrap_cycles((seen.bin - known.bin - known.slope * (seen.at - known.at)) / chips);
}

bool is_view_of(const preamble_line& seen, const preamble_line& known, int chips)
{
    if (std::abs(seen.at - known.at) > max_apart_symbols)
        return false;
    const double bins =
        std::max(std::abs(bins_apart(seen, known, chips)) - seen.width - known.width, 0.0);
    return seen.amplitude <
           amplitude_tolerance * known.amplitude * std::min(known.left, skirt_level(bins));
}

} // namespace gr::lora_dts
