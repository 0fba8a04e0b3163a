// SPDX-License-Identifier: GPL-3.0-or-later
#include "cancel/gain_fit.h"

#include "dsp/maths.h"

#include <algorithm>

namespace gr::lora_dts {
namespace {

constexpr int fade_chirps = 8;
// Detail counts once its power is this many times the noise's. That lets through what gains 2 dB.
constexpr double margin = 1.5;

using complex = std::complex<double>;

/// Multiplies the model by one factor for each group of pieces: the least-squares one, shrunk
/// toward 1 as James and Stein do. Returns whether there was any detail to fit.
template <typename Group>
bool fit_detail(const std::vector<piece_gain>& pieces, std::vector<complex>& model, double noise,
                bool in_time, Group group_of)
{
    struct sums {
        complex pull;
        double weight = 0;
        bool shared = false;
    };
    std::vector<sums> groups;
    for (size_t i = 0; i < pieces.size(); i++) {
        const auto group = static_cast<size_t>(group_of(i));
        groups.resize(std::max(groups.size(), group + 1));
        const double samples = pieces[i].samples;
        groups[group].shared |= in_time && pieces[i].shared;
        groups[group].pull += samples * (complex(pieces[i].gain) - model[i]) * std::conj(model[i]);
        groups[group].weight += samples * (square(model[i].real()) + square(model[i].imag()));
    }
    double explained = 0, count = 0;
    for (const sums& each : groups) {
        if (each.weight > 0 && !each.shared) {
            explained += (square(each.pull.real()) + square(each.pull.imag())) / each.weight;
            count++;
        }
    }
    if (!(explained > margin * noise * count))
        return false;
    const double share = 1 - margin * noise * count / explained;
    for (size_t i = 0; i < pieces.size(); i++)
        if (const sums& own = groups[group_of(i)]; own.weight > 0)
            model[i] *= 1.0 + share * own.pull / own.weight;
    return true;
}

/// The variance of a gain times its samples, from how neighbours in one chirp differ.
double scatter(const std::vector<piece_gain>& pieces, const std::vector<complex>& model)
{
    double sum = 0, count = 1e-30;
    for (size_t i = 1; i < pieces.size(); i++) {
        const piece_gain &a = pieces[i - 1], &b = pieces[i];
        if (a.chirp == b.chirp) {
            const complex step = complex(a.gain) - model[i - 1] - (complex(b.gain) - model[i]);
            sum += (square(step.real()) + square(step.imag())) / (1 / a.samples + 1 / b.samples);
            count++;
        }
    }
    return sum / count;
}

} // namespace

void fit_gains(std::vector<piece_gain>& pieces, float noise, bool proven)
{
    complex sum = 0;
    double samples = 1e-30;
    for (const piece_gain& each : pieces) {
        const double weight = each.shared ? 0 : each.samples;
        sum += complex(each.gain) * weight;
        samples += weight;
    }
    std::vector<complex> model(pieces.size(), sum / samples);
    const double near_noise = std::min<double>(noise, scatter(pieces, model));
    const auto by_band = [&](size_t i) { return pieces[i].band; };
    fit_detail(pieces, model, near_noise, true,
               [&](size_t i) { return pieces[i].chirp / fade_chirps; });
    fit_detail(pieces, model, near_noise, false, by_band);
    if (fit_detail(pieces, model, near_noise, true, [&](size_t i) { return pieces[i].chirp; }))
        fit_detail(pieces, model, near_noise, false, by_band);
    if (proven)
        fit_detail(pieces, model, noise, true, [](size_t i) { return i; });
    for (size_t i = 0; i < pieces.size(); i++)
        pieces[i].gain = cf32(model[i]);
}

} // namespace gr::lora_dts
