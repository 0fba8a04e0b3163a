// SPDX-License-Identifier: GPL-3.0-or-later
#include "track/peak_paths.h"

#include "dsp/maths.h"

#include <numeric>
#include <utility>

namespace gr::lora_dts {
namespace {

constexpr double beam_depth = 22;     // a far jump and an erasure cost a path this much for a while
constexpr size_t far_paths = 4;       // only the likeliest try every value, which costs the most
constexpr double likeliest_jump = -1; // its log likelihood, when it is due and repeats its size
constexpr int near_values = 2;        // on each side of the nearest
constexpr double max_pull_bins = 1.3; // by which a far jump leaves the next peaks off
constexpr double either_way_bins = 0.2;            // a peak this near halfway between two values
constexpr double sawtooth_variance = square(0.22); // of steps of up to a bin, every few chirps
constexpr double sawtooth_chance = 0.1;
// A peak is no chirp's if it is one of the noise's, of which the meter tries about this many for
// each bin, or by rare interference.
constexpr double noise_peaks = 50;
// One with a rival may be the lesser piece of a chirp that a jump has cut.
constexpr double rivalled_erasure_chance = 0.1;
constexpr double min_erasure_chance = 1e-4, scrap_erasure_chance = 0.5, max_erasure_chance = 0.9;

double erasure_chance(const free_peak& peak, int chips)
{
    return std::clamp(noise_peaks * chips * std::exp(-double{peak.esn0()}),
                      peak.scrap   ? scrap_erasure_chance
                      : peak.alone ? min_erasure_chance
                                   : rivalled_erasure_chance,
                      max_erasure_chance);
}

int nearest_value(double bins, const block_code& code)
{
    return static_cast<int>(std::lrint(bins / code.step()) * code.step()) & ((1 << code.sf) - 1);
}

} // namespace

peak_paths::peak_paths(const frame_format& format, const track_model& model, const free_peak& first,
                       std::optional<frame_header> header, size_t width)
    : d_format(format), d_header(header), d_width(width), d_chips(format.chips())
{
    const sync_state& state = first.state;
    for (const bool sawtooth : {false, true})
        d_paths.push_back(
            {{model, state.at, first.bin, state.rate, sawtooth ? sawtooth_variance : 0},
             partial_block(first_block(format)),
             sawtooth ? std::log(sawtooth_chance) : 0,
             sawtooth});
}

double peak_paths::error_of(const path& from, const free_peak& peak, int value) const
{
    return d_chips * wrap_cycles((peak.bin - value - from.offset.bins()) / d_chips);
}

void peak_paths::offer(const path& from, const free_peak& peak, int value, double prior)
{
    const double error = error_of(from, peak, value);
    for (const bool jumped : {false, true}) {
        if (jumped ? from.likelihood + prior + likeliest_jump < d_bar
                   : std::abs(error) > from.offset.reach())
            continue;
        branch next{from, {value}, jumped};
        next.likelihood += prior + (jumped ? next.offset.jump(error, peak)
                                           : next.offset.stay(error, peak, d_steadiness));
        keep(next);
    }
}

void peak_paths::offer_erased(const path& from, const free_peak& peak)
{
    const double chance = erasure_chance(peak, d_chips);
    branch next{from, {erased}, false};
    next.offset.miss();
    next.likelihood += std::log(chance / (1 - chance) / d_chips);
    keep(next);
}

/// Whether `block` passes its next parity check with the values `shift` above `bins`, from index
/// `next` on. A peak that lies well between two values may be either.
bool peak_paths::can_pass(partial_block block, const std::vector<double>& bins, size_t next,
                          int shift) const
{
    if (next == bins.size())
        return false;
    if (block.complete())
        block = partial_block(later_block(d_format));
    const double at = shift + bins[next];
    if (const std::optional<int> required = block.required())
        return std::abs(std::remainder(at - *required, d_chips)) < max_pull_bins;
    const auto passes_with = [&](int value) {
        partial_block longer = block;
        longer.push(value);
        return can_pass(longer, bins, next + 1, shift);
    };
    const int low = nearest_value(at - either_way_bins, block.code()),
              high = nearest_value(at + either_way_bins, block.code());
    return passes_with(low) || (high != low && passes_with(high));
}

/// The values that would let the symbols from here on pass their next parity check, if the offset
/// jumps here and then runs on.
std::vector<int> peak_paths::far_values(const path& from, const std::vector<free_peak>& ahead) const
{
    std::vector<double> apart;
    apart.reserve(ahead.size());
    for (const free_peak& peak : ahead)
        apart.push_back(peak.bin - from.offset.bins_at(peak.state.at) - ahead[0].bin +
                        from.offset.bins());
    // The jump has pulled the first peak, one way or the other, off the grid of those after it.
    const int step = from.block.code().step();
    cf32 grid;
    for (size_t i = 1; i < apart.size(); i++)
        grid += phasor(apart[i] / step);
    const double pull = -std::arg(grid) / two_pi * step;
    for (size_t i = 1; i < apart.size(); i++)
        apart[i] += pull;

    std::vector<int> values;
    for (int value = 0; value < d_chips; value += step) {
        const auto passes = [&](int later) {
            partial_block block = from.block;
            if (block.complete())
                block = partial_block(later_block(d_format));
            block.push(value);
            return can_pass(block, apart, 1, later);
        };
        if (passes(value) || passes(value - (pull > 0 ? step : -step)))
            values.push_back(value);
    }
    return values;
}

/// Returns false if the symbol ends a first block whose header is wrong.
bool peak_paths::take_symbol(branch& next) const
{
    if (next.taken.value == erased)
        next.block.erase();
    else
        next.block.push(next.taken.value);
    if (!next.block.complete())
        return true;
    next.taken.block = next.block.words();
    next.taken.ends_block = true;
    const block_code code = next.block.code();
    next.block = partial_block(later_block(d_format));
    if (d_symbols >= code.symbols() || d_format.implicit_header)
        return true;
    uint8_t nibbles[max_sf];
    code.unpack(next.taken.block, nibbles);
    const std::optional<frame_header> header = parse_header(nibbles);
    next.likelihood -= std::log(valid_header_share);
    return header && (!d_header || *header == *d_header);
}

void peak_paths::keep(branch next)
{
    if ((d_in_data && !take_symbol(next)) || !(next.likelihood > d_bar))
        return;
    d_bar = std::max(d_bar, next.likelihood - beam_depth);
    next.values = (next.values + static_cast<uint64_t>(next.taken.value + 2)) * 0x9E3779B97F4A7C15;
    next.values ^= next.values >> 29;
    d_branches.push_back(next);
}

void peak_paths::advance(const free_peak& peak, double steadiness, bool data,
                         const std::function<void(const path&)>& branch_out)
{
    d_branches.clear();
    d_bar = -1e30;
    d_steadiness = steadiness;
    d_in_data = data;
    for (path& from : d_paths) {
        from.offset.move_to(peak.state.at);
        from.likelihood += std::log(d_chips * (1 - erasure_chance(peak, d_chips)));
        branch_out(from);
    }
    std::vector<branch*> kept;
    for (branch& next : d_branches)
        if (next.likelihood > d_bar)
            kept.push_back(&next);

    // Paths with the same values are one, but for whether they have just jumped.
    const auto key = [](const branch* b) {
        return std::make_tuple(b->values, b->jumped, b->offset.jumps() == 0);
    };
    std::sort(kept.begin(), kept.end(), [&](const branch* a, const branch* b) {
        return key(a) != key(b) ? key(a) < key(b) : a->likelihood > b->likelihood;
    });
    std::vector<branch*> merged;
    for (branch* next : kept) {
        if (!merged.empty() && key(merged.back()) == key(next))
            merged.back()->likelihood = log_sum(merged.back()->likelihood, next->likelihood);
        else
            merged.push_back(next);
    }
    std::stable_sort(merged.begin(), merged.end(), [](const branch* a, const branch* b) {
        return a->likelihood > b->likelihood;
    });

    d_paths.clear();
    for (branch* next : merged) {
        if (d_paths.size() == d_width)
            break;
        next->taken.offset = next->offset.bins();
        next->taken.slope = next->offset.slope();
        next->taken.before = std::exchange(next->last, static_cast<int>(d_steps.size()));
        d_steps.push_back(next->taken);
        d_paths.push_back(*next);
    }
}

void peak_paths::add_known(const free_peak& peak, const std::vector<option>& options,
                           double steadiness)
{
    advance(peak, steadiness, false, [&](const path& from) {
        for (const option& each : options)
            offer(from, peak, each.value, std::log(each.chance));
        offer_erased(from, peak);
    });
}

void peak_paths::add_symbol(const std::vector<free_peak>& ahead, double steadiness)
{
    const free_peak& peak = ahead.front();
    double unlisted = -1e30;
    advance(peak, steadiness, true, [&](const path& from) {
        if (from.block.can_erase()) {
            offer_erased(from, peak);
        } else { // Any value fits a second erasure, or a jump that no later block checks.
            const bool last = static_cast<int>(ahead.size()) < from.block.code().symbols();
            const double chance = erasure_chance(peak, d_chips);
            const double odds = chance / (1 - chance) + (last ? from.offset.jump_chance() : 0);
            unlisted = log_sum(unlisted, from.likelihood + std::log(odds / d_chips));
        }
        if (const std::optional<int> required = from.block.required())
            return offer(from, peak, *required, 0);

        const block_code& code = from.block.code();
        std::vector<int> values;
        if (static_cast<size_t>(&from - d_paths.data()) < far_paths)
            values = far_values(from, ahead);
        const double bins = peak.bin - from.offset.bins();
        for (int side = -near_values; side <= near_values; side++)
            values.push_back(nearest_value(bins + side * code.step(), code));
        values.push_back(nearest_value(bins - from.offset.last_jump(), code));
        std::sort(values.begin(), values.end());
        values.erase(std::unique(values.begin(), values.end()), values.end());
        for (const int value : values)
            offer(from, peak, value, -code.rows * std::log(2));
    });
    d_unlisted += std::exp(unlisted - likelihood());
    d_symbols++;
}

std::vector<peak_paths::step> peak_paths::steps_of(const path& one) const
{
    std::vector<step> steps;
    for (int i = one.last; i >= 0; i = d_steps[i].before)
        steps.push_back(d_steps[i]);
    std::reverse(steps.begin(), steps.end());
    return steps;
}

double peak_paths::likelihood() const
{
    return std::accumulate(d_paths.begin(), d_paths.end(), -1e30, [](double sum, const path& each) {
        return log_sum(sum, each.likelihood);
    });
}

} // namespace gr::lora_dts
