// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/lora_dts/sample_source.h>

#include "../dsp/check.h"

#include <gnuradio/io_signature.h>
#include <volk/volk.h>

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <mutex>

namespace gr::lora_dts {
namespace {

constexpr bool host_is_big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
constexpr int silent_wait_ms = 50;
// With GNU Radio's default of 8192 samples, waking the threads costs more than reading the file.
constexpr int buffer_samples = 1 << 18;

/// Converts `count` components in the byte order of the host.
using Converter = void (*)(float* out, const uint8_t* in, unsigned count);

template <typename Unsigned>
void from_unsigned(float* out, const uint8_t* in, unsigned count)
{
    // Flipping the top bit subtracts half the range; the middle is half a step below that.
    using Signed = std::make_signed_t<Unsigned>;
    constexpr auto top_bit = static_cast<Unsigned>(Unsigned{1} << (8 * sizeof(Unsigned) - 1));
    constexpr float step = 1.0f / static_cast<float>(top_bit);
    const auto* values = reinterpret_cast<const Unsigned*>(in);
    for (size_t i = 0; i < count; ++i)
        out[i] = (static_cast<float>(static_cast<Signed>(values[i] ^ top_bit)) + 0.5f) * step;
}

void from_i24(float* out, const uint8_t* in, unsigned count)
{
    for (unsigned i = 0; i < count; ++i, in += 3) {
        int32_t value = 0;
        std::memcpy(reinterpret_cast<uint8_t*>(&value) + (host_is_big_endian ? 0 : 1), in, 3);
        out[i] = static_cast<float>(value) * 0x1p-31f;
    }
}

struct Component {
    const char* name;
    size_t bytes;
    Converter convert; ///< Null for floats, which are read straight into the output
};

const std::array<Component, 9> components{{
    {"f32", 4, nullptr},
    {"f64", 8,
     [](float* out, const uint8_t* in, unsigned count) {
         volk_64f_convert_32f(out, reinterpret_cast<const double*>(in), count);
     }},
    {"i32", 4,
     [](float* out, const uint8_t* in, unsigned count) {
         volk_32i_s32f_convert_32f(out, reinterpret_cast<const int32_t*>(in), 0x1p31f, count);
     }},
    {"i24", 3, from_i24},
    {"i16", 2,
     [](float* out, const uint8_t* in, unsigned count) {
         volk_16i_s32f_convert_32f(out, reinterpret_cast<const int16_t*>(in), 0x1p15f, count);
     }},
    {"i8", 1,
     [](float* out, const uint8_t* in, unsigned count) {
         volk_8i_s32f_convert_32f(out, reinterpret_cast<const int8_t*>(in), 0x1p7f, count);
     }},
    {"u32", 4, from_unsigned<uint32_t>},
    {"u16", 2, from_unsigned<uint16_t>},
    {"u8", 1, from_unsigned<uint8_t>},
}};

const Component& find_component(const std::string& name)
{
    for (const auto& component : components)
        if (name == component.name)
            return component;
    throw std::invalid_argument(
        "component must be f64, f32, i32, i24, i16, i8, u32, u16 or u8, not " + name);
}

class sample_source_impl : public sample_source
{
public:
    sample_source_impl(int descriptor, const std::string& component, bool big_endian,
                       const std::vector<SampleSpan>& spans)
        : gr::sync_block("sample_source", gr::io_signature::make(0, 0, 0),
                         gr::io_signature::make(1, 1, sizeof(cf32))),
          d_component(find_component(component)),
          d_sample_bytes(2 * d_component.bytes),
          d_swap(big_endian != host_is_big_endian),
          d_spans(spans)
    {
        for (const auto& span : spans) {
            check_range("time_s", span.time_s.value_or(0), 0, 1e15);
            check_range("shift_cycles", span.shift_cycles, -1, 1);
            check_range("gain", span.gain, 0, 1e12);
        }
        set_min_output_buffer(0, buffer_samples);
        d_descriptor = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
        if (d_descriptor < 0)
            throw std::invalid_argument("descriptor must be an open file");
#ifdef F_SETPIPE_SZ
        // A radio's own program drops samples when its pipe fills. Fails harmlessly on files.
        fcntl(d_descriptor, F_SETPIPE_SZ, 1 << 20);
#endif
    }

    ~sample_source_impl() override { close(d_descriptor); }

    uint64_t position() const override { return d_position; }
    bool ended() const override { return d_span == d_spans.size(); }
    int error() const override { return d_error; }

    std::string head() const override
    {
        const std::lock_guard lock(d_head_mutex);
        return d_head;
    }

    int work(int count, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        const int produced = read(static_cast<cf32*>(outputs[0]), count);
        if (produced > 0 && produced == d_done && d_spans[d_span].time_s) {
            double whole_s = 0;
            const double fraction_s = std::modf(*d_spans[d_span].time_s, &whole_s);
            add_item_tag(0, nitems_written(0), pmt::mp("rx_time"),
                         pmt::make_tuple(pmt::from_uint64(static_cast<uint64_t>(whole_s)),
                                         pmt::from_double(fraction_s)));
        }
        return produced < 0 ? WORK_DONE : produced;
    }

