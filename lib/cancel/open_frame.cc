// SPDX-License-Identifier: GPL-3.0-or-later
#include "cancel/open_frame.h"

#include "cancel/sure_chirps.h"

#include <utility>

namespace gr::lora_dts {
namespace {

// A replica that has grown by less than this share has only been fitted to other noise.
constexpr double least_growth = 0.08;
// The share of a real frame's amplitude that subtraction can leave in its own bins: -30 dB.
constexpr float remnant = 0.03F;
// Under this chance that what the CRC cannot see is right, a crowded frame waits to be read again.
constexpr double sure_certainty = 0.99;

bool is_sure(const frame_reading& reading)
{
    const decoded_frame& decoded = reading.decoded;
    return !reading.follower.crowded() || (decoded.unchecked_certainty > sure_certainty &&
                                           decoded.received.candidates <= 1 && reading.coherent());
}

} // namespace

open_frame::open_frame(std::shared_ptr<candidate> found, channel_watch& watch, residual& samples)
    : d_found(std::move(found)),
      d_watch(watch),
      d_samples(samples),
      d_where{d_found->header.start(), d_found->header.end()}
{
}

void open_frame::restore()
{
    d_subtracted.restore(d_samples);
    d_long_preamble = {};
    d_found->left = 1;
}

/// Returns false if no frame is there any more.
bool open_frame::read_header_again()
{
    const sample_view view = d_watch.view(*d_found->owner);
    const std::optional<header_reader> again = d_found->header.read_again(view);
    if (!again) {
        d_found->drop("its header went with the frames on top of it");
        return false;
    }
    if (again->state() != header_reader::status::reading && again->end() <= view.end) {
        d_found->header = *again;
        d_where = {again->start(), again->end()};
    }
    return true;
}

void open_frame::subtract(const chirp_reader& chirps, const frame_reading& reading)
{
    const frame_format& format = reading.follower.format();
    const std::vector<known_chirp> sure = sure_chirps(reading);
    const auto usual =
        sure.begin() + std::max(std::min(format.preamble, max_used_preamble) - usual_preamble, 0);
    const std::vector<double> images = d_watch.input().image_shifts();
    d_long_preamble = {chirps, {sure.begin(), usual}, format.invert_iq, images};
    d_subtracted = {chirps, {usual, sure.end()}, format.invert_iq, images};

    const span own{d_subtracted.begin(), d_where.end};
    const float before = d_samples.power(own);
    d_subtracted.subtract(d_samples, d_decoded);
    d_found->left = remnant;
    d_found->log("subtracted: the power there fell by ",
                 10 * std::log10(before / d_samples.power(own)), " dB");
}

double open_frame::read(effort allowed, bool last_chance)
{
    const double energy_before = d_subtracted.energy();
    restore();
    d_freed = {};
    const header_reader& header = d_found->header;
    const bool header_in_doubt =
        header.suspect() || (!d_confirmed && (last_chance || !header.certain()));
    if (d_readings++ > 0 && header_in_doubt && !read_header_again())
        return 0;

    const chirp_reader chirps = header.reader(d_watch.view(*d_found->owner));
    const detected_frame start = header.describe(d_watch.input().input_end());
    const frame_reading reading = read_frame(chirps, start, start.sync, allowed);
    d_result = reading.decoded.received;
    d_tried_all = allowed == effort::all || (!reading.follower.crowded() && !header.crowded());
    d_confirmed = reading.decoded.passed_crc && reading.coherent();
    const bool good = d_result.crc != crc_status::bad;
    d_state = !good                                   ? stage::failed
              : is_sure(reading) && !header.suspect() ? stage::sure
                                                      : stage::doubtful;
    d_found->log("reading ", d_readings, good ? ": decoded" : ": failed", " at an SNR of ",
                 d_result.info.snr_db, " dB");

    const bool was_decoded = std::exchange(d_decoded, good || reading.decoded.passed_crc);
    if (d_decoded || header.certain())
        subtract(chirps, reading);
    const double energy = d_subtracted.energy();
    const double least = least_growth * energy_before;
    if (d_decoded && !was_decoded) // It may have grown by nothing, and still have mended symbols.
        return std::max(energy - energy_before, least);
    return energy - energy_before > least ? energy - energy_before : 0;
}

double open_frame::refit()
{
    d_freed = {};
    d_subtracted.subtract(d_samples, d_decoded);
    return subtract_long_preamble();
}

double open_frame::subtract_long_preamble()
{
    replica early = std::exchange(d_long_preamble, {});
    early.subtract(d_samples, d_decoded);
    return early.energy();
}

std::optional<frame> open_frame::report()
{
    d_state = stage::reported;
    d_found->reported = true;
    if (d_result.crc != crc_status::bad)
        d_found->payload = d_result.payload;
    if (d_found->header.state() == header_reader::status::filtered)
        return std::nullopt;
    if (d_found->owner->repeats(*d_found)) {
        d_found->log("dropped: what was left of a frame that has been reported");
        return std::nullopt;
    }
    d_found->log(d_result.crc == crc_status::bad ? "reported as bad" : "reported");
    return std::move(d_result);
}

} // namespace gr::lora_dts
