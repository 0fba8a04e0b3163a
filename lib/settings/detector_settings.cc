// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/detector.h>

#include "dsp/check.h"
#include "settings/ranges.h"

#include <algorithm>
#include <cmath>

namespace gr::lora_dts {
namespace {

constexpr double max_search_bandwidths = 3;
constexpr double max_samples_per_chip = 8192;
// A pass from 300 km shifts a carrier by 25 ppm and sweeps it by 0.65 ppm a second.
constexpr double default_offset = 40e-6;
constexpr double default_rate_per_s = 0.8e-6;
constexpr double default_rate_hz_s = 700; // that, at 868 MHz
constexpr double spare_offset = 1.4;      // a pass at the horizon and a poor crystal together
constexpr double usable_band = 0.45; // of the sample rate: past half, a carrier is its own alias

double default_offset_hz(const detector_settings& settings)
{
    return std::min({std::max(settings.bw_hz / 4, default_offset * settings.freq_hz.value_or(0)),
                     usable_band * settings.sample_rate, max_search_bandwidths * settings.bw_hz});
}

/// The front end passes 0.4 of its output rate, and a chirp reaches half a bandwidth past its
/// carrier. Its last tenth may lie in the filter's slope at a cost of hundredths of a decibel.
double reach_hz(double bw_hz, int oversampling) { return (0.47 * oversampling - 0.5) * bw_hz; }

} // namespace

void detector_settings::validate() const
{
    if (sfs.empty())
        throw std::invalid_argument("sf must name at least one spreading factor from 5 to 12");
    for (const int sf : sfs)
        format(sf, false).validate();
    check_range("sample_rate", sample_rate, bw_hz, max_samples_per_chip * bw_hz);
    check_range("offset_hz", offset_hz, (bw_hz - sample_rate) / 2, (sample_rate - bw_hz) / 2);
    if (max_offset_hz)
        check_range("max_offset_hz", *max_offset_hz, 0,
                    std::min(sample_rate / 2, max_search_bandwidths * bw_hz));
    if (finds_length() && !crc)
        throw std::invalid_argument("implicit_bytes can be found out only for frames with a CRC");
    check_declared_ranges(*this);
}

int detector_settings::oversampling() const
{
    const double wanted = max_offset_hz.value_or(default_offset_hz(*this));
    int factor = 2;
    while (reach_hz(bw_hz, factor) < wanted && factor * bw_hz < sample_rate)
        factor *= 2;
    return factor;
}

double detector_settings::search_offset_hz() const
{
    const double wanted = default_offset_hz(*this);
    const double room = std::min(reach_hz(bw_hz, oversampling()), usable_band * sample_rate);
    return max_offset_hz.value_or(std::max(wanted, std::min(spare_offset * wanted, room)));
}

double detector_settings::search_rate_hz_s() const
{
    return max_rate_hz_s.value_or(freq_hz ? default_rate_per_s * *freq_hz : default_rate_hz_s);
}

frame_format detector_settings::format(int sf, bool inverted) const
{
    frame_format known;
    known.sf = sf;
    known.bw_hz = bw_hz;
    known.cr = cr;
    known.crc = crc;
    known.implicit_header = implicit_bytes != 0;
    known.ldro = ldro;
    known.sync_word = sync_word.value_or(known.sync_word);
    known.preamble = preamble.value_or(known.preamble);
    known.downchirps = downchirps;
    known.midamble_interval = midamble_interval;
    known.invert_iq = inverted;
    known.sx127x_sf6 = sx127x_sf6;
    return known;
}

} // namespace gr::lora_dts
