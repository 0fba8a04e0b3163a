// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/channel_check.h"

#include "blocks/frame_tags.h"
#include "blocks/pmt_number.h"

#include <cmath>

namespace gr::lora_dts {
namespace {

/// Less than this changes the Doppler by under 0.1 % and the SNR by under 0.01 dB.
constexpr double tolerance = 1e-3;

/// What one tag says of the stream, in the terms of the channel's settings.
struct claims {
    std::optional<double> sample_rate, freq_hz, bw_hz, signal_power, sf;
};

claims claims_of(const gr::tag_t& tag, const channel_config& config)
{
    static const pmt::pmt_t rate_key = pmt::intern("rx_rate"), centre_key = pmt::intern("rx_freq");
    claims found;
    std::optional<double> centre_hz;
    if (pmt::eq(tag.key, rate_key)) {
        found.sample_rate = number_in(tag.value);
    } else if (pmt::eq(tag.key, centre_key)) {
        centre_hz = number_in(tag.value);
    } else if (pmt::eq(tag.key, signal_key())) {
        found.sample_rate = number_at(tag.value, "sample_rate");
        found.bw_hz = number_at(tag.value, "bw_hz");
        found.signal_power = number_at(tag.value, "signal_power");
        found.sf = number_at(tag.value, "sf");
        if (const auto freq_hz = number_at(tag.value, "freq_hz"))
            centre_hz = *freq_hz - number_at(tag.value, "offset_hz").value_or(0);
    }
    if (centre_hz > 0.0)
        found.freq_hz = *centre_hz + config.offset_hz;
    return found;
}

} // namespace

void channel_check::observe(const gr::tag_t& tag, const channel_config& config, gr::logger& log)
{
    if (!tag.value)
        return;
    const auto compare = [&](const char* name, double own, std::optional<double> tagged,
                             double scale, const char* unit, const char* effect) {
        if (tagged && std::abs(*tagged - own) > tolerance * own && d_warned.insert(name).second)
            log.warn("{:s} is {:g}{:s}, but the input is tagged with {:g}{:s}: {:s}", name,
                     own / scale, unit, *tagged / scale, unit, effect);
    };
    const claims input = claims_of(tag, config);
    const bool noisy = config.snr_db || config.esn0_db;
    compare("Sample Rate", config.sample_rate, input.sample_rate, 1e3, " kS/s",
            "unless it was resampled since, the Doppler and the SNR will be wrong");
    compare("Frequency", config.freq_hz, input.freq_hz, 1e6, " MHz",
            "the Doppler and its rate will be wrong");
    compare("Bandwidth", config.bw_hz, input.bw_hz, 1e3, " kHz",
            noisy ? "the SNR will be wrong" : "a wider signal may lose its edges");
    if (noisy)
        compare("Signal Power", config.signal_power, input.signal_power, 1, "",
                "unless it was scaled since, the SNR will be wrong");
    if (config.esn0_db && config.sf)
        compare("Spreading Factor", *config.sf, input.sf, 1, "", "Es/N0 will be wrong");
}

pmt::pmt_t with_frequency(const pmt::pmt_t& signal, const channel_config& config)
{
    const auto offset_hz = number_at(signal, "offset_hz");
    if (!offset_hz || number_at(signal, "freq_hz"))
        return signal;
    return pmt::acons(pmt::intern("freq_hz"),
                      pmt::from_double(config.freq_hz - config.offset_hz + *offset_hz), signal);
}

} // namespace gr::lora_dts
