// SPDX-License-Identifier: GPL-3.0-or-later
#include "cancel/replica.h"

#include "dsp/maths.h"

#include <utility>

namespace gr::lora_dts {

replica::replica(const chirp_reader& reader, const std::vector<known_chirp>& chirps, bool inverted,
                 const std::vector<double>& image_shifts)
{
    std::vector<piece_gain> pieces;
    const int n = reader.chips(), band_chips = n / gain_bands;
    pieces.reserve(chirps.size() * (gain_bands + 1));
    d_spans.reserve(pieces.capacity());
    d_chirps.reserve(chirps.size());
    const known_chirp* last = nullptr;
    for (const known_chirp& each : chirps) {
        const chirp& sent = each.sent;
        const chirp_path path = reader.path(sent, each.state);
        const auto sample_at = [&](int chip) { return path.first + path.sample_at(chip); };
        // Neighbours have trajectories of their own, and must neither share a sample nor skip one.
        const bool follows = last && last->sent.start + last->chips == sent.start;
        const span where{follows ? d_chirps.back().where.end : sample_at(0), sample_at(each.chips)};
        d_chirps.push_back({where, sample_at(n - sent.value), path.first,
                            inverted ? -path.before : path.before,
                            inverted ? -path.after : path.after});
        last = &each;
        d_oversampling = static_cast<float>(1 / path.speed);

        int64_t begin = where.begin;
        int band = sent.value / band_chips;
        for (int chip = 0; chip < each.chips; band++) {
            const int next = std::min((band + 1) * band_chips - sent.value, each.chips);
            const int64_t end = sample_at(next);
            if (const span piece = span{std::exchange(begin, end), end} & where; piece.size() > 0) {
                d_spans.emplace_back() = {piece.begin, piece.end};
                pieces.emplace_back() = {static_cast<int>(d_chirps.size()) - 1,
                                         sent.down ? gain_bands - 1 - band % gain_bands
                                                   : band % gain_bands,
                                         static_cast<float>(piece.size()), 0, each.shared};
            }
            chip = next;
        }
    }
    d_copies.push_back({0, pieces});
    for (const double shift : image_shifts)
        d_copies.push_back({shift, pieces});
}

/// Calls use(index, span, samples of unit size) for the part of each piece that is `held`.
template <typename Use>
void replica::for_each_piece(const copy& which, const span& held, Use use) const
{
    thread_local std::vector<cf32> unit;
    for (size_t i = 0; i < which.pieces.size(); i++) {
        const drawn_chirp& drawn = d_chirps[which.pieces[i].chirp];
        const span& where = drawn.where;
        if (i == 0 || which.pieces[i - 1].chirp != which.pieces[i].chirp) {
            const int64_t wrap = std::clamp(drawn.wrap, where.begin, where.end);
            unit.resize(std::max<size_t>(unit.size(), where.size()));
            const sweep shift{wrap_cycles(which.shift * static_cast<double>(drawn.origin)),
                              which.shift, 0};
            generate(unit.data(), wrap - where.begin,
                     (drawn.before + shift).from(static_cast<double>(where.begin - drawn.origin)));
            generate(unit.data() + (wrap - where.begin), where.end - wrap,
                     (drawn.after + shift).from(static_cast<double>(wrap - drawn.origin)));
        }
        if (const span part = d_spans[i] & held; part.size() > 0)
            use(i, part, &unit[part.begin - where.begin]);
    }
}

void replica::change_gains(copy& which, residual& samples,
                           const std::vector<piece_gain>& next) const
{
    const span all = d_spans.empty()
                         ? span{0, 0}
                         : span{d_spans.front().begin, d_spans.back().end} & samples.held();
    if (all.size() > 0) {
        cf32* first = samples.change(all);
        for_each_piece(which, all, [&](size_t i, const span& part, const cf32* unit) {
            add_scaled(unit, which.pieces[i].gain - next[i].gain, first + (part.begin - all.begin),
                       part.size());
        });
    }
    which.pieces = next;
}

void replica::subtract(copy& which, residual& samples, bool proven) const
{
    std::vector<piece_gain> measured = which.pieces;
    double unexplained = 0, count = 1e-30;
    for_each_piece(which, samples.held(), [&](size_t i, const span& part, const cf32* unit) {
        const auto size = static_cast<float>(part.size());
        const cf32 mean = correlate(samples.read(part.begin), unit, part.size()) / size;
        measured[i].gain += mean;
        unexplained -= power(mean) * size;
        count += size - 1;
    });
    for (const drawn_chirp& drawn : d_chirps)
        if (const span part = drawn.where & samples.held(); part.size() > 0)
            unexplained += lora_dts::energy(samples.read(part.begin), part.size());
    // At the worst, all that is left lies inside the channel.
    fit_gains(measured, d_oversampling * static_cast<float>(std::max(unexplained, 0.0) / count),
              proven);
    change_gains(which, samples, measured);
}

void replica::subtract(residual& samples, bool proven)
{
    for (copy& each : d_copies)
        subtract(each, samples, proven);
}

int replica::claim_shared()
{
    int pieces = 0;
    for (copy& each : d_copies)
        for (piece_gain& piece : each.pieces)
            pieces += std::exchange(piece.shared, false) && each.shift == 0;
    return pieces / gain_bands;
}

void replica::restore(residual& samples)
{
    for (copy& each : d_copies) {
        std::vector<piece_gain> nothing = each.pieces;
        for (piece_gain& piece : nothing)
            piece.gain = 0;
        change_gains(each, samples, nothing);
    }
    *this = {};
}

double replica::energy() const
{
    double sum = 0;
    for (const copy& each : d_copies)
        for (const piece_gain& piece : each.pieces)
            sum += static_cast<double>(power(piece.gain)) * piece.samples;
    return sum;
}

} // namespace gr::lora_dts
