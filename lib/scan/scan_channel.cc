// SPDX-License-Identifier: GPL-3.0-or-later
#include "scan/scan_channel.h"

#include "dsp/maths.h"

namespace gr::lora_dts {
namespace {

// With the error of a weak preamble's carrier on top, this stays inside the receiver's search.
constexpr double adopted_bws = 0.2;
// By then a preamble's receiver has read its header, or a long one has been sighted again.
constexpr int preamble_wait_symbols = 20;
// On top of that, it works in blocks of 256 chips, and holds back the first six.
constexpr double receiver_lag_chips = 2048;
// Cancellation needs two rounds to find a frame that lay under the last.
constexpr int cancellation_wait_symbols = 72;
// Cleaning leaves a frame alone up to an SNR of -6 dB in the part of the channel that it sweeps in
// one block. A sighting falls short by up to 3 dB.
constexpr double strong_snr = 0.12;
// A preamble read with another format of its slope has under a quarter of its energy.
constexpr double rival_ratio = 3;

int even(double value) { return 2 * static_cast<int>(std::lround(value / 2)); }

double preamble_wait_s(const frame_format& format)
{
    return preamble_wait_symbols * format.symbol_s() + receiver_lag_chips / format.bw_hz;
}

bool is_strong(const sighted_preamble& seen, const band_spectra& source)
{
    const double bins = std::min<double>(seen.format.chips(), seen.format.bw_hz / source.bin_hz());
    return seen.energy > strong_snr * searched_chirps * bins;
}

} // namespace

scan_channel::scan_channel(const scan_settings& settings, const band_spectra& source,
                           const sighted_preamble& first, uint64_t number)
    : d_source(source),
      d_format(first.format),
      d_number(number),
      d_sighted_s(first.end_s),
      d_input_rate(settings.receiver.sample_rate),
      d_settings(channel_settings(settings, d_format)),
      d_centre(even(first.carrier_hz / source.bin_hz()))
{
    const int bins = even(d_settings.sample_rate / source.bin_hz());
    d_settings.sample_rate = d_input_rate * bins / source.shape().block;
    const auto hop_before = [&](int symbols) {
        return std::max(source.first_hop(),
                        static_cast<int64_t>((first.end_s - symbols_s(symbols)) / source.hop_s()));
    };
    const int64_t first_hop = hop_before(lookback_symbols);
    d_start_s = d_cleaned_start_s = d_settled_s = static_cast<double>(first_hop) * source.hop_s();

    const float noise_gain = source.noise_gain(d_centre, even(d_format.bw_hz / source.bin_hz()),
                                               hop_before(searched_chirps / 2) + 1);
    d_cleaned.emplace(source, d_centre, bins, first_hop, band_cut::kind::cleaned, noise_gain);
    if (is_strong(first, source)) {
        d_raw.emplace(source, d_centre, bins, first_hop, band_cut::kind::raw);
        d_raw_receiver = make_receiver("");
    }
    adopt(first);
}

receive_chain scan_channel::make_receiver(const char* which)
{
    receiver_settings settings = d_settings;
    if (settings.log)
        settings.log = [this, which](const std::string& line) {
            d_log.push_back("receiver " + std::to_string(d_number) + which + ": " + line);
        };
    return {settings, make_estimator("tracking")};
}

bool scan_channel::adopt(const sighted_preamble& next)
{
    const frame_format& other = next.format;
    if (d_finished || other.sf != d_format.sf || other.bw_hz != d_format.bw_hz ||
        other.invert_iq != d_format.invert_iq ||
        std::abs(next.carrier_hz - d_centre * d_source.bin_hz()) > adopted_bws * d_format.bw_hz)
        return false;
    if (is_strong(next, d_source) && !d_raw) {
        // Its first chirps look weak. The new channel reaches back over all that this one has seen.
        d_finished = next.end_s < d_sighted_s + symbols_s(searched_chirps);
        return false;
    }
    d_stay_until_s = std::max(d_stay_until_s, next.end_s + preamble_wait_s(d_format));
    d_energy = std::max(d_energy, next.energy);
    // A long preamble is awaited from its end.
    if (!d_awaited_s.empty() && next.end_s < d_awaited_s.back() + symbols_s(preamble_wait_symbols))
        d_awaited_s.pop_back();
    if (d_raw && !d_raw_failed)
        d_awaited_s.push_back(next.end_s);
    return true;
}

void scan_channel::keep(std::vector<frame> frames, bool cleaned)
{
    for (frame& each : frames) {
        each.info.time_s += cleaned ? d_cleaned_start_s : d_start_s;
        each.info.stream.sample_rate = d_input_rate;
        // Near the band's edge it may have been sighted by its alias.
        each.info.stream.offset_hz =
            std::remainder(d_centre * d_source.bin_hz() + each.info.freq_offset_hz, d_input_rate) -
            each.info.freq_offset_hz;
        const sighting& seen =
            d_sightings.emplace_back(sighting{std::move(each), 2 * d_number + cleaned, cleaned});
        if (!seen.good())
            continue;
        if (d_settings.cancel)
            d_stay_until_s =
                std::max(d_stay_until_s, seen.end_s() + symbols_s(cancellation_wait_symbols));
        const auto explained = [&](double at_s) {
            return seen.start_s() < at_s && at_s < seen.end_s() + symbols_s(searched_chirps / 2);
        };
        d_awaited_s.erase(std::remove_if(d_awaited_s.begin(), d_awaited_s.end(), explained),
                          d_awaited_s.end());
    }
}

/// Reads `count` samples of the next hop as they came, and judges whether that is enough.
void scan_channel::read_raw(size_t count, double now_s)
{
    sample_queue raw;
    d_raw->cut(raw);
    keep(d_raw_receiver->push(raw.data(), count), false);
    if (d_raw_failed)
        return;
    const double awaited_s = d_awaited_s.empty() ? now_s : std::min(d_awaited_s.front(), now_s);
    const double waited_s = now_s - awaited_s;
    d_raw_failed = waited_s > (d_raw_receiver->receiving() ? longest_frame_s(d_format)
                                                           : preamble_wait_s(d_format));
    // A preamble may yet be sighted that has ended some symbols ago.
    const double stale_s = awaited_s - symbols_s(2 * lookback_symbols) - d_cleaned_start_s;
    const auto stale = static_cast<int64_t>(stale_s * d_settings.sample_rate);
    if (stale > static_cast<int64_t>(d_unread.size() / 2)) {
        d_unread.drop(stale);
        d_cleaned_start_s += static_cast<double>(stale) / d_settings.sample_rate;
    }
}

/// Reads the cleaned samples so far, but for the last `withheld`, which lie past the input's end.
void scan_channel::read_cleaned(size_t withheld)
{
    if (!d_cleaned_receiver)
        d_cleaned_receiver = make_receiver(", cleaned");
    keep(d_cleaned_receiver->push(d_unread.data(), d_unread.size() - withheld), true);
    d_unread.drop(d_unread.size());
}

void scan_channel::advance(double input_end_s)
{
    while (!d_finished && d_cleaned->has_next()) {
        const double now_s = static_cast<double>(d_cleaned->next_hop()) * d_source.hop_s();
        const double share = std::clamp((input_end_s - now_s) / d_source.hop_s(), 0.0, 1.0);
        const auto count = static_cast<size_t>(std::lround(share * d_cleaned->hop_samples()));
        d_cleaned->cut(d_unread);
        if (d_raw)
            read_raw(count, now_s);
        // At the end of the input there is no time to wait and see.
        d_raw_failed = d_raw_failed || (share < 1 && !d_awaited_s.empty());
        if (!d_raw || d_raw_failed)
            read_cleaned(d_cleaned->hop_samples() - count);
        const auto receiving = [](const auto& each) { return each && each->receiving(); };
        if (receiving(d_raw_receiver) || receiving(d_cleaned_receiver))
            continue;
        d_settled_s = std::max(d_settled_s, now_s - preamble_wait_s(d_format));
        if (now_s > d_stay_until_s && (d_awaited_s.empty() || d_raw_failed))
            finish();
    }
}

void scan_channel::finish()
{
    if (std::exchange(d_finished, true))
        return;
    if (d_raw_receiver)
        keep(d_raw_receiver->finish(), false);
    if (d_cleaned_receiver)
        keep(d_cleaned_receiver->finish(), true);
}

detector_statistics scan_channel::statistics() const
{
    const std::optional<receive_chain>& first = d_raw ? d_raw_receiver : d_cleaned_receiver;
    detector_statistics counts = first ? first->statistics() : detector_statistics{};
    // A preamble that it could not read is most likely a part of the much stronger one.
    if (d_rival_energy > rival_ratio * d_energy)
        counts.preambles -= std::exchange(counts.headers_failed, 0);
    return counts;
}

} // namespace gr::lora_dts
