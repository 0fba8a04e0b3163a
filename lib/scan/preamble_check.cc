// SPDX-License-Identifier: GPL-3.0-or-later
#include "scan/preamble_check.h"

#include "dsp/maths.h"
#include "search/phase_fit.h"

namespace gr::lora_dts {
namespace {

// Here a bin is one cycle per symbol. A symbol's sum in 16 parts can still be retuned by 4 bins.
constexpr int parts = 16;
constexpr int max_shift = 6; // parts by which the chirps may start off the line's windows
constexpr int steps_per_bin = 8;
constexpr int steps = parts * steps_per_bin;
// How far a line can be off, in bins of its own windows, and a step of slope that costs 0.05 dB.
constexpr double bin_error = 0.45;
constexpr double slope_error = 0.2;
constexpr double slope_step = 0.05;
constexpr double rate_margin = 0.15; // three times what noise moves the tuned slope

// The energy that noise passes a few times a second in a MHz, with one Doppler rate to try. A frame
// at the limit has 50 or more. The first look, at the line's own time, may find this much less.
constexpr double min_energy = 19;
constexpr double first_look_shortfall = 4;
// Independent rates for each bin per symbol of their range.
constexpr double trials_per_rate = 30;
// A receiver's time goes with its symbols from this length on, so fewer false starts are afforded.
constexpr double cheap_chips = 256;
// A mean power that noise hardly reaches. It lets a frame with no steady phase pass.
constexpr float convincing_power = 6;
// In plain noise, the mean energy of 13 other bins passes this once in 50 times.
constexpr double beside_scatter = 1.65;
constexpr double echo_share = 0.45; // noise gives this to 1 in 200 of the weakest that pass

using symbol_parts = std::array<cf32, parts + 2 * max_shift>;
constexpr double middle = (searched_chirps - 1) / 2.0;

class line_reader
{
public:
    line_reader(const level_rows& rows, const searched_format& wanted, const peak_line& line)
        : d_rows(rows), d_wanted(wanted), d_line(line)
    {
    }

