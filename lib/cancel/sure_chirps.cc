// SPDX-License-Identifier: GPL-3.0-or-later
#include "cancel/sure_chirps.h"

namespace gr::lora_dts {
namespace {

// A right symbol takes its power away. A wrong one is most often another frame's peak, and harms
// it.
constexpr float min_certainty = 0.6F;

} // namespace

std::vector<known_chirp> sure_chirps(const frame_reading& reading)
{
    const frame_follower& follower = reading.follower;
    const decoded_frame& decoded = reading.decoded;
    const frame_format& format = follower.format();
    const frame_layout layout(format, static_cast<int>(decoded.symbols.size()));
    const int n = layout.chips;
    const bool checked = decoded.checked();
    const bool good = decoded.likely();

    // Another frame's preamble may lie on this one's, and must not be taken away with it.
    std::vector<measurement> history = follower.history();
    const size_t first_slot = history.size() - layout.slots;
    const auto may_be_shared = [&](const measurement& m) {
        const long index = (preamble_chirp(0, n).start - m.seen.sent.start) / n;
        return good && follower.filter().model().stability == phase_noise::calm && index >= 0 &&
               index < usual_preamble;
    };
    for (measurement& m : history)
        m.gain = may_be_shared(m) ? 0 : m.gain;
    const std::vector<smoothed_state> track =
        good ? tracking_filter::smooth(follower.filter().model(), history) : reading.track;

    std::vector<known_chirp> chirps;
    for (size_t i = 0; i < first_slot; i++)
        chirps.push_back({history[i].seen.sent, track[i].state, n, may_be_shared(history[i])});
    const sync_state before_data = chirps.back().state;
    chirps.push_back(
        {downchirp(format.downchirps, n), before_data, layout.partial_downchirp_chips});
    for (int slot = -layout.extra_chirps; slot < 0; slot++)
        chirps.push_back({data_chirp(format, slot, 0), before_data, n});

    for (int slot = 0, symbol = 0; slot < layout.slots; slot++) {
        const bool pilot = layout.is_midamble(slot);
        const chirp sent = data_chirp(format, slot, pilot ? 0 : decoded.symbols[symbol]);
        bool sure = checked;
        if (!checked) {
            const int later = symbol - first_block(format).symbols();
            const int block = later < 0 ? 0 : 1 + later / later_block(format).symbols();
            sure = reading.locked[block] && (pilot || decoded.certainties[symbol] > min_certainty);
        }
        if (sure)
            chirps.push_back({sent, track[first_slot + slot].state, n});
        symbol += pilot ? 0 : 1;
    }
    return chirps;
}

} // namespace gr::lora_dts
