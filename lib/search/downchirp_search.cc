// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/downchirp_search.h"

#include "dsp/fft.h"
#include "dsp/maths.h"

#include <algorithm>
#include <map>

namespace gr::lora_dts {
namespace {

// Log likelihoods, from the windows around a place.
constexpr double zero_sync_odds = -2; // a sync chirp of 0 looks like the preamble, but is rare
constexpr double max_sync_evidence = 8;
constexpr double max_position_shortfall = 16; // below the best window: downchirps cannot make it up
constexpr double magnitude_penalty = 3;       // magnitudes have more ways to be large by chance
constexpr double unusual_word_chance = 0.3;
// Magnitudes alone need a stronger signal, and in return need no steady phase.
constexpr float max_coherent_esn0 = 25;
constexpr float min_magnitude_esn0 = 8;
constexpr double same_place_bins = 0.7;
constexpr int first_time = -1;
constexpr int times = last_downchirp_time - first_time + 1;
constexpr size_t max_guesses = 8;
constexpr double max_shortfall = 9; // log likelihood below the best guess
// Downchirps score twice the Es/N0. Among those of other frames, the frame's own need not score
// most.
constexpr double shortfall_share = 0.7;
constexpr double max_misalignment = 0.5; // symbols

constexpr double impossible = -1e30;

/// The most that a downchirp's peak can be, with unit noise, when the upchirps have the size
/// `expected`. One that is stronger is another frame's, and counts the less the stronger it is.
float matching_limit(float expected)
{
    constexpr float spread = 1.1F, noise_reach = 1.5F;
    return spread * expected + noise_reach;
}

struct scored {
    double score;
    int time;
    double freq; ///< at time 0
};

/// For each window, how well the preamble's end fits downchirps that start in it.
std::array<double, times> position_scores(const sample_view& view, const search_space& space,
                                          const ridge_fit& fit)
{
    std::array<double, times + 2> evidence{}; // from three windows before the first time
    for (int i = 0; i < times + 2; i++)
        evidence[i] = upchirp_evidence(view, space, fit, first_time - 3 + i, 0);
    std::array<double, times> scores{};
    double preamble = 0;
    for (int i = 0; i < times; i++) {
        preamble += evidence[i];
        scores[i] = preamble + std::max(0.0, evidence[i + 1] + zero_sync_odds) +
                    std::max(0.0, evidence[i + 2] + zero_sync_odds);
    }
    return scores;
}

/// How much more likely downchirps at `time` are for the two windows before them. Most frames have
/// the expected sync word or LoRaWAN's, and any other costs its frame little.
double sync_evidence(const sample_view& view, const search_space& space, const ridge_fit& fit,
                     int time)
{
    double likelihood = unusual_word_chance;
    for (const int word : {space.format.sync_word, 0x34})
        likelihood += (1 - unusual_word_chance) / 2 *
                      std::exp(upchirp_evidence(view, space, fit, time - 2, 8 * (word >> 4)) +
                               upchirp_evidence(view, space, fit, time - 1, 8 * (word & 0xF)));
    return std::min(std::log(likelihood), max_sync_evidence);
}

/// Spectra of windows dechirped as downchirps, each computed when first asked for. A carrier of
/// the fit's fractional frequency plus m whole bins peaks in bin 2 m - shift, at a steady phase.
class downchirp_spectra
{
public:
    downchirp_spectra(const sample_view& view, const search_space& space, const ridge_fit& fit,
                      double shift)
        : d_view(view), d_space(space), d_fit(fit), d_shift(shift)
    {
    }

    struct spectrum {
        volk::vector<cf32> bins;
        volk::vector<float> sizes;
    };

    const spectrum& at(int time)
    {
        spectrum& kept = d_spectra[time];
        if (!kept.bins.empty())
            return kept;
        fft& transform = fft::shared(d_space.size);
        const double size = d_space.size;
        const sweep carrier = sweep{0, d_fit.phase.freq, d_fit.phase.rate}.from(time);
        const double bin =
            carrier.freq + d_fit.drift * time + d_fit.phase.freq - d_fit.bin + d_shift;
        const sweep tone =
            sweep{carrier.phase, bin / size, carrier.rate / square(size)}.from(-size / 2);
        mix(d_view.read(d_fit.start + int64_t{time} * d_space.size, d_space.size, transform.in()),
            transform.in(), d_space.size,
            upchirp_sweep(d_space.chips, d_space.oversampling) + -tone);
        const cf32* raw = transform.run();
        kept = {{raw, raw + d_space.size}, volk::vector<float>(d_space.size)};
        magnitudes(raw, kept.sizes.data(), d_space.size);
        const float unit = std::sqrt(d_fit.noise) * static_cast<float>(size);
        const float expected = std::sqrt(d_fit.esn0);
        // A peak between two bins shows its true size only in both.
        const float least = matching_limit(expected) / 2 * unit;
        const int last = d_space.size - 1;
        for_each_above(kept.sizes.data(), d_space.size, least, [&](int k) {
            const float beside = std::max(power(raw[(k - 1) & last]), power(raw[(k + 1) & last]));
            const float peak = std::sqrt(power(raw[k]) + beside) / unit;
            const float trust = std::min(1.F, square(matching_limit(expected) / peak));
            kept.bins[k] *= trust;
            kept.sizes[k] *= trust;
        });
        return kept;
    }

private:
    const sample_view& d_view;
    const search_space& d_space;
    const ridge_fit& d_fit;
    double d_shift;
    std::map<int, spectrum> d_spectra;
};

/// The best few places, where two that are within a bin count as one.
class shortlist
{
public:
    explicit shortlist(double shortfall) : d_shortfall(shortfall) {}

