// SPDX-License-Identifier: GPL-3.0-or-later
#include "cancel/sure_chirps.h"

#include "cancel/own_track.h"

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

    const std::vector<measurement>& history = follower.history();
    const size_t first_slot = history.size() - layout.slots;
    const own_track track =
        (decoded.likely() ? find_own_track(follower) : std::nullopt)
            .value_or(own_track{reading.track, std::vector<bool>(history.size())});
    const auto along_track = [&](const chirp& sent, size_t i) {
        return known_chirp{sent, track.states[i].state, n, track.shared[i]};
    };

    std::vector<known_chirp> chirps;
    for (size_t i = 0; i < first_slot; i++)
        chirps.push_back(along_track(history[i].seen.sent, i));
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
            chirps.push_back(along_track(sent, first_slot + slot));
        symbol += pilot ? 0 : 1;
    }
    return chirps;
}

} // namespace gr::lora_dts
