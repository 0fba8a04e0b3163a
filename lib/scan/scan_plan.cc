// SPDX-License-Identifier: GPL-3.0-or-later
#include "scan/scan_plan.h"

#include "dsp/maths.h"
#include "search/search_space.h"

#include <map>
#include <set>

namespace gr::lora_dts {
namespace {

constexpr int max_family_ratio = 8;
// A block of the input lasts this many chips of the narrowest bandwidth, or up to twice as many.
// A carrier then blots out 1 % of a channel, and an FSK burst little more than its own length.
constexpr int min_block_chips = 384;
constexpr double negligible_rate_error = 2e-6; // beside the 65 ppm of clock that are searched
// Adding the powers of four windows in place of one spectrum of a whole symbol costs 1 dB, which
// the four more SFs that go with it make up for.
constexpr int max_windows = 4;
constexpr double max_window_rate = 1.5; // bins per window: a reference so far off costs 0.5 dB
// Slopes are this far apart on average. They are closer in the middle, where most passes lie and a
// frame loses 0.2 dB, than at the ends, where it loses 0.5.
constexpr double slope_step = 1.6 / (searched_chirps - 1);
constexpr double middle_step_share = 0.75;
// Chirps fill the best of the windows to 3/4 or more, and so show up to this far off their carrier.
constexpr double misplacement_bws = 0.25;
// FFTs up to this size stay in the first cache. For larger ones the band is split into parts that
// are this many times as wide as a window sweeps, and overlap by one.
constexpr int max_whole_fft = 5120;
constexpr int sub_band_sweeps = 5;
// What a receiver at two samples a chip can search, and a typical frame's length.
constexpr double channel_reach_bws = 0.44;
constexpr int typical_frame_symbols = 100;

int largest_prime_factor(int n)
{
    int factor = 2;
    while (factor * factor <= n)
        if (n % factor == 0)
            n /= factor;
        else
            factor++;
    return n;
}

/// Finds a block that is a whole number both of samples and of chips, or as nearly as can be.
void choose_block(family_plan& family, double sample_rate)
{
    std::pair<double, int> best{HUGE_VAL, 0};
    for (int chips = min_block_chips; chips <= 2 * min_block_chips; chips += 2) {
        const double exact = chips * sample_rate / family.unit_hz;
        const int block = 2 * static_cast<int>(std::lround(exact / 2));
        const std::pair rank{std::floor(std::abs(block / exact - 1) / negligible_rate_error),
                             largest_prime_factor(block) + largest_prime_factor(chips)};
        if (rank < best) {
            best = rank;
            family.block = block;
            family.unit_bins = chips;
        }
    }
}

/// The least of 2, 3, 4, 5, 6, 8, 10, 12, 16, 20 ... that is enough. FFTs are fast at these.
int fast_size(double wanted)
{
    for (int scale = 1;; scale *= 2)
        for (const int size : {2, 3, 4, 5, 6})
            if (size * scale >= wanted)
                return size * scale;
}

searched_format searched(const scan_settings& settings, const frame_format& format)
{
    const search_space space(format, 2, 0, channel_settings(settings, format).search_rate_hz_s());
    // At one sample a chip, a carrier off the centre wraps its chirps round, and they are whole.
    const double edge_hz =
        std::max((settings.receiver.sample_rate - format.bw_hz) / 2, format.bw_hz / 4);
    const auto [low_hz, high_hz] = settings.carriers_hz(format.bw_hz);
    return {format,
            1,
            std::max(low_hz, -edge_hz),
            std::min(high_hz, edge_hz),
            std::min(space.max_rate(), space.model.max_rate),
            space.model.max_drift(),
            {}};
}

void choose_bands(slope_plan& search, double unit_hz, double sample_rate)
{
    const double sweep_hz = std::abs(search.chirp_hz_s) * search.window_s;
    double low_hz = sample_rate, high_hz = -sample_rate;
    for (const searched_format& each : search.formats) {
        const double bw_hz = each.format.bw_hz, reach_hz = (0.5 + misplacement_bws) * bw_hz;
        const double edge_hz = std::max(sample_rate / 2, reach_hz);
        low_hz = std::min(low_hz, std::max(each.low_hz - reach_hz, -edge_hz));
        high_hz = std::max(high_hz, std::min(each.high_hz + reach_hz, edge_hz));
    }
    const double low = low_hz / unit_hz, high = high_hz / unit_hz;
    const auto centre = static_cast<int>(std::lround((low + high) / 2));
    const double whole_width = 2 * std::max(high - centre, centre - low);
    const int whole = fast_size(whole_width);

    const int overlap = std::max(1, static_cast<int>(std::lround(sweep_hz / unit_hz)));
    const int rate = sub_band_sweeps * overlap;
    search.usable = rate - overlap;
    const auto count = static_cast<int>(std::ceil((whole_width + 1) / search.usable));
    for (int i = 0; i < count; i++)
        search.bands.push_back(
            {centre + i * search.usable - (count - 1) * search.usable / 2, rate});
    const double bins_per_unit = unit_hz * search.window_s;
    if (whole * bins_per_unit <= max_whole_fft || whole <= rate) {
        search.bands = {{centre, whole}};
        search.usable = whole;
    }
    const auto bin = [&](double units) {
        return static_cast<int>(std::lround(units * bins_per_unit));
    };
    search.first_bin = bin(std::max(search.bands.front().centre - search.usable / 2.0, low));
    search.end_bin = bin(std::min(search.bands.back().centre + search.usable / 2.0, high));
}

/// The least odd number of steps that cover -reach to reach.
int odd_steps(double reach, double step)
{
    return 2 * static_cast<int>(std::ceil(reach / step - 0.5)) + 1;
}

/// Adds the searches for formats of one slope and polarity, which come narrowest first.
void add_searches(family_plan& family, std::vector<searched_format> formats, double sample_rate)
{
    while (!formats.empty()) {
        const searched_format first = formats.front();
        int split = 1;
        while (first.max_rate / square(split) > max_window_rate && split < max_windows)
            split *= 2;
        slope_plan search{};
        search.window_s = first.format.symbol_s() / split;
        search.chirp_hz_s =
            (first.format.invert_iq ? -1 : 1) * first.format.bw_hz / first.format.symbol_s();
        for (; !formats.empty(); formats.erase(formats.begin())) {
            searched_format& next = formats.front();
            next.windows = static_cast<int>(std::lround(next.format.symbol_s() / search.window_s));
            if (next.windows > max_windows)
                break;
            search.formats.push_back(next);
        }
        choose_bands(search, family.unit_hz, sample_rate);

        // Doppler that would smear a peak within one window needs references of its own.
        const double window_rate = first.max_rate / square(split);
        const int banks = odd_steps(window_rate, 2 * max_window_rate);
        for (int bank = -banks / 2; bank <= banks / 2; bank++) {
            const double share = 2.0 * bank / banks;
            search.doppler_hz_s = share * window_rate / square(search.window_s);
            for (searched_format& each : search.formats) {
                const double reach = (each.max_rate / banks + each.max_drift) / each.windows;
                const int count = odd_steps(reach, slope_step);
                each.slopes.clear();
                for (int i = -count / 2; i <= count / 2; i++) {
                    const double x = 2.0 * i / count;
                    const double bent = middle_step_share + (1 - middle_step_share) * std::abs(x);
                    each.slopes.push_back(share * each.max_rate / each.windows + reach * x * bent);
                }
            }
            family.searches.push_back(search);
        }
    }
}

family_plan plan_family(const scan_settings& settings, const std::vector<double>& bws_hz)
{
    const receiver_settings& each = settings.receiver;
    family_plan family{};
    family.unit_hz = bws_hz.front();
    choose_block(family, each.sample_rate);

    // By polarity, then by the power of two in the slope. A live scan sheds from the end.
    std::map<std::pair<bool, long>, std::vector<searched_format>> slopes;
    double low_hz = each.sample_rate, high_hz = -each.sample_rate;
    for (const double bw_hz : bws_hz) {
        for (const int sf : std::set<int>(each.sfs.begin(), each.sfs.end())) {
            for (const bool inverted : {false, true}) {
                frame_format format = each.format(sf, inverted);
                format.bw_hz = bw_hz;
                const searched_format next = searched(settings, format);
                if (each.invert_iq.value_or(inverted) != inverted || next.low_hz > next.high_hz)
                    continue;
                slopes[{inverted, std::lround(2 * std::log2(bw_hz / family.unit_hz)) - sf}]
                    .push_back(next);
                const double reach_hz = channel_settings(settings, format).sample_rate / 2 + bw_hz;
                low_hz = std::min(low_hz, next.low_hz - reach_hz);
                high_hz = std::max(high_hz, next.high_hz + reach_hz);
            }
        }
    }
    for (const auto& [slope, formats] : slopes)
        add_searches(family, formats, each.sample_rate);

    const double bin_hz = each.sample_rate / family.block;
    family.bins = std::min(static_cast<int>((high_hz - low_hz) / bin_hz), family.block);
    family.first_bin =
        family.bins == family.block ? -family.block / 2 : static_cast<int>(low_hz / bin_hz);
    double kept_s = 0;
    for (const slope_plan& search : family.searches)
        kept_s = std::max(kept_s, lookback_symbols * search.formats.back().format.symbol_s() +
                                      search.delay_s() + scan_step_s);
    family.kept_blocks = static_cast<int>(std::ceil(2 * kept_s * bin_hz)) + 4;
    return family;
}

} // namespace

int slope_plan::window_samples(double unit_hz) const
{
    return static_cast<int>(std::lround(bands.front().rate * unit_hz * window_s));
}

std::vector<family_plan> plan_scan(const scan_settings& settings)
{
    settings.validate();
    std::vector<family_plan> families;
    for (std::vector<double> left = settings.searched_bws_hz(); !left.empty();) {
        const auto unrelated = [widest = left.back()](double bw_hz) {
            const double octaves = std::log2(widest / bw_hz);
            return std::abs(octaves - std::rint(octaves)) > 1e-6 ||
                   std::exp2(std::rint(octaves)) > max_family_ratio;
        };
        const auto members = std::stable_partition(left.begin(), left.end(), unrelated);
        if (family_plan next = plan_family(settings, {members, left.end()}); !next.searches.empty())
            families.push_back(std::move(next));
        left.erase(members, left.end());
    }
    if (families.empty())
        throw std::invalid_argument("no frame at those frequencies would fit inside the band");
    return families;
}

double longest_frame_s(frame_format format)
{
    format.cr = 4;
    format.ldro = true;
    return time_on_air_s(format, max_payload_bytes);
}

receiver_settings channel_settings(const scan_settings& settings, const frame_format& format)
{
    receiver_settings channel = settings.receiver;
    channel.sfs = {format.sf};
    channel.bw_hz = format.bw_hz;
    channel.invert_iq = format.invert_iq;
    channel.freq_hz = settings.center_hz;
    channel.offset_hz = 0;
    // Doppler can carry a slow frame out of a stream with two samples a chip.
    const bool wanders =
        channel.search_rate_hz_s() * typical_frame_symbols * format.symbol_s() > format.bw_hz / 4;
    channel.sample_rate = std::min((wanders ? 4 : 2) * format.bw_hz, channel.sample_rate);
    channel.max_offset_hz = (wanders ? 0.49 : channel_reach_bws - 0.001) * format.bw_hz;
    return channel;
}

} // namespace gr::lora_dts