    /// Dechirps the parts from `first` to before `end` of each symbol.
    void read(int first, int end);
    /// Finds the frequency and the slope at which the symbols have the most power.
    void tune();
    /// The peak of each symbol, if they start `shift` parts later than the line says.
    /// They are read `bins_off` the frequency that it is tuned to.
    std::vector<timed_peak> peaks(int shift, int bins_off = 0) const;
    phase_fit fit(const std::vector<timed_peak>& peaks) const;
    /// One with the same tuning, half a symbol earlier.
    line_reader half_before() const
    {
        line_reader earlier = *this;
        earlier.d_line.window -= d_wanted.windows;
        return earlier;
    }
    double bin() const { return d_line.bin * d_wanted.windows + d_bin; }

private:
    const level_rows& d_rows;
    const searched_format& d_wanted;
    peak_line d_line;
    std::array<symbol_parts, searched_chirps> d_parts{};
    double d_bin = 0, d_slope = 0; ///< on top of the line's
};

void line_reader::read(int first, int end)
{
    const int windows = d_wanted.windows, size = windows * d_rows.window_samples();
    const double slope = d_line.slope * windows;
    const double chirp = std::copysign(d_wanted.format.chips(), d_rows.plan().chirp_hz_s) + slope;
    const int64_t line_end = (d_line.window + 2) * (d_rows.window_samples() / 2);
    const float scale = 1 / std::sqrt(static_cast<float>(size) * d_line.noise);
    const auto edge = [&](int part) {
        return std::lrint(static_cast<double>(size) * part / parts);
    };
    thread_local std::vector<cf32> product;
    product.resize(size / parts + 2);

    for (int i = 0; i < searched_chirps; i++) {
        const int64_t start = line_end - int64_t{searched_chirps - i} * size;
        const double bin = d_line.bin * windows + slope * (i - middle);
        for (int part = first; part < end; part++) {
            // Every stream's shift has a phase of zero in the middle of a symbol.
            const auto [stream, centre] =
                d_rows.stream_at((bin + chirp * ((part + 0.5) / parts - 0.5)) / windows);
            const sweep tone{0, (bin - centre * windows) / size, chirp / size / size};
            const long from = edge(part), count = edge(part + 1) - from;
            mix(stream->view().read(start + from, count, product.data()), product.data(), count,
                -tone.from(static_cast<double>(from) - size / 2.0));
            d_parts[i][max_shift + part] = sum_moments(product.data(), count).sum * scale;
        }
    }
}

void line_reader::tune()
{
    thread_local fft transform(steps);
    std::array<std::array<float, steps>, searched_chirps> powers;
    for (int i = 0; i < searched_chirps; i++) {
        std::copy_n(&d_parts[i][max_shift], parts, transform.in());
        std::transform(transform.run(), transform.out() + steps, powers[i].begin(), power);
    }
    const double steepest = d_wanted.max_rate + d_wanted.max_drift;
    const long slopes =
        std::lround(std::min(slope_error * d_wanted.windows, steepest) / slope_step);
    const long reach = std::lround(bin_error * d_wanted.windows * steps_per_bin);
    float top = -1;
    for (long trial = -slopes; trial <= slopes; trial++) {
        const double slope = static_cast<double>(trial) * slope_step;
        std::array<long, searched_chirps> offsets{};
        for (int i = 0; i < searched_chirps; i++)
            offsets[i] = std::lrint(slope * (i - middle) * steps_per_bin);
        for (long step = -reach; step <= reach; step++) {
            float sum = 0;
            for (int i = 0; i < searched_chirps; i++)
                sum += powers[i][(step + offsets[i]) & (steps - 1)];
            if (sum > top) {
                top = sum;
                d_bin = static_cast<double>(step) / steps_per_bin;
                d_slope = slope;
            }
        }
    }
}

std::vector<timed_peak> line_reader::peaks(int shift, int bins_off) const
{
    std::vector<timed_peak> found;
    for (int i = 0; i < searched_chirps; i++) {
        const double bins = d_bin + bins_off + d_slope * (i - middle);
        const cf32 step = phasor(-bins / parts);
        cf32 sum = 0, turn = phasor(-bins * ((shift + 0.5) / parts - 0.5));
        for (int part = 0; part < parts; part++, turn *= step)
            sum += d_parts[i][max_shift + shift + part] * turn;
        found.push_back({i - searched_chirps / 2, sum});
    }
    // Chirps of the same slope that come half as often fill no more than half of the symbols.
    limit_outliers(found);
    return found;
}

phase_fit line_reader::fit(const std::vector<timed_peak>& peaks) const
{
    const double slope = d_line.slope * d_wanted.windows + d_slope;
    const double reach = d_wanted.max_drift + rate_margin, limit = d_wanted.max_rate;
    return fit_phase(peaks, std::clamp(slope - reach, -limit, limit),
                     std::clamp(slope + reach, -limit, limit));
}

float mean_power(const std::vector<timed_peak>& peaks)
{
    float sum = 0;
    for (const timed_peak& each : peaks)
        sum += power(each.peak);
    return sum / searched_chirps;
}

double energy_along(const phase_fit& phase, const std::vector<timed_peak>& peaks)
{
    cf32 sum = 0;
    for (const timed_peak& each : peaks)
        sum += each.peak * phasor(-sweep{0, phase.freq, phase.rate}.at(each.time));
    return power(sum) / searched_chirps;
}

} // namespace

std::optional<sighted_preamble> check_preamble(const level_rows& rows,
                                               const searched_format& wanted, const peak_line& line)
{
    const frame_format& format = wanted.format;
    const double needed = min_energy + std::log(1 + trials_per_rate * wanted.max_rate) +
                          std::log(1 + format.chips() / cheap_chips);
    line_reader reader(rows, wanted, line);
    reader.read(0, parts);
    reader.tune();
    const std::vector<timed_peak> first_look = reader.peaks(0);
    if (searched_chirps * mean_power(first_look) < needed - first_look_shortfall)
        return std::nullopt;
    const phase_fit phase = reader.fit(first_look);
    const double coherent = power(phase.sum) / searched_chirps;
    // What the powers alone say, less the noise in them.
    const auto incoherent = [](const std::vector<timed_peak>& peaks) {
        return searched_chirps * (mean_power(peaks) - 1.0);
    };
    const bool unsteady =
        mean_power(first_look) > convincing_power && incoherent(first_look) > coherent;
    if (!unsteady && coherent < needed - first_look_shortfall)
        return std::nullopt;

    reader.read(-max_shift, 0);
    reader.read(parts, parts + max_shift);
    double best = 0;
    int best_shift = 0;
    for (int shift = -max_shift; shift <= max_shift; shift++) {
        const std::vector<timed_peak> peaks = reader.peaks(shift);
        if (const double next = unsteady ? incoherent(peaks) : energy_along(phase, peaks);
            next > best) {
            best = next;
            best_shift = shift;
        }
    }
    if (best < needed)
        return std::nullopt;
    // A preamble of another slope repeats too, and so adds in phase at every whole bin.
    double beside = 0;
    for (int bins = 2; bins <= parts - 2; bins++) {
        const std::vector<timed_peak> peaks = reader.peaks(best_shift, bins);
        beside += (unsteady ? 1 + incoherent(peaks) : energy_along(phase, peaks)) / (parts - 3);
    }
    if (best < needed * beside / beside_scatter)
        return std::nullopt;
    // The rows miss some echoes of faster chirps, where a level is near its top or its floor.
    line_reader earlier = reader.half_before();
    earlier.read(best_shift, best_shift + parts);
    if (incoherent(earlier.peaks(best_shift)) > echo_share * best)
        return std::nullopt;
    const double late_s = format.symbol_s() * best_shift / parts;
    return sighted_preamble{
        format, reader.bin() / format.symbol_s() + rows.plan().chirp_hz_s * late_s,
        static_cast<double>(line.window + 2) / 2 * rows.plan().window_s + late_s, best};
}

} // namespace gr::lora_dts
