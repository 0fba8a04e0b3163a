// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/sighting.h"

#include "dsp/maths.h"
#include "waveform/chirp_demodulator.h"

namespace gr::lora_dts {

bool sighting::on_air(const sample_view& view, const search_space& space, int64_t sample)
{
    constexpr int symbols = 4; // looked at, and for which the answer then stands
    if (std::abs(sample - checked_at) < int64_t{symbols} * space.size)
        return was_on_air;
    checked_at = sample;

    const chirp_reader reader(view, space.format.sf, space.oversampling, origin);
    chirp_demodulator& demodulator = chirp_demodulator::get(space.format.sf);
    std::vector<cf32> chips(space.chips);
    const int64_t data_chips = (std::min(sample, end) - origin) / space.oversampling -
                               frame_layout(space.format, 0).data_start;
    const auto last = static_cast<int>(data_chips / space.chips) - 1;
    // The track is only the header's, so some peaks fall between bins.
    was_on_air = last < symbols;
    for (int slot = last; slot > last - symbols && !was_on_air; slot--) {
        reader.resample_slot(space.format, slot, track, chips.data());
        demodulator.transform(chips.data());
        was_on_air =
            magnitude(demodulator.bin(demodulator.peak() & (space.chips - 1))) > 0.55F * amplitude;
    }
    return was_on_air;
}

} // namespace gr::lora_dts
