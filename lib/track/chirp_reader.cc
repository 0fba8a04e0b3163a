// SPDX-License-Identifier: GPL-3.0-or-later
#include "track/chirp_reader.h"

#include "dsp/fft.h"
#include "dsp/maths.h"

#include <map>

namespace gr::lora_dts {
namespace {

/// out = a * filter_a + b * filter_b * turn
LORA_DTS_VECTORISED void fold(const cf32* a, const cf32* filter_a, const cf32* b,
                              const cf32* filter_b, cf32 turn, cf32* out, int n)
{
    const auto floats = [](const cf32* x) { return reinterpret_cast<const float*>(x); };
    const float *x = floats(a), *g = floats(filter_a), *y = floats(b), *h = floats(filter_b);
    auto* sum = reinterpret_cast<float*>(out);
    const float c = turn.real(), s = turn.imag();
#pragma omp simd
    for (int i = 0; i < n; i++) {
        const int re = 2 * i, im = 2 * i + 1;
        const float u = y[re] * h[re] - y[im] * h[im], v = y[re] * h[im] + y[im] * h[re];
        sum[re] = x[re] * g[re] - x[im] * g[im] + u * c - v * s;
        sum[im] = x[re] * g[im] + x[im] * g[re] + u * s + v * c;
    }
}

} // namespace

chirp data_chirp(const frame_format& format, int slot, int symbol)
{
    const frame_layout layout(format, 0);
    const double partial = layout.partial_downchirp_chips;
    return {layout.slot_start(slot), (symbol + (format.textbook ? 1 : 0)) & (layout.chips - 1),
            false, partial / 2 - square(partial) / (2 * layout.chips)};
}

struct chirp_reader::workspace {
    workspace(int n, int oversampling) : wide(n * oversampling), narrow(n, fft::inverse)
    {
        // Every symbol is the base chirp rotated in time, so one filter is matched to them all:
        // it takes the spectrum of the oversampled chirp to that of the chirp at the chip rate.
        fft chips(n);
        for (const bool down : {false, true}) {
            const sweep fast = upchirp_sweep(n, oversampling), slow = upchirp_sweep(n, 1);
            generate(wide.in(), wide.size(), down ? -fast : fast);
            generate(chips.in(), n, down ? -slow : slow);
            wide.run();
            chips.run();
            for (int k = 0; k < wide.size(); k++)
                filters[down].push_back(std::conj(wide.out()[k]) * chips.out()[k % n] /
                                        square(static_cast<float>(wide.size())));
        }
    }

