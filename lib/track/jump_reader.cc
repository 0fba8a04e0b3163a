// SPDX-License-Identifier: GPL-3.0-or-later
#include "track/jump_reader.h"

#include "track/guide_fit.h"
#include "track/path_choice.h"

#include <utility>

namespace gr::lora_dts {
namespace {

// With this many of any six peaks in a row not alone, the frame is weak, covered or over.
constexpr int max_unclear = 3, unclear_span = 6;
// Nor is it read on after more than this many pairs of them, of which each is likely to lose it.
constexpr int max_holes = 1;
// An upchirp this far from both of its neighbours is another frame's data.
constexpr double max_preamble_step_bins = 6;
constexpr double unusual_nibble_chance = 0.003; // of each
// A chirp with less than this share of the usual Es/N0 may have moved. The usual one follows
// slowly.
constexpr float shrunk_share = 0.75F, usual_gain = 0.1F;
// The first few blocks leave less open than a whole frame, whose CRC is to choose among its paths.
constexpr size_t whole_paths = 192, partial_paths = 32;
constexpr double least_move_share = 1.0 / 16; // of a symbol: the meter makes no smaller move
constexpr size_t symbols_ahead = 10;          // to the end of the next block at 4/5

bool are_unclear(const std::vector<free_peak>& peaks)
{
    const auto first = peaks.end() - std::min<long>(static_cast<long>(peaks.size()), unclear_span);
    return std::count_if(first, peaks.end(), [](const free_peak& p) { return !p.alone; }) >=
           max_unclear;
}

/// The preamble's peaks, earliest first. None if they are unclear.
std::vector<free_peak> measure_upchirps(const chirp_reader& reader, const sync_state& guess,
                                        const jump_task& task)
{
    const int n = reader.chips();
    const int limit =
        std::min(task.count_preamble ? max_preamble : task.format.preamble, max_used_preamble);
    std::vector<free_peak> peaks;
    const auto follows = [&](size_t i) {
        const double step = peaks[i - 1].bin - peaks[i].bin - guess.rate;
        return n * std::abs(wrap_cycles(step / n)) < max_preamble_step_bins;
    };
    size_t count = min_preamble;
    for (int index = 0; index < limit && peaks.size() < count + 2; index++) {
        peaks.push_back(measure_peak(reader, preamble_chirp(index, n), guess));
        if (index < min_preamble && are_unclear(peaks))
            return {};
        if (index >= min_preamble &&
            (!task.count_preamble ||
             (peaks.back().alone && (follows(index) || index < usual_preamble))))
            count = peaks.size();
    }
    peaks.resize(count);
    std::reverse(peaks.begin(), peaks.end());
    return peaks;
}

/// The values that sync chirp `index` may have, the usual ones first.
std::vector<sync_option> sync_options(const frame_format& format, int index)
{
    std::vector<sync_option> options = sync_values(format.chips(), index, format.sync_word);
    std::stable_partition(options.begin(), options.end(),
                          [](const sync_option& each) { return each.usual; });
    return options;
}

class jump_reader
{
public:
    jump_reader(const chirp_reader& reader, const track_model& model, const sync_state& guess,
                const jump_task& task, const std::vector<free_peak>& upchirps)
        : d_reader(reader),
          d_model(model),
          d_task(task),
          d_layout(task.format, task.symbols),
          d_state(guess),
          d_peaks(upchirps),
          d_paths(task.format, model,
                  *std::find_if(upchirps.begin(), upchirps.end(),
                                [](const free_peak& p) { return p.alone; }),
                  task.header, task.whole ? whole_paths : partial_paths)
    {
        for (const free_peak& peak : upchirps)
            d_usual_esn0 += peak.esn0() / static_cast<float>(upchirps.size());
    }

    std::optional<frame_guide> run();

private:
    free_peak measure(const chirp& sent);
    void look_back(size_t first_unread);
    bool read_downchirps();
    void read_sync();
    bool read_data();
    int sync_word(const std::vector<peak_paths::step>& steps) const;

