// SPDX-License-Identifier: GPL-3.0-or-later
#include "cancel/open_frame.h"

#include "cancel/sure_chirps.h"
#include "track/true_place.h"

#include <utility>

namespace gr::lora_dts {
namespace {

// The share of a real frame's amplitude that subtraction can leave in its own bins: -30 dB.
constexpr float remnant = 0.03F;
// A crowded frame's likelihoods are rough, so over this chance of being wrong it is read again.
constexpr double sure_chance = 1e-5;
// Noise makes a chirp or two seem shared. Fitting those anew would free nothing.
constexpr int least_shared_chirps = 4;
// So many chirps of a frame at the limit have the energy of the noise in this many bins.
constexpr double least_shared_bins = 32;

/// A frame that had to be freed is read as soon as it just can be, which is where LoRa's CRC misses
/// the most. So it counts as crowded, even if what lay on it looked like noise.
bool is_sure(const frame_reading& reading, bool freed)
{
    return !(freed || reading.follower.crowded()) ||
           (reading.decoded.received.wrong_chance < sure_chance && reading.coherent());
}

} // namespace

open_frame::open_frame(std::shared_ptr<candidate> found, channel_watch& watch, residual& samples,
                       double max_wrong_chance)
    : d_found(std::move(found)),
      d_watch(watch),
      d_samples(samples),
      d_max_wrong_chance(max_wrong_chance),
      d_where{d_found->header.start(), d_found->header.end()}
{
}

void open_frame::restore()
{
    d_subtracted.restore(d_samples);
    d_long_preamble = {};
    d_found->left = 1;
}

/// Takes another reading of the header, unless the frame that it describes has not yet ended.
bool open_frame::adopt(const header_reader& again)
{
    if (again.state() == header_reader::status::reading || again.end() > d_watch.input().view().end)
        return false;
    d_found->header = again;
    d_where = {again.start(), again.end()};
    return true;
}

/// Returns false if no frame is there any more.
bool open_frame::read_header_again()
{
    const std::optional<header_reader> again =
        d_found->header.read_again(d_watch.view(*d_found->owner));
    if (again)
        adopt(*again);
    else
        d_found->drop("its header went with the frames on top of it");
    return again.has_value();
}

/// Another frame's downchirps can give a place at which the payload is right and the time and the
/// carrier are wrong. Returns whether the symbols showed that, and it has moved.
bool open_frame::move_to_true_place(const frame_reading& reading)
{
    const std::optional<header_reader> moved =
        d_found->header.read_moved(d_watch.view(*d_found->owner), shifts_to_true_place(reading));
    if (!moved || !moved->certain() || !adopt(*moved))
        return false;
    d_found->log("moved here, by the phases of its symbols");
    return true;
}

frame_reading open_frame::follow(effort allowed) const
{
    const header_reader& header = d_found->header;
    const detected_frame start = header.describe(d_watch.input().input_end());
    return read_frame(header.reader(d_watch.view(*d_found->owner)), start, start.sync, allowed);
}

void open_frame::subtract(const frame_reading& reading)
{
    const chirp_reader chirps = d_found->header.reader(d_watch.view(*d_found->owner));
    const frame_format& format = reading.follower.format();
    const std::vector<known_chirp> sure = sure_chirps(reading);
    const auto usual =
        sure.begin() + std::max(std::min(format.preamble, max_used_preamble) - usual_preamble, 0);
    const std::vector<double> images = d_watch.input().image_shifts();
    d_long_preamble = {chirps, {sure.begin(), usual}, format.invert_iq, images};
    d_subtracted = {chirps, {usual, sure.end()}, format.invert_iq, images};

    d_power_before = d_samples.power({d_subtracted.begin(), d_where.end});
    fit();
    d_found->left = remnant;
}

/// Returns the energy that it took away.
double open_frame::fit()
{
    const span own{d_subtracted.begin(), d_where.end};
    const float before = d_samples.power(own);
    d_subtracted.subtract(d_samples, d_decoded);
    const float after = d_samples.power(own);
    d_found->log("subtracted: the power there fell by ", 10 * std::log10(d_power_before / after),
                 " dB");
    return static_cast<double>(before - after) * static_cast<double>(own.size());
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

    frame_reading reading = follow(allowed);
    if (reading.decoded.likely() && !reading.coherent() && !reading.follower.guided() &&
        move_to_true_place(reading))
        reading = follow(allowed);
    d_result = reading.decoded.received;
    withhold_if_doubtful(d_result, d_max_wrong_chance);
    d_tried_all = allowed == effort::all || (!reading.follower.crowded() && !header.crowded());
    d_confirmed = reading.decoded.checked() && reading.coherent();
    const bool good = d_result.crc != crc_status::bad;
    d_state = !good ? stage::failed
              : is_sure(reading, d_readings > 1 || !d_found->first_search) && !header.suspect()
                  ? stage::sure
                  : stage::doubtful;
    d_found->log("reading ", d_readings, good ? ": decoded" : ": failed", " at an SNR of ",
                 d_result.info.snr_db, " dB");

    d_decoded = reading.decoded.likely();
    if (d_decoded || header.certain())
        subtract(reading);
    return std::abs(d_subtracted.energy() - energy_before);
}

double open_frame::refit()
{
    d_freed = {};
    return subtract_all(true);
}

double open_frame::subtract_all(bool fit_again)
{
    const bool much_shared = d_subtracted.claim_shared() >= least_shared_chirps;
    const double gone = d_subtracted.empty() || !(fit_again || much_shared) ? 0 : fit();
    replica early = std::exchange(d_long_preamble, {});
    early.claim_shared();
    early.subtract(d_samples, d_decoded);
    const double bin_noise = d_samples.power(d_where) * d_found->owner->space().oversampling;
    return early.energy() + (much_shared && gone > least_shared_bins * bin_noise ? gone : 0);
}

std::optional<frame> open_frame::report()
{
    d_state = stage::reported;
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