    int read(cf32* samples, int count) override
    {
        for (; d_span < d_spans.size() && d_done == d_spans[d_span].samples; ++d_span)
            d_done = 0;
        if (ended())
            return -1;
        const SampleSpan& span = d_spans[d_span];
        if (span.samples >= 0)
            count = static_cast<int>(std::min<int64_t>(count, span.samples - d_done));
        if (count <= 0)
            return 0;

        const size_t wanted = static_cast<size_t>(count) * d_sample_bytes;
        if (d_component.convert && d_raw.size() < wanted)
            d_raw.resize(wanted);
        auto* bytes = d_component.convert ? d_raw.data() : reinterpret_cast<uint8_t*>(samples);
        count = fill(span, bytes, wanted);
        if (count <= 0)
            return count;

        keep_head(bytes, static_cast<size_t>(count) * d_sample_bytes);
        const unsigned values = 2 * static_cast<unsigned>(count);
        if (d_swap)
            for (size_t i = 0; i < values; ++i)
                std::reverse(bytes + i * d_component.bytes, bytes + (i + 1) * d_component.bytes);
        if (d_component.convert)
            d_component.convert(reinterpret_cast<float*>(samples), bytes, values);
        if (span.swap_iq)
            for (int i = 0; i < count; ++i)
                samples[i] = {samples[i].imag(), samples[i].real()};
        if (span.gain != 1)
            for (int i = 0; i < count; ++i)
                samples[i] *= static_cast<float>(span.gain);
        if (span.muted)
            std::fill_n(samples, count, cf32{});
        else if (span.shift_cycles != 0 || d_phase != 1.0)
            shift(samples, count, span.shift_cycles);
        d_done += count;
        d_position += static_cast<uint64_t>(count);
        return count;
    }

private:
    /// Reads once, and returns the number of whole samples in `bytes`, or -1 at the end.
    int fill(const SampleSpan& span, uint8_t* bytes, size_t wanted)
    {
        std::copy_n(d_partial.begin(), d_partial_size, bytes);
        ssize_t got = 0;
        if (span.offset_bytes >= 0) {
            const auto done_bytes = static_cast<size_t>(d_done) * d_sample_bytes + d_partial_size;
            got = pread(d_descriptor, bytes + d_partial_size, wanted - d_partial_size,
                        span.offset_bytes + static_cast<int64_t>(done_bytes));
        } else {
            pollfd waiting{d_descriptor, POLLIN, 0};
            if (poll(&waiting, 1, silent_wait_ms) <= 0)
                return 0;
            got = ::read(d_descriptor, bytes + d_partial_size, wanted - d_partial_size);
        }
        if (got < 0 && (errno == EINTR || errno == EAGAIN))
            return 0;
        if (got <= 0) {
            d_error = got < 0 ? errno : 0;
            d_span = d_spans.size();
            return -1;
        }
        const size_t size = d_partial_size + static_cast<size_t>(got);
        d_partial_size = size % d_sample_bytes;
        std::copy_n(bytes + size - d_partial_size, d_partial_size, d_partial.begin());
        return static_cast<int>(size / d_sample_bytes);
    }

    void keep_head(const uint8_t* bytes, size_t size)
    {
        const std::lock_guard lock(d_head_mutex);
        d_head.append(reinterpret_cast<const char*>(bytes),
                      std::min(size, head_limit_bytes - d_head.size()));
    }

    /// The phase runs on from span to span, as a retuned oscillator's does.
    void shift(cf32* samples, int count, double cycles)
    {
        const auto step = std::polar(1.0, 2 * M_PI * cycles);
        for (int i = 0; i < count; ++i, d_phase *= step)
            samples[i] *= static_cast<cf32>(d_phase);
    }

    const Component& d_component;
    const size_t d_sample_bytes;
    const bool d_swap;
    const std::vector<SampleSpan> d_spans;
    int d_descriptor = -1;

    std::atomic<size_t> d_span = 0;
    int64_t d_done = 0; ///< Samples given from the current span
    std::vector<uint8_t> d_raw;
    std::array<uint8_t, 16> d_partial{}; ///< A pipe can be cut inside a sample
    size_t d_partial_size = 0;
    std::complex<double> d_phase = 1.0;
    std::atomic<uint64_t> d_position = 0;
    std::atomic<int> d_error = 0;
    mutable std::mutex d_head_mutex;
    std::string d_head;
};

} // namespace

sample_source::sptr sample_source::make(int descriptor, const std::string& component,
                                        bool big_endian, const std::vector<SampleSpan>& spans)
{
    return gnuradio::make_block_sptr<sample_source_impl>(descriptor, component, big_endian, spans);
}

} // namespace gr::lora_dts