    double bar() const { return d_bar; }
    const std::vector<scored>& entries() const { return d_entries; }

    void offer(const scored& next)
    {
        const auto twin =
            std::find_if(d_entries.begin(), d_entries.end(), [&](const scored& other) {
                return other.time == next.time &&
                       std::abs(other.freq - next.freq) < same_place_bins;
            });
        if (twin == d_entries.end())
            d_entries.push_back(next);
        else if (twin->score < next.score)
            *twin = next;
        std::sort(d_entries.begin(), d_entries.end(),
                  [](const scored& a, const scored& b) { return a.score > b.score; });
        d_bar = d_entries[0].score - d_shortfall;
        while (d_entries.size() > max_guesses || d_entries.back().score < d_bar)
            d_entries.pop_back();
        if (d_entries.size() == max_guesses)
            d_bar = d_entries.back().score;
    }

private:
    std::vector<scored> d_entries;
    double d_shortfall;
    double d_bar = impossible;
};

/// Scores bins 2 m - shift for whole m if `coherent`, and else every bin by magnitudes alone.
void scan(downchirp_spectra& spectra, const search_space& space, const ridge_fit& fit, int time,
          double prior, double shift, bool coherent, shortlist& best)
{
    const double reach = max_misalignment * space.chips;
    // A ridge may be of a frame past the search, which must not be taken for one inside it.
    const double limit =
        std::max(space.max_carrier, space.max_freq + 1) + std::abs(fit.phase.rate * time);
    const double low = std::max(-limit, fit.bin - reach), high = std::min(limit, fit.bin + reach);
    const int stride = coherent ? 2 : 1;
    const int first = stride * static_cast<int>(std::ceil(2 * (low - fit.phase.freq) / stride));
    const auto last = static_cast<int>(2 * (high - fit.phase.freq));

    // Extra downchirps are added as pairs, since the phase cannot be predicted further.
    thread_local std::vector<float> sums;
    sums.assign(space.size, 0);
    for (int i = 0; i + 1 < space.format.downchirps; i += 2) {
        const downchirp_spectra::spectrum &one = spectra.at(time + i),
                                          &next = spectra.at(time + i + 1);
        if (coherent)
            for (int k = 0; k < space.size; k += stride)
                sums[k] += power(one.bins[k] + next.bins[k]) / 2;
        else
            for (int k = 0; k < space.size; k++)
                sums[k] += square(one.sizes[k] + next.sizes[k]) / 2;
    }
    const double scale = 1 / (fit.noise * square(static_cast<double>(space.size)));
    const double base = prior - (coherent ? 0 : magnitude_penalty);
    const auto offer = [&](int bin) {
        if (const double score = base + sums[bin & (space.size - 1)] * scale; score > best.bar())
            best.offer({score, time, fit.phase.freq + (bin + shift) / 2});
    };
    // The largest goes first, since it raises the bar for the others.
    const auto top = static_cast<int>(index_of_largest(sums.data(), sums.size()));
    if (const int bin = first + ((top - first) & (space.size - 1));
        bin <= last && top % stride == 0)
        offer(bin);
    for (int bin = first; bin <= last; bin += stride)
        offer(bin);
}

} // namespace

std::vector<frame_guess> find_downchirps(const sample_view& view, const search_space& space,
                                         const ridge_fit& fit)
{
    std::array<double, times> priors = position_scores(view, space, fit), by_sync{};
    const auto plausible = [&](int i) {
        return priors[i] > *std::max_element(priors.begin(), priors.end()) - max_position_shortfall;
    };
    for (int i = 0; i < times; i++)
        by_sync[i] = plausible(i) ? sync_evidence(view, space, fit, first_time + i) : 0;
    std::transform(priors.begin(), priors.end(), by_sync.begin(), priors.begin(), std::plus<>());
    const bool by_phase = fit.esn0 < max_coherent_esn0;
    const bool by_magnitude = fit.esn0 > min_magnitude_esn0;

    shortlist best(std::max(max_shortfall, shortfall_share * fit.esn0));
    for (const double shift : {0.0, 0.5}) {
        downchirp_spectra spectra(view, space, fit, shift);
        for (int i = 0; i < times; i++) {
            if (!plausible(i))
                continue;
            if (by_phase && shift == 0)
                scan(spectra, space, fit, first_time + i, priors[i], shift, true, best);
            if (by_magnitude)
                scan(spectra, space, fit, first_time + i, priors[i], shift, false, best);
        }
    }

    std::vector<frame_guess> guesses;
    for (const scored& place : best.entries()) {
        // The fit's time 0 is the middle of a window, and the frame's the start of a chirp.
        const double late = place.freq - fit.bin + fit.drift * (place.time - 0.5);
        const int64_t samples_late = std::llrint(late * space.oversampling);
        sync_state state;
        state.rate = fit.phase.rate;
        state.freq = place.freq + state.rate * (place.time - 0.5 + late / space.chips);
        state.delay = late - static_cast<double>(samples_late) / space.oversampling;
        state.drift = fit.drift;
        guesses.push_back({fit.start + int64_t{place.time} * space.size + samples_late, state,
                           by_sync[place.time - first_time]});
    }
    return guesses;
}

} // namespace gr::lora_dts
