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

struct phasors {
    floats re, im;

    [[gnu::always_inline]] void operator*=(const phasors& other)
    {
        const floats real = re * other.re - im * other.im;
        im = re * other.im + im * other.re;
        re = real;
    }
};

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

/// The order in which the cheapest shuffles leave eight samples.
constexpr floats sample_in_lane = {0, 1, 4, 5, 2, 3, 6, 7};

[[gnu::always_inline]] inline void turn(const cf32* in, cf32* out, const phasors& by)
{
    const floats low = floats_at(in), high = floats_at(in + lanes / 2);
    phasors x{__builtin_shufflevector(low, high, 0, 2, 8, 10, 4, 6, 12, 14),
              __builtin_shufflevector(low, high, 1, 3, 9, 11, 5, 7, 13, 15)};
    // The recurrence lets a phasor's size drift by 1e-5, which one step of Newton's takes out.
    const floats to_unit = 1.5F - 0.5F * (by.re * by.re + by.im * by.im);
    x *= {by.re * to_unit, by.im * to_unit};
    floats_at(out) = __builtin_shufflevector(x.re, x.im, 0, 8, 1, 9, 4, 12, 5, 13);
    floats_at(out + lanes / 2) = __builtin_shufflevector(x.re, x.im, 2, 10, 3, 11, 6, 14, 7, 15);
}

inline float fraction(double cycles) { return static_cast<float>(wrap_cycles(cycles)); }

} // namespace

LORA_DTS_VECTORISED void mix(const cf32* in, cf32* out, size_t n, const sweep& s)
{
    const floats t = sample_in_lane;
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
            turn(in + done, out + done, now);
            now *= step;
            step *= bend;
        }
        if (done < end) {
            std::array<cf32, lanes> rest{};
            std::copy(in + done, in + end, rest.begin());
            turn(rest.data(), rest.data(), now);
            std::copy_n(rest.begin(), end - done, out + done);
            done = end;
        }
    }
}

void generate(cf32* out, size_t n, const sweep& s)
{
    std::fill_n(out, n, cf32(1));
    mix(out, out, n, s);
}

} // namespace gr::lora_dts
