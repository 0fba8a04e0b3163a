// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fft.h"

#include <fftw3.h>

#include <map>
#include <mutex>

namespace gr::lora_dts {
namespace {

fftwf_complex* raw(cf32* samples) { return reinterpret_cast<fftwf_complex*>(samples); }

fftwf_plan shared_plan(int size, int sign, cf32* in, cf32* out)
{
    // GNU Radio's own FFT blocks plan in the same process, under a lock that we cannot see.
    static std::once_flag once;
    std::call_once(once, fftwf_make_planner_thread_safe);

    static std::mutex mutex;
    static auto& plans = *new std::map<int, fftwf_plan>; // threads may outlive static destructors
    const std::lock_guard lock(mutex);
    fftwf_plan& plan = plans[size * sign];
    // A measured plan would differ from run to run, and with it the rounding of seeded results.
    if (!plan)
        plan = fftwf_plan_dft_1d(size, raw(in), raw(out), sign, FFTW_ESTIMATE);
    return plan;
}

} // namespace

fft::fft(int size, direction sign)
    : d_in(size), d_out(size), d_plan(shared_plan(size, sign, d_in.data(), d_out.data()))
{
}

cf32* fft::run()
{
    fftwf_execute_dft(d_plan, raw(d_in.data()), raw(d_out.data()));
    return d_out.data();
}

} // namespace gr::lora_dts
