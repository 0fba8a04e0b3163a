// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/candidate.h"

namespace gr::lora_dts {
namespace {

// Two finds of one payload are one frame if they are under a symbol apart.
constexpr double one_place_symbols = 0.9;

preamble_line remains_of(const candidate& frame)
{
    preamble_line line = frame.header.line();
    line.left = frame.left;
    return line;
}

/// A quick test that most candidates fail, before their lines are worked out.
bool near(const candidate& frame, double at)
{
    const double origin =
        static_cast<double>(frame.header.place().origin) / frame.header.space().size;
    return std::abs(origin - at) < 2 * ridge::length;
}

bool near(const candidate& frame, const candidate& other)
{
    return near(frame,
                static_cast<double>(other.header.place().origin) / other.header.space().size);
}

} // namespace

bool same_place(const acquisition& a, const acquisition& b, int oversampling)
{
    constexpr double pull_in = 0.6; // chips, and bins
    const sync_state one = a.by_phase.moved_to(0), other = b.by_phase.moved_to(0);
    const double chips = static_cast<double>(a.origin - b.origin) / oversampling;
    return std::abs(chips + one.delay - other.delay) < pull_in &&
           std::abs(one.freq - other.freq) < pull_in;
}

bool candidate::explains(const preamble_line& seen) const
{
    return near(*this, seen.at) && is_view_of(seen, remains_of(*this), header.space().chips);
}

bool candidate::lies_on(const candidate& other) const
{
    if (!near(*this, other))
        return false;
    const preamble_line line = header.line(), others = other.header.line();
    return std::abs(line.at - others.at) < one_place_symbols &&
           is_view_of(line, others, header.space().chips);
}

bool candidate::repeats(const candidate& known) const
{
    return known.payload && (lies_on(known) || known.lies_on(*this)) &&
           (!payload || payload == known.payload);
}

bool candidate::is_image_of(const candidate& source, double shift) const
{
    constexpr float max_image_level = 0.45F; // 7 dB down: the worst radios have 20
    constexpr double max_apart_symbols = 0.1;
    if (!near(*this, source) || !source.header.has_header())
        return false;
    const preamble_line line = header.line();
    preamble_line image = source.header.line();
    image.bin += shift;
    image.amplitude *= max_image_level;
    return std::abs(image.at - line.at) < max_apart_symbols &&
           is_view_of(line, image, header.space().chips);
}

} // namespace gr::lora_dts
