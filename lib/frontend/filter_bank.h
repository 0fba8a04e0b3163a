// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "frontend/blanker.h"

#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>

namespace gr::lora_dts {

class sub_band;

/// Cuts narrow bands out of one fast stream by overlap-save: one long FFT for all of them, and a
/// short inverse one for each. Impulses are blanked first.
///
/// Each band's reader offers the same stream, from a thread of its own. The first to reach a block
/// does the work for all, and what a band gives depends on neither that nor the other bands.
class filter_bank
{
public:
    explicit filter_bank(double sample_rate);

    /// The power of two by which a band for this rate is slower than the stream. It is 1 where a
    /// band would save nothing.
    static int decimation(double sample_rate, double wanted_rate);

private:
    friend class sub_band;

    void transform_block();

    const double d_sample_rate;
    std::mutex d_mutex;
    fft d_forward; ///< its input holds the end of the last block, and then the new samples
    blanker d_blanker;
    std::vector<sub_band*> d_bands;
    uint64_t d_samples = 0;
    uint64_t d_bad_samples = 0;
    bool d_ended = false;
};

/// One band of a bank. Its sample k is the stream at k * decimation, with no delay.
class sub_band
{
public:
    struct block {
        std::vector<cf32> samples;
        uint64_t bad_samples = 0; ///< in the stream so far
    };

    /// Throws std::invalid_argument if the bank has another rate, or has had samples.
    sub_band(std::shared_ptr<filter_bank> bank, double sample_rate, int decimation,
             double offset_hz);
    sub_band(const sub_band&) = delete;
    ~sub_band();

    /// Within four bins of the offset that was asked for.
    double centre_hz() const;
    /// The samples of the stream that make one block.
    size_t hop() const;

    /// Takes the stream from sample `first` on, no further than the end of that one's block.
    void offer(uint64_t first, const cf32* samples, size_t count);
    /// Zeros follow, for every band.
    void end_stream();
    /// The next block, once all of it has been offered or the stream has ended.
    block take();

private:
    friend class filter_bank;

    void cut(const cf32* spectrum, uint64_t bad_samples);

    std::shared_ptr<filter_bank> d_bank;
    int d_centre_bin;
    fft d_inverse;
    std::vector<float> d_response; ///< from the lowest frequency up
    std::deque<block> d_blocks;
    bool d_started = false;
};

} // namespace gr::lora_dts
