// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fft.h"

#include "dsp/lanes.h"
#include "dsp/maths.h"

#include <fftw3.h>

#include <cstring>
#include <map>
#include <mutex>

namespace gr::lora_dts {
namespace {

// From this size on, FFTW's estimated plans take twice as long as its measured ones. Four estimated
// transforms of a quarter of the size, between two passes of our own, make up for that.
constexpr int least_quartered = 8192;

bool is_quartered(int size) { return size >= least_quartered && size % (2 * lanes) == 0; }

fftwf_complex* raw(cf32* samples) { return reinterpret_cast<fftwf_complex*>(samples); }

/// Lays the four sets of every fourth sample one after another.
LORA_DTS_VECTORISED void deal_quarters(const cf32* in, cf32* __restrict out, long quarter)
{
    for (long k = 0; k < quarter; k++)
        for (long i = 0; i < 4; i++)
            std::memcpy(static_cast<void*>(out + i * quarter + k), in + 4 * k + i, sizeof(cf32));
}

/// Makes one spectrum of those of the four sets, in place.
LORA_DTS_VECTORISED void join_quarters(cf32* x, const cf32* turns, long quarter, float sign)
{
    const floats signs = floats{1, -1, 1, -1, 1, -1, 1, -1} * sign;
    for (long k = 0; k < quarter; k += lanes / 2) {
        const auto part = [&](long i) -> floats& { return floats_at(x + i * quarter + k); };
        floats a = part(0), b = part(1), c = part(2), d = part(3);
        multiply(b, floats_at(turns + k));
        multiply(c, floats_at(turns + quarter + k));
        multiply(d, floats_at(turns + 2 * quarter + k));
        const floats turned = signs * __builtin_shufflevector(d - b, d - b, 1, 0, 3, 2, 5, 4, 7, 6);
        part(0) = a + c + (b + d);
        part(1) = a - c + turned;
        part(2) = a + c - (b + d);
        part(3) = a - c - turned;
    }
}

} // namespace

struct fft::plan {
    plan(int size, int direction, cf32* in, cf32* out) : sign(static_cast<float>(direction))
    {
        const int parts = is_quartered(size) ? 4 : 1, part = size / parts;
        // A measured plan would differ from run to run, and with it the rounding of seeded results.
        transform = fftwf_plan_many_dft(1, &part, parts, raw(in), nullptr, 1, part, raw(out),
                                        nullptr, 1, part, direction, FFTW_ESTIMATE);
        for (int i = 1; i < parts; i++)
            for (int k = 0; k < part; k++)
                turns.push_back(phasor(static_cast<double>(direction) * i * k / size));
    }

    fftwf_plan transform;
    float sign;
    volk::vector<cf32> turns;
};

fft::fft(int size, direction sign) : d_in(size), d_out(size)
{
    // GNU Radio's own FFT blocks plan in the same process, under a lock that we cannot see.
    static std::once_flag once;
    std::call_once(once, fftwf_make_planner_thread_safe);

    static std::mutex mutex;
    static auto& plans = *new std::map<int, plan>; // threads may outlive static destructors
    const std::lock_guard lock(mutex);
    d_plan = &plans.try_emplace(size * sign, size, sign, in(), out()).first->second;
}

fft& fft::shared(int size)
{
    thread_local std::map<int, fft> transforms;
    return transforms.try_emplace(size, size).first->second;
}

cf32* fft::run()
{
    if (!is_quartered(size())) {
        fftwf_execute_dft(d_plan->transform, raw(in()), raw(out()));
        return out();
    }
    thread_local volk::vector<cf32> quarters;
    quarters.resize(std::max(quarters.size(), d_in.size()));
    deal_quarters(in(), quarters.data(), size() / 4);
    fftwf_execute_dft(d_plan->transform, raw(quarters.data()), raw(out()));
    join_quarters(out(), d_plan->turns.data(), size() / 4, d_plan->sign);
    return out();
}

} // namespace gr::lora_dts