    const chirp_reader& d_reader;
    const track_model& d_model;
    const jump_task& d_task;
    frame_layout d_layout;
    sync_state d_state;             ///< along which the next chirp is measured
    std::vector<free_peak> d_peaks; ///< of the upchirps, the sync chirps and the slots
    std::vector<free_peak> d_downchirps;
    peak_paths d_paths;
    float d_usual_esn0 = 0;
};

free_peak jump_reader::measure(const chirp& sent)
{
    d_state = d_state.moved_to(d_reader.middle(sent));
    d_state.rate = d_paths.paths().front().offset.slope_at(d_state.at);
    free_peak peak = measure_peak(d_reader, sent, d_state);
    if (peak.esn0() < shrunk_share * d_usual_esn0)
        peak = measure_moved_peak(d_reader, sent, d_state);
    d_usual_esn0 +=
        usual_gain * (std::max(peak.esn0(), shrunk_share * d_usual_esn0) - d_usual_esn0);
    if (peak.alone)
        d_state.delay = peak.state.delay;
    return peak;
}

/// A move of the timing may show only some chirps after it. Windows that were off their chirps till
/// then pulled their peaks, so those are measured again.
void jump_reader::look_back(size_t first_unread)
{
    const sync_state moved = d_peaks.back().state;
    if (!d_peaks.back().alone)
        return;
    for (size_t i = d_peaks.size() - 1; i-- > first_unread;) {
        free_peak& peak = d_peaks[i];
        if (std::abs(peak.state.delay - moved.delay) < least_move_share * d_reader.chips())
            return;
        sync_state state = peak.state;
        state.delay = moved.delay;
        free_peak again = measure_peak(d_reader, peak.sent, state);
        if (again.amplitude <= peak.amplitude)
            return;
        again.bin -= peak.sent.value;
        compare_size(again, d_peaks[i - 1], d_peaks[i + 1]);
        peak = again;
    }
}

/// Returns false if they are not there.
bool jump_reader::read_downchirps()
{
    for (int index = 0; index < d_task.format.downchirps; index++)
        d_downchirps.push_back(measure_peak(d_reader, downchirp(index, d_reader.chips()), d_state));
    return d_downchirps[0].alone || d_downchirps[1].alone;
}

void jump_reader::read_sync()
{
    const int n = d_reader.chips();
    for (const free_peak& peak : d_peaks)
        d_paths.add_known(peak, {{0, 1}}, 0);
    for (const int index : {0, 1}) {
        std::vector<peak_paths::option> options;
        for (const sync_option& each : sync_options(d_task.format, index))
            options.push_back({each.value, each.usual ? 0.5 : unusual_nibble_chance});
        d_paths.add_known(d_peaks.emplace_back(measure({(index - 2L) * n})), options, 0);
    }
}

bool jump_reader::read_data()
{
    const size_t first = d_peaks.size();
    int slot_in_hand = 0;
    const auto peak_of = [&](int slot) -> const free_peak& {
        while (d_peaks.size() <= first + slot) {
            const chirp sent =
                data_chirp(d_task.format, static_cast<int>(d_peaks.size() - first), 0);
            d_peaks.emplace_back(measure(sent)).bin -= sent.value;
            look_back(first + slot_in_hand);
            compare_size(d_peaks.end()[-2], d_peaks.end()[-3], d_peaks.back());
            compare_size(d_peaks.back(), d_peaks.end()[-2], d_peaks.end()[-2]);
            // Before the last block, later parity tells a scrap from a fall of the gain.
            const auto later = static_cast<int>(first + d_layout.slots - d_peaks.size());
            d_peaks.back().scrap = d_task.whole && later < later_block(d_task.format).symbols() &&
                                   d_peaks.back().amplitude < d_peaks.end()[-2].amplitude / 2;
        }
        return d_peaks[first + slot];
    };
    for (int slot = 0, symbol = 0, holes = 0; slot < d_layout.slots; slot++) {
        slot_in_hand = slot;
        const double steadiness =
            slot < static_cast<int>(d_task.steadiness.size()) ? d_task.steadiness[slot] : 0;
        if (d_layout.is_midamble(slot)) {
            d_paths.add_known(peak_of(slot), {{0, 1}}, steadiness);
            continue;
        }
        std::vector<free_peak> ahead;
        for (int next = symbol++; next < d_task.symbols && ahead.size() < symbols_ahead; next++) {
            ahead.push_back(peak_of(d_layout.slot_of(next)));
            if (are_unclear(d_peaks))
                return false;
        }
        d_paths.add_symbol(ahead, steadiness);
        holes += ahead.size() > 1 && !ahead[0].alone && !ahead[1].alone;
        if (d_paths.paths().empty() || holes > max_holes)
            return false;
    }
    return true;
}

int jump_reader::sync_word(const std::vector<peak_paths::step>& steps) const
{
    int word = 0;
    for (const int index : {0, 1}) {
        const int value = steps[steps.size() - d_layout.slots - 2 + index].value;
        const std::vector<sync_option> options = sync_options(d_task.format, index);
        const auto found =
            std::find_if(options.begin(), options.end(),
                         [&](const sync_option& each) { return each.value == value; });
        word = word << 4 | (found == options.end() ? sync_nibble(d_task.format.sync_word, index)
                                                   : found->nibble);
    }
    return word;
}

std::optional<frame_guide> jump_reader::run()
{
    if (!read_downchirps())
        return std::nullopt;
    read_sync();
    const double before_data = d_paths.likelihood();
    if (!read_data())
        return std::nullopt;

    const path_choice choice =
        d_task.whole ? choose_path(d_paths, d_task.format, d_task.header->payload_bytes)
                     : path_choice{};
    const peak_paths::path& taken = d_paths.paths()[choice.index];
    const std::vector<peak_paths::step> steps = d_paths.steps_of(taken);
    std::vector<guided_chirp> chirps = fit_guide(d_reader, d_model, d_peaks, steps, d_downchirps);

    const auto data = chirps.end() - d_layout.slots;
    const int upchirps = static_cast<int>(d_peaks.size()) - d_layout.slots - 2;
    return frame_guide{guided_preamble(d_reader, d_model, {chirps.begin(), data},
                                       d_task.count_preamble ? upchirps : d_task.format.preamble,
                                       sync_word(steps)),
                       {data, chirps.end()},
                       d_paths.likelihood() - before_data,
                       taken.offset.has_moved(),
                       choice.doubt};
}

} // namespace

std::optional<frame_guide> read_across_jumps(const chirp_reader& reader, const track_model& model,
                                             const sync_state& guess, const jump_task& task)
{
    sync_state state = guess.moved_to(0);
    state.rate -= std::exchange(state.drift, 0);
    state.jerk = 0;
    const std::vector<free_peak> upchirps = measure_upchirps(reader, state, task);
    if (upchirps.empty())
        return std::nullopt;
    return jump_reader(reader, model, state, task, upchirps).run();
}

} // namespace gr::lora_dts
