// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/lora_dts/api.h>
#include <gnuradio/sync_block.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace gr::lora_dts {

/// A run of samples that lie side by side in a file.
struct SampleSpan {
    int64_t offset_bytes = -1;    ///< From the start of the file; -1 reads on, as from a pipe
    int64_t samples = -1;         ///< -1: up to the end of the input
    std::optional<double> time_s; ///< 0 or more: the first sample gets this rx_time tag
    double shift_cycles = 0;      ///< Frequency shift in cycles per sample, -1 to 1
    bool muted = false;           ///< Gives zeros in place of the samples
    double gain = 1;              ///< For samples that do not fill their type, as 24 bits in 32
    bool swap_iq = false;         ///< Exchanges I and Q, ahead of the shift
};

/// Streams interleaved I and Q from a file or a pipe, with full scale at 1.
///
/// Output: complex samples, the spans one after another. Tags: `rx_time`, where a span has a time.
/// Samples from a pipe are passed on as they arrive, and the graph can stop while a pipe is silent.
/// A partial last sample is dropped. A read error ends the stream; see error().
class LORA_DTS_API sample_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<sample_source>;

    /// \param descriptor  Open for reading. The block keeps a duplicate.
    /// \param component   The type of I and of Q: f64, f32, i32, i24, i16, i8, u32, u16 or u8.
    ///                    Unsigned types have zero in the middle of their range (127.5 for u8).
    static sptr make(int descriptor, const std::string& component, bool big_endian,
                     const std::vector<SampleSpan>& spans);

    /// Reads up to `count` samples, for use with no flowgraph. Returns their number, which is 0
    /// when a pipe has been silent for 50 ms, or -1 at the end.
    virtual int read(cf32* samples, int count) = 0;

    /// Samples given so far. Safe from any thread.
    virtual uint64_t position() const = 0;

    /// The first bytes of samples as they were read, up to head_limit_bytes. A pipe cannot be read
    /// twice, so this is how its format is checked. Safe from any thread.
    virtual std::string head() const = 0;
    static constexpr size_t head_limit_bytes = 1 << 18;

    /// Whether the input has ended. Safe from any thread.
    virtual bool ended() const = 0;

    /// The errno of the read that ended the stream, or 0. Safe from any thread.
    virtual int error() const = 0;
};

} // namespace gr::lora_dts
