// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fft.h"

#include "dsp/wide_fft.h"

#include <fftw3.h>

#include <map>
#include <mutex>

namespace gr::lora_dts {
namespace {

fftwf_complex* raw(cf32* samples) { return reinterpret_cast<fftwf_complex*>(samples); }

} // namespace

/// For the sizes that wide_fft does not suit.
struct fft::plan {
    plan(int size, int sign, cf32* in, cf32* out)
    {
        // GNU Radio's own FFT blocks plan in the same process, under a lock that we cannot see.
        static std::once_flag once;
        std::call_once(once, fftwf_make_planner_thread_safe);
        // A measured plan would differ from run to run, and with it the rounding of seeded results.
        of_fftw = fftwf_plan_dft_1d(size, raw(in), raw(out), sign, FFTW_ESTIMATE);
    }

    fftwf_plan of_fftw;
};

fft::fft(int size, direction sign) : d_in(size), d_out(size), d_sign(sign)
{
    if (wide_fft::suits(size)) {
        d_own = &wide_fft::of_size(size);
        return;
    }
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
    if (d_own)
        d_own->run(in(), out(), d_sign == inverse);
    else
        fftwf_execute_dft(d_plan->of_fftw, raw(in()), raw(out()));
    return out();
}

} // namespace gr::lora_dts
