// SPDX-License-Identifier: GPL-3.0-or-later
#include "scan/scan_channel.h"

#include "dsp/maths.h"

namespace gr::lora_dts {
namespace {

// With the error of a weak preamble's carrier on top, this stays inside the receiver's search.
constexpr double adopted_bws = 0.2;
// By then a preamble's receiver has it in hand, or a long one has been sighted again.
constexpr int preamble_wait_symbols = 48;
// Cancellation needs two rounds to find a frame that lay under the last.
constexpr int cancellation_wait_symbols = 72;
constexpr float interfered_ratio = 1.25F;      // of raw power to cleaned: 1 dB
constexpr size_t max_unread = size_t{1} << 22; // the longest frame has fewer samples

bool receiving(const receive_chain& chain)
{
    const detector_statistics counts = chain.statistics();
    return counts.preambles >
           counts.headers_failed + counts.filtered + counts.images + counts.frames;
}

int even(double value) { return 2 * static_cast<int>(std::lround(value / 2)); }

} // namespace

scan_channel::scan_channel(const scan_settings& settings, const band_spectra& source,
                           const sighted_preamble& first, uint64_t number)
    : d_source(source),
      d_format(first.format),
      d_number(number),
      d_input_rate(settings.receiver.sample_rate),
      d_centre(even(first.carrier_hz / source.bin_hz())),
      d_bins(even(channel_settings(settings, d_format).sample_rate / source.bin_hz())),
      d_settings([&] {
          receiver_settings channel = channel_settings(settings, d_format);
          channel.sample_rate = d_input_rate * d_bins / source.plan().block;
          return channel;
      }()),
      d_first_hop(
          std::max(source.first_hop(),
                   static_cast<int64_t>((first.end_s - lookback_symbols * d_format.symbol_s()) /
                                        source.hop_s()))),
      d_raw(source, d_centre, d_bins, band_cut::kind::raw, d_first_hop),
      d_cleaned(source, d_centre, d_bins, band_cut::kind::cleaned, d_first_hop),
      d_raw_receiver(logging(d_settings, ""), make_estimator("tracking")),
      d_settled_s(static_cast<double>(d_first_hop) * source.hop_s())
{
    adopt(first);
}

receiver_settings scan_channel::logging(receiver_settings settings, const char* which)
{
    if (settings.log)
        settings.log = [this, which](const std::string& line) {
            d_log.push_back("receiver " + std::to_string(d_number) + which + ": " + line);
        };
    return settings;
}

bool scan_channel::adopt(const sighted_preamble& next)
{
    const frame_format& other = next.format;
    if (other.sf != d_format.sf || other.bw_hz != d_format.bw_hz ||
        other.invert_iq != d_format.invert_iq ||
        std::abs(next.carrier_hz - d_centre * d_source.bin_hz()) > adopted_bws * d_format.bw_hz)
        return false;
    d_stay_until_s =
        std::max(d_stay_until_s, next.end_s + preamble_wait_symbols * d_format.symbol_s());
    return true;
}

void scan_channel::keep(std::vector<frame> frames, bool cleaned)
{
    const double start_s =
        static_cast<double>(d_first_hop) * d_source.hop_s() +
        (cleaned ? static_cast<double>(d_forgotten) / d_settings.sample_rate : 0);
    for (frame& each : frames) {
        each.info.time_s += start_s;
        each.info.stream.sample_rate = d_input_rate;
        each.info.stream.offset_hz = d_centre * d_source.bin_hz();
        const sighting& seen =
            d_sightings.emplace_back(sighting{std::move(each), 2 * d_number + cleaned, cleaned});
        if (d_settings.cancel && seen.good())
            d_stay_until_s = std::max(d_stay_until_s, seen.end_s() + cancellation_wait_symbols *
                                                                         d_format.symbol_s());
    }
}

/// Cuts the cleaned samples that go with a hop of raw ones, of which `count` are of the input.
void scan_channel::read_cleaned(const sample_queue& raw, size_t count)
{
    if (d_unread.size() > max_unread + max_unread / 4) {
        d_unread.drop(max_unread / 4);
        d_forgotten += max_unread / 4;
    }
    const size_t before = d_unread.size();
    d_cleaned.cut(d_unread);
    if (!d_cleaned_receiver &&
        energy(raw.data(), count) > interfered_ratio * energy(d_unread.data() + before, count))
        d_cleaned_receiver.emplace(logging(d_settings, ", cleaned"), make_estimator("tracking"));
    if (d_cleaned_receiver) {
        keep(d_cleaned_receiver->push(d_unread.data(), before + count), true);
        d_unread.drop(d_unread.size());
    }
}

void scan_channel::advance(double input_end_s)
{
    sample_queue raw;
    while (!d_finished && d_raw.has_next()) {
        const double now_s = static_cast<double>(d_raw.next_hop()) * d_source.hop_s();
        const auto count = static_cast<size_t>(std::lround(
            std::clamp((input_end_s - now_s) / d_source.hop_s(), 0.0, 1.0) * d_raw.hop_samples()));
        raw.drop(raw.size());
        d_raw.cut(raw);
        keep(d_raw_receiver.push(raw.data(), count), false);
        read_cleaned(raw, count);
        const double longest_frame_s = 1000 * d_format.symbol_s();
        if (now_s > d_stay_until_s + longest_frame_s)
            finish();
        if (receiving(d_raw_receiver) || (d_cleaned_receiver && receiving(*d_cleaned_receiver)))
            continue;
        d_settled_s = std::max(d_settled_s, now_s - lookback_symbols * d_format.symbol_s());
        if (now_s > d_stay_until_s)
            finish();
    }
}

void scan_channel::finish()
{
    if (std::exchange(d_finished, true))
        return;
    keep(d_raw_receiver.finish(), false);
    if (d_cleaned_receiver)
        keep(d_cleaned_receiver->finish(), true);
}

} // namespace gr::lora_dts
