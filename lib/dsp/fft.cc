// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fft.h"

#include "dsp/maths.h"

#include <fftw3.h>

#include <map>
#include <mutex>

namespace gr::lora_dts {
namespace {

// From this size on, FFTW's estimated plans take twice as long as its measured ones. Four estimated
// transforms of a quarter of the size, and one pass of our own, make up for that.
constexpr int least_quartered = 8192;

fftwf_complex* raw(cf32* samples) { return reinterpret_cast<fftwf_complex*>(samples); }

/// Makes one spectrum of those of the four sets of every fourth sample, in place.
LORA_DTS_VECTORISED void join_quarters(cf32* x, const cf32* turns, long quarter, float sign)
{
    auto* f = reinterpret_cast<float*>(x);
    const auto* w = reinterpret_cast<const float*>(turns);
    const auto times = [](const float* a, const float* b) {
        return cf32(a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]);
    };
    const long step = 2 * quarter;
#pragma GCC ivdep
    for (long k = 0; k < step; k += 2) {
        const cf32 a(f[k], f[k + 1]), b = times(f + k + step, w + k),
                                      c = times(f + k + 2 * step, w + k + step),
                                      d = times(f + k + 3 * step, w + k + 2 * step);
        const cf32 turned(sign * (d - b).imag(), sign * (b - d).real());
        const cf32 sums[] = {a + c + (b + d), a - c + turned, a + c - (b + d), a - c - turned};
        for (long i = 0; i < 4; i++) {
            f[k + i * step] = sums[i].real();
            f[k + i * step + 1] = sums[i].imag();
        }
    }
}

} // namespace

struct fft::plan {
    plan(int size, int direction, cf32* in, cf32* out) : sign(static_cast<float>(direction))
    {
        const int parts = size >= least_quartered && size % 4 == 0 ? 4 : 1, part = size / parts;
        // A measured plan would differ from run to run, and with it the rounding of seeded results.
        transform = fftwf_plan_many_dft(1, &part, parts, raw(in), nullptr, parts, 1, raw(out),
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
    fftwf_execute_dft(d_plan->transform, raw(in()), raw(out()));
    if (!d_plan->turns.empty())
        join_quarters(out(), d_plan->turns.data(), size() / 4, d_plan->sign);
    return out();
}

} // namespace gr::lora_dts
