// SPDX-License-Identifier: GPL-3.0-or-later
#include "cancel/gain_fit.h"

#include "dsp/maths.h"

#include <algorithm>

namespace gr::lora_dts {
namespace {

constexpr int fade_chirps = 8;
// Detail counts once its power is this many times the noise's, which few fits reach by chance.
constexpr double margin = 1.5;
// A chirp whose pieces scatter more than this many times the median has another frame's peak near.
constexpr double usual_scatter = 2;

using complex = std::complex<double>;

double power_of(complex z) { return square(z.real()) + square(z.imag()); }

/// A model of the gains that grows finer step by step.
class gain_model
{
public:
    explicit gain_model(const std::vector<piece_gain>& pieces) : d_pieces(pieces)
    {
        weigh_chirps();
        complex sum = 0;
        double weight = 1e-30;
        for (size_t i = 0; i < pieces.size(); i++) {
            sum += complex(pieces[i].gain) * d_weights[i];
            weight += d_weights[i];
        }
        d_gains.assign(pieces.size(), sum / weight);
    }

    cf32 gain(size_t piece) const { return cf32(d_gains[piece]); }
    /// The variance of a gain times its weight, from how neighbours in one chirp differ.
    double near_noise() const { return d_near_noise; }

    /// Multiplies the gains by one factor for each group of pieces: the least-squares one, shrunk
    /// toward 1 as by Wiener's filter. Returns whether there was any detail to fit.
    template <typename Group>
    bool refine(double noise, Group group_of);

private:
    void weigh_chirps();

    const std::vector<piece_gain>& d_pieces;
    std::vector<double> d_weights; ///< samples; fewer if the chirp scatters much, none if shared
    std::vector<complex> d_gains;
    double d_near_noise = 0;
};

void gain_model::weigh_chirps()
{
    std::vector<double> scatters(d_pieces.back().chirp + 1), pairs(scatters.size(), 1e-30);
    for (size_t i = 1; i < d_pieces.size(); i++) {
        const piece_gain &a = d_pieces[i - 1], &b = d_pieces[i];
        if (a.chirp == b.chirp) {
            scatters[a.chirp] +=
                power_of(complex(a.gain - b.gain)) / (1 / a.samples + 1 / b.samples);
            pairs[a.chirp]++;
        }
    }
    std::transform(scatters.begin(), scatters.end(), pairs.begin(), scatters.begin(),
                   std::divides<>());
    const double limit = usual_scatter * median(scatters);

    for (const double scatter : scatters)
        d_near_noise += std::min(scatter, limit) / static_cast<double>(scatters.size());
    d_weights.reserve(d_pieces.size());
    for (const piece_gain& each : d_pieces)
        d_weights.push_back((each.shared ? 0 : each.samples) *
                            (scatters[each.chirp] > limit ? limit / scatters[each.chirp] : 1));
}

template <typename Group>
bool gain_model::refine(double noise, Group group_of)
{
    struct sums {
        complex pull;
        double weight = 0;
    };
    // Only the bands do not come in order.
    std::vector<sums> groups(std::max<size_t>(group_of(d_pieces.size() - 1) + 1, gain_bands));
    for (size_t i = 0; i < d_pieces.size(); i++) {
        const auto group = static_cast<size_t>(group_of(i));
        const double weight = d_weights[i];
        groups[group].pull +=
            weight * (complex(d_pieces[i].gain) - d_gains[i]) * std::conj(d_gains[i]);
        groups[group].weight += weight * power_of(d_gains[i]);
    }
    double excess = 0, weight = 0;
    for (const sums& each : groups) {
        if (each.weight > 0) {
            excess += power_of(each.pull) / each.weight - margin * noise;
            weight += each.weight;
        }
    }
    if (!(excess > 0))
        return false;
    const double variance = excess / weight; // of the true factors
    for (size_t i = 0; i < d_pieces.size(); i++)
        if (const sums& own = groups[group_of(i)]; own.weight > 0)
            d_gains[i] *= 1.0 + own.pull / (own.weight + margin * noise / variance);
    return true;
}

} // namespace

void fit_gains(std::vector<piece_gain>& pieces, float noise, bool proven)
{
    if (pieces.empty())
        return;
    gain_model model(pieces);
    const double near_noise = std::min<double>(noise, model.near_noise());
    const auto by_band = [&](size_t i) { return pieces[i].band; };
    model.refine(near_noise, [&](size_t i) { return pieces[i].chirp / fade_chirps; });
    model.refine(near_noise, by_band);
    if (model.refine(near_noise, [&](size_t i) { return pieces[i].chirp; }))
        model.refine(near_noise, by_band);
    if (proven)
        model.refine(noise, [](size_t i) { return i; });
    for (size_t i = 0; i < pieces.size(); i++)
        pieces[i].gain = model.gain(i);
}

} // namespace gr::lora_dts