    fft wide;
    fft narrow;
    volk::vector<cf32> filters[2];
};

chirp_reader::chirp_reader(const sample_view& view, int sf, int oversampling, int64_t origin)
    : d_view(view), d_chips(1 << sf), d_oversampling(oversampling), d_origin(origin)
{
}

chirp_reader::workspace& chirp_reader::space() const
{
    thread_local std::map<std::pair<int, int>, workspace> all;
    return all.try_emplace({d_chips, d_oversampling}, d_chips, d_oversampling).first->second;
}

chirp_reader::window chirp_reader::locate(const chirp& c, const sync_state& trajectory) const
{
    const sync_state state = trajectory.moved_to(middle(c));
    const double size = d_chips * d_oversampling;
    const double start = (static_cast<double>(c.start) + state.delay) * d_oversampling;
    const int64_t first = std::llrint(start);
    const double centre = start - static_cast<double>(first) + size / 2;
    // The carrier runs on the receiver's clock, on which this chirp is late by the delay.
    const sync_state late = state.moved_to(state.at + state.delay / d_chips);
    const sweep carrier{wrap_cycles(late.phase + c.phase), late.freq / size,
                        late.rate / square(size)};
    return {state, d_origin + first, centre, carrier.from(-centre)};
}

chirp_path chirp_reader::path(const chirp& c, const window& w) const
{
    const double n = d_chips;
    const double speed = 1 / (d_oversampling * (1 + w.state.drift / n));
    const double first_chip = n / 2 - w.middle * speed;
    const sweep by_chip = sweep{0, c.value / n - 0.5, 1 / n}.from(first_chip);
    const sweep up{by_chip.phase, by_chip.freq * speed, by_chip.rate * square(speed)};
    const sweep before = w.carrier + (c.down ? -up : up);
    return {w.first, first_chip, speed, before, before + -sweep{first_chip, speed, 0}};
}

chirp_path chirp_reader::path(const chirp& c, const sync_state& trajectory) const
{
    return path(c, locate(c, trajectory));
}

observation chirp_reader::observe(const chirp& c, const sync_state& trajectory) const
{
    const window w = locate(c, trajectory);
    const chirp_path along = path(c, w);
    const int size = d_chips * d_oversampling;
    const double share = static_cast<double>(c.value) / d_chips;
    const int wrap = c.value == 0 ? size : std::clamp(along.sample_at(d_chips - c.value), 0, size);

    cf32* product = space().wide.in();
    const cf32* x = d_view.read(w.first, size, product);
    mix(x, product, wrap, -along.before);
    mix(x + wrap, product + wrap, size - wrap, -along.after.from(wrap));
    const moments head = sum_moments(product, wrap),
                  tail = sum_moments(product + wrap, size - wrap);

    const float scale = 1 / static_cast<float>(size);
    const cf32 peak = (head.sum + tail.sum) * scale;
    const cf32 ramp = (head.ramp + tail.ramp + tail.sum * static_cast<float>(wrap)) * scale;
    const cf32 by_freq = (ramp - peak * static_cast<float>(w.middle)) * scale;
    if (c.down)
        return {c, w.state, peak, by_freq, by_freq, -1};
    return {c,
            w.state,
            peak,
            by_freq,
            tail.sum * scale - by_freq - peak * static_cast<float>(share),
            static_cast<float>(1 - 6 * share * (1 - share))};
}

void chirp_reader::dechirp(const chirp& c, const sync_state& trajectory, double bins, int from,
                           int count, cf32* out) const
{
    const chirp_path along = path({c.start, 0, c.down}, trajectory);
    const sweep tone{bins * along.first_chip / d_chips, bins * along.speed / d_chips, 0};
    mix(d_view.read(along.first + from, count, out), out, count, -(along.before + tone).from(from));
}

void chirp_reader::resample(const chirp& c, const sync_state& trajectory, cf32* out) const
{
    const window w = locate(c, trajectory);
    const int n = d_chips, size = n * d_oversampling;
    const double late_chips = (w.middle - size / 2.0) / d_oversampling;
    if (d_oversampling == 1 && std::abs(late_chips) < 1e-3) {
        mix(d_view.read(w.first, n, out), out, n, -w.carrier);
        return;
    }

    workspace& s = space();
    mix(d_view.read(w.first, size, s.wide.in()), s.wide.in(), size, -w.carrier);
    const cf32* spectrum = s.wide.run();
    const sweep advance{0, late_chips / n, 0};
    if (d_oversampling == 1) {
        mix(spectrum, s.narrow.in(), n / 2, advance);
        mix(spectrum + n / 2, s.narrow.in() + n / 2, n / 2, advance.from(-n / 2.0));
        const cf32* chips = s.narrow.run();
        std::transform(chips, chips + n, out, [&](cf32 x) { return x / static_cast<float>(n); });
        return;
    }
    // Bins k and k - N meet at the chip rate. A delay turns them by phases that differ by one
    // constant, so they are added first and advanced together.
    const cf32* filter = s.filters[c.down].data();
    fold(spectrum, filter, spectrum + size - n, filter + size - n, phasor(-late_chips),
         s.narrow.in(), n);
    mix(s.narrow.in(), s.narrow.in(), n, advance);
    std::copy_n(s.narrow.run(), n, out);
}

void chirp_reader::resample_slot(const frame_format& format, int slot, const sync_state& trajectory,
                                 cf32* out) const
{
    resample(data_chirp(format, slot, 0), trajectory, out);
    if (format.textbook)
        mix(out, out, d_chips, {0, -1.0 / d_chips, 0});
}

} // namespace gr::lora_dts
