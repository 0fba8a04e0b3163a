// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/report.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>

namespace gr::lora_dts {
namespace {

std::string hex(const std::vector<uint8_t>& bytes)
{
    constexpr char digits[] = "0123456789abcdef";
    std::string text;
    for (const uint8_t byte : bytes)
        text += {digits[byte >> 4], digits[byte & 0xF]};
    return text;
}

std::string iso_8601(double unix_s)
{
    const long long microseconds = std::llrint(unix_s * 1e6);
    const std::time_t seconds = microseconds / 1000000;
    std::tm parts{};
    gmtime_r(&seconds, &parts);
    char text[64];
    const size_t length = std::strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%S", &parts);
    (void)std::snprintf(text + length, sizeof text - length, ".%06lldZ", microseconds % 1000000);
    return text;
}

/// Digits past what can be measured would only clutter the output.
double rounded(double value, double per_unit)
{
    return std::round(value * per_unit) / per_unit + 0.0;
}

/// Only a chance of 1 reads as 1.
double two_digits(double chance)
{
    if (chance >= 1 || chance <= 0)
        return chance;
    chance = std::min(chance, 0.99);
    return rounded(chance, std::pow(10, 1 - std::floor(std::log10(chance))));
}

} // namespace

report describe(const frame_info& info)
{
    const frame_format& format = info.format;
    const stream_context& stream = info.stream;
    const double counted_s =
        info.time_s + (stream.first_sample > 0
                           ? static_cast<double>(stream.first_sample) / stream.sample_rate
                           : 0);
    const double stretch = 1 - 1e-6 * info.clock_ppm;
    const double lead_s = (format.preamble + 2) * format.symbol_s() * stretch;
    const double duration_s = time_on_air_s(format, info.payload_bytes) * stretch;
    const double start_s = std::max(counted_s - lead_s, 0.0);

    report keys{{"time_s", rounded(counted_s + stream.lost_s, 1e9)}};
    constexpr double year_10000 = 253402300800;
    if (stream.unix_s && *stream.unix_s >= 0 && *stream.unix_s < year_10000)
        keys.emplace_back("utc", iso_8601(*stream.unix_s));
    keys.insert(
        keys.end(),
        {{"sf", int64_t{format.sf}},
         {"bw_hz", format.bw_hz},
         {"cr", coding_rate_name(format.cr)},
         {"ldro", format.uses_ldro()},
         {"sync_word", "0x" + hex({static_cast<uint8_t>(format.sync_word)})},
         {"snr_db", rounded(info.snr_db, 100)},
         {"level_dbfs", rounded(info.level_dbfs, 100)},
         {"freq_offset_hz", rounded(info.freq_offset_hz + stream.correction_hz, 1000)},
         {"freq_rate_hz_s", rounded(info.freq_rate_hz_s + stream.correction_rate_hz_s, 100)},
         {"clock_ppm", rounded(info.clock_ppm, 100)},
         {"preamble", int64_t{format.preamble}},
         {"invert_iq", format.invert_iq},
         {"start_s", rounded(start_s + stream.lost_s, 1e9)},
         {"duration_s", rounded(duration_s, 1e9)},
         {"sample", int64_t{std::llrint(start_s * stream.sample_rate)}},
         {"sample_count", int64_t{std::llrint(duration_s * stream.sample_rate)}},
         {"offset_hz", stream.offset_hz},
         {"cut", info.truncated}});
    if (stream.freq_hz)
        keys.emplace_back("freq_hz", *stream.freq_hz);
    return keys;
}

report describe(const frame& received)
{
    const std::string crc = received.crc == crc_status::ok    ? "ok"
                            : received.crc == crc_status::bad ? "bad"
                                                              : "none";
    report keys = describe(received.info);
    keys.insert(keys.begin(), {{"payload", hex(received.payload)}, {"crc", crc}});
    keys.emplace_back("wrong_chance", two_digits(received.wrong_chance));
    return keys;
}

} // namespace gr::lora_dts
