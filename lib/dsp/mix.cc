// SPDX-License-Identifier: GPL-3.0-or-later
// A sweep's phasors by recurrence: each is the one eight samples before times a step, and each
// step is the last times a constant.
#include "dsp/kernels.h"
#include "dsp/lanes.h"
#include "dsp/maths.h"

#include <algorithm>
#include <array>

namespace gr::lora_dts {
namespace {

// Rounding errors grow with the square of the steps, so the phase restarts this often.
constexpr size_t run = 256;

using phasors = split_samples;

/// Taylor series of the half angle, doubled: no branch, and an error under 5e-7.
[[gnu::always_inline]] inline void set_phases(phasors& out, const floats& cycles)
{
    constexpr float rounder = 3 << 22; // adding it leaves no fraction
    const floats x = (cycles - (cycles + rounder - rounder)) * static_cast<float>(pi), y = x * x;
    const floats s =
        x *
        (1 + y * (-1.F / 6 +
                  y * (1.F / 120 + y * (-1.F / 5040 + y * (1.F / 362880 - y * (1.F / 39916800))))));
    const floats c =
        1 + y * (-0.5F + y * (1.F / 24 +
                              y * (-1.F / 720 + y * (1.F / 40320 + y * (-1.F / 3628800 +
                                                                        y * (1.F / 479001600))))));
    out.re = c * c - s * s;
    out.im = 2 * s * c;
}

inline float fraction(double cycles) { return static_cast<float>(wrap_cycles(cycles)); }

/// Calls make(phasors, first sample, out) to write each eight samples, and writes only the first n.
template <typename Make>
[[gnu::always_inline]] inline void for_each_eight(cf32* out, size_t n, const sweep& s, Make make)
{
    floats t;
    for (int lane = 0; lane < lanes; lane++)
        t[lane] = static_cast<float>(sample_of_lane[lane]);
    phasors now, step, bend;
    set_phases(bend, floats{} + fraction(lanes * lanes * s.rate));
    for (size_t done = 0; done < n;) {
        const sweep local = s.from(static_cast<double>(done));
        set_phases(now,
                   fraction(local.phase) + (fraction(local.freq) + fraction(s.rate / 2) * t) * t);
        set_phases(step, fraction(lanes * (local.freq + lanes * s.rate / 2)) +
                             fraction(lanes * s.rate) * t);
        const size_t end = std::min(done + run, n);
        for (; done + lanes <= end; done += lanes) {
            make(now, done, out + done);
            now *= step;
            step *= bend;
        }
        if (done < end) {
            std::array<cf32, lanes> rest;
            make(now, done, rest.data());
            for (size_t i = 0; i + 1 < lanes; i++) // with a fixed count it is no call of memcpy
                if (done + i < end)
                    out[done + i] = rest[i];
            done = end;
        }
    }
}

} // namespace

LORA_DTS_VECTORISED void mix(const cf32* in, cf32* out, size_t n, const sweep& s)
{
    const size_t whole = n / lanes * lanes;
    std::array<cf32, lanes> rest{};
    for (size_t i = 0; i + 1 < lanes; i++)
        if (whole + i < n)
            rest[i] = in[whole + i];
    for_each_eight(out, n, s, [&](const phasors& by, size_t first, cf32* to) {
        split_samples x;
        x.load(first < whole ? in + first : rest.data());
        x *= by;
        x.store(to);
    });
}

LORA_DTS_VECTORISED void generate(cf32* out, size_t n, const sweep& s)
{
    for_each_eight(out, n, s, [](const phasors& now, size_t /*first*/, cf32* to) {
        // The recurrence lets a phasor's size drift by 1e-5, which one step of Newton's takes out.
        const floats to_unit = 1.5F - 0.5F * (now.re * now.re + now.im * now.im);
        phasors{now.re * to_unit, now.im * to_unit}.store(to);
    });
}

} // namespace gr::lora_dts
