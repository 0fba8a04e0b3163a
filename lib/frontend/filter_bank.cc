// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/filter_bank.h"

#include <gnuradio/lora_dts/detector.h>

#include "dsp/check.h"
#include "dsp/maths.h"

#include <utility>

namespace gr::lora_dts {
namespace {

constexpr double least_block_s = 1e-3; // a block delays frames, and a short one limits decimation
constexpr int least_block = 1024;
constexpr int overlap_parts = 8; // blocks overlap by one of this many
// With this many taps on each side, a band is flat to 0.387 of its rate and 60 dB down at its edge.
constexpr int half_taps = 16;
constexpr double cutoff = 0.444;
// So a band this much faster than a channel is flat over all that the channel's search reaches.
constexpr double least_oversampling = 1.2;
constexpr int least_decimation = 4; // under this, mixing and filtering the stream costs no more

int block_size(double sample_rate)
{
    int size = least_block;
    while (size < least_block_s * sample_rate)
        size *= 2;
    return size;
}

int overlap_of(const fft& transform) { return transform.size() / overlap_parts; }
int hop_of(const fft& transform) { return transform.size() - overlap_of(transform); }

std::vector<float> low_pass_response(int bins, double gain)
{
    std::vector<float> response(bins);
    for (int tap = -half_taps; tap <= half_taps; tap++) {
        const double weight = gain * 2 * cutoff * sinc(2 * cutoff * tap) *
                              kaiser_60_db(static_cast<double>(tap) / (half_taps + 0.5));
        for (int k = 0; k < bins; k++)
            response[k] += static_cast<float>(
                weight * std::cos(two_pi * tap * (static_cast<double>(k) / bins - 0.5)));
    }
    return response;
}

} // namespace

std::shared_ptr<filter_bank> make_filter_bank(double sample_rate)
{
    check_range("sample_rate", sample_rate, 1, 1e11);
    return std::make_shared<filter_bank>(sample_rate);
}

filter_bank::filter_bank(double sample_rate)
    : d_sample_rate(sample_rate), d_forward(block_size(sample_rate))
{
}

int filter_bank::decimation(double sample_rate, double wanted_rate)
{
    const int most = block_size(sample_rate) / (overlap_parts * 2 * half_taps);
    int factor = 1;
    while (factor < most && sample_rate / (2 * factor) >= least_oversampling * wanted_rate)
        factor *= 2;
    return factor < least_decimation ? 1 : factor;
}

/// Zeros stand for the samples of the block that have not come.
void filter_bank::transform_block()
{
    const int hop = hop_of(d_forward);
    cf32* fresh = d_forward.in() + overlap_of(d_forward);
    const size_t filled = d_ended ? d_samples % hop : hop;
    if (filled > 0)
        d_bad_samples += d_blanker.clean(fresh, filled);
    std::fill(fresh + filled, fresh + hop, cf32());
    const cf32* spectrum = d_forward.run();
    for (sub_band* band : d_bands)
        band->cut(spectrum, d_bad_samples);
    std::copy_n(d_forward.in() + hop, overlap_of(d_forward), d_forward.in());
    d_samples += (hop - filled) % hop;
}

sub_band::sub_band(std::shared_ptr<filter_bank> bank, double sample_rate, int decimation,
                   double offset_hz)
    : d_bank(std::move(bank)),
      // Such a bin turns a whole number of times from each block to the next.
      d_centre_bin(overlap_parts *
                   static_cast<int>(std::lrint(offset_hz / sample_rate * d_bank->d_forward.size() /
                                               overlap_parts))),
      d_inverse(d_bank->d_forward.size() / decimation, fft::inverse),
      d_response(low_pass_response(d_inverse.size(), 1.0 / d_bank->d_forward.size()))
{
    const std::lock_guard lock(d_bank->d_mutex);
    if (sample_rate != d_bank->d_sample_rate || d_bank->d_samples > 0 || d_bank->d_ended)
        throw std::invalid_argument(
            "receivers that share a filter bank must have its sample rate, and start together");
    d_bank->d_bands.push_back(this);
}

sub_band::~sub_band()
{
    const std::lock_guard lock(d_bank->d_mutex);
    d_bank->d_bands.erase(std::find(d_bank->d_bands.begin(), d_bank->d_bands.end(), this));
}

double sub_band::centre_hz() const
{
    return d_centre_bin * d_bank->d_sample_rate / d_bank->d_forward.size();
}

size_t sub_band::hop() const { return hop_of(d_bank->d_forward); }

void sub_band::offer(uint64_t first, const cf32* samples, size_t count)
{
    filter_bank& bank = *d_bank;
    const std::lock_guard lock(bank.d_mutex);
    if (bank.d_ended || first + count <= bank.d_samples)
        return;
    std::copy(samples + (bank.d_samples - first), samples + count,
              bank.d_forward.in() + overlap_of(bank.d_forward) + bank.d_samples % hop());
    bank.d_samples = first + count;
    if (bank.d_samples % hop() == 0)
        bank.transform_block();
}

void sub_band::end_stream()
{
    const std::lock_guard lock(d_bank->d_mutex);
    if (std::exchange(d_bank->d_ended, true))
        return;
    // The last samples, and then what the filter still holds of them.
    d_bank->transform_block();
    d_bank->transform_block();
}

sub_band::block sub_band::take()
{
    const std::lock_guard lock(d_bank->d_mutex);
    if (d_blocks.empty())
        return {std::vector<cf32>(hop_of(d_inverse)), d_bank->d_bad_samples};
    block next = std::move(d_blocks.front());
    d_blocks.pop_front();
    return next;
}

void sub_band::cut(const cf32* spectrum, uint64_t bad_samples)
{
    const int bins = d_inverse.size(), all = d_bank->d_forward.size();
    for (int done = 0, run = 0; done < bins; done += run) { // each up to where a spectrum wraps
        const int from = (d_centre_bin + done - bins / 2) & (all - 1);
        const int to = (done + bins / 2) & (bins - 1);
        run = std::min({all - from, bins - to, bins - done});
        weigh(spectrum + from, &d_response[done], run, d_inverse.in() + to);
    }
    // The filter wraps round at both ends, and the first block begins before the stream does.
    const int spoilt = overlap_of(d_inverse) / 2;
    const int skipped = std::exchange(d_started, true) ? spoilt : 2 * spoilt;
    const cf32* samples = d_inverse.run();
    d_blocks.push_back({{samples + skipped, samples + bins - spoilt}, bad_samples});
}

} // namespace gr::lora_dts
