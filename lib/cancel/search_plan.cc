// SPDX-License-Identifier: GPL-3.0-or-later
#include "cancel/search_plan.h"

namespace gr::lora_dts {
namespace {

constexpr int cell_symbols = 8;
constexpr size_t max_cells = 1 << 16; // the longest delay at SF5
// A search finds frames some 2 dB under those that can be decoded, so it can wait for that much.
constexpr float search_share = 0.6F;

} // namespace

search_plan::search_plan(listener& lane)
    : d_lane(&lane), d_cell_size(int64_t{cell_symbols} * lane.space().size)
{
}

/// The samples on which finding a preamble that ends in a cell depends.
span search_plan::reach_of(int64_t cell) const
{
    const int64_t symbol = d_lane->space().size;
    return {cell * d_cell_size - ridge::length * symbol,
            (cell + 1) * d_cell_size + symbols_to_header_end * symbol};
}

void search_plan::add(const removal& gone)
{
    const int64_t first = gone.where.begin - int64_t{symbols_to_header_end} * d_lane->space().size;
    const int64_t end = std::min(gone.where.end, d_lane->position());
    for (int64_t cell = std::max<int64_t>(first, 0) / d_cell_size; reach_of(cell).begin < end;
         cell++)
        d_cells[cell].add(gone, reach_of(cell), d_lane);
    // Cells pile up while a live receiver has no time for them.
    while (d_cells.size() > max_cells)
        d_cells.erase(d_cells.begin());
}

std::vector<span> search_plan::take_due(residual& samples, int64_t quiet_since)
{
    const span held = samples.held();
    std::vector<span> due;
    for (auto next = d_cells.begin(); next != d_cells.end();) {
        const auto& [cell, change] = *next;
        const span own{cell * d_cell_size, (cell + 1) * d_cell_size};
        const float power = samples.power(reach_of(cell));
        const bool lost = own.end <= held.begin, quiet = change.quiet_since(quiet_since);
        const bool wanted = change.exceeds(search_share, power) || (quiet && change.matters(power));
        if (!lost && !quiet && (!wanted || own.end > held.end)) {
            ++next;
            continue;
        }
        if (wanted && !lost && own.begin < held.end) {
            // A search starts with a cell's worth of windows, so it may as well bridge that much.
            if (!due.empty() && own.begin - due.back().end <= d_cell_size)
                due.back().end = own.end;
            else
                due.push_back(own);
        }
        next = d_cells.erase(next);
    }
    return due;
}

int64_t search_plan::first_pending() const
{
    return d_cells.empty() ? no_sample : reach_of(d_cells.begin()->first).begin;
}

} // namespace gr::lora_dts
