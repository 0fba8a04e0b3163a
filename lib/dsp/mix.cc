// SPDX-License-Identifier: GPL-3.0-or-later
// A sweep's phasors by recurrence: each is the one a vector before times a step, and each
// step is the last times a constant.
#include "dsp/kernels.h"
#include "dsp/lanes.h"
#include "dsp/maths.h"

#include <algorithm>
#include <array>

namespace gr::lora_dts {
namespace {

// Rounding errors grow with the square of the steps, so the phase restarts after this many.
constexpr size_t max_steps = 32;

/// Taylor series of the half angle, doubled: no branch, and an error under 5e-7.
template <int lanes>
split_samples<lanes> phasors(floats<lanes> cycles)
{
    constexpr float rounder = 3 << 22; // adding it leaves no fraction
    const floats<lanes> x = (cycles - (cycles + rounder - rounder)) * static_cast<float>(pi),
                        y = x * x;
    const floats<lanes> s =
        x *
        (1 + y * (-1.F / 6 +
                  y * (1.F / 120 + y * (-1.F / 5040 + y * (1.F / 362880 - y * (1.F / 39916800))))));
    const floats<lanes> c =
        1 + y * (-0.5F + y * (1.F / 24 +
                              y * (-1.F / 720 + y * (1.F / 40320 + y * (-1.F / 3628800 +
                                                                        y * (1.F / 479001600))))));
    return {c * c - s * s, 2 * s * c};
}

inline float fraction(double cycles) { return static_cast<float>(wrap_cycles(cycles)); }

/// In pieces of fixed sizes, which need no call of memcpy.
template <size_t limit>
void copy_fewer_than(const cf32* in, size_t count, cf32* out)
{
    if constexpr (constexpr size_t piece = limit / 2; piece > 0) {
        if (count & piece)
            store(out, load<floats<2 * piece>>(in));
        copy_fewer_than<piece>(in + (count & piece), count, out + (count & piece));
    }
}

/// Writes n samples: make(phasors, first) gives those of each vector.
template <int lanes, typename Make>
void write_along(cf32* out, size_t n, const sweep& s, Make make)
{
    const floats<lanes> t = counting<lanes>();
    const auto bend = phasors<lanes>(floats<lanes>{} + fraction(lanes * lanes * s.rate));
    for (size_t done = 0; done < n;) {
        const sweep local = s.from(static_cast<double>(done));
        auto now = phasors<lanes>(fraction(local.phase) +
                                  (fraction(local.freq) + fraction(s.rate / 2) * t) * t);
        auto step = phasors<lanes>(fraction(lanes * (local.freq + lanes * s.rate / 2)) +
                                   fraction(lanes * s.rate) * t);
        const size_t end = std::min(done + max_steps * lanes, n);
        for (; done + lanes <= end; done += lanes) {
            make(now, done).to_pairs(out + done);
            now = now * step;
            step = step * bend;
        }
        if (done < end) {
            std::array<cf32, lanes> rest;
            make(now, done).to_pairs(rest.data());
            copy_fewer_than<lanes>(rest.data(), end - done, out + done);
            done = end;
        }
    }
}

} // namespace

void mix(const cf32* in, cf32* out, size_t n, const sweep& s)
{
    vectorised([=](auto lanes) {
        using samples = split_samples<lanes>;
        const size_t whole = n / lanes * lanes;
        std::array<cf32, lanes> rest{};
        copy_fewer_than<lanes>(in + whole, n - whole, rest.data());
        write_along<lanes>(out, n, s, [&](const samples& by, size_t first) {
            return samples::from_pairs(first < whole ? in + first : rest.data()) * by;
        });
    });
}

void generate(cf32* out, size_t n, const sweep& s)
{
    vectorised([=](auto lanes) {
        write_along<lanes>(out, n, s, [](const auto& now, size_t /*first*/) {
            // The recurrence lets a size drift by 1e-5, which one step of Newton's takes out.
            const auto to_unit = 1.5F - 0.5F * now.powers();
            return std::decay_t<decltype(now)>{now.re * to_unit, now.im * to_unit};
        });
    });
}

} // namespace gr::lora_dts
