// SPDX-License-Identifier: GPL-3.0-or-later
// Each of a vector's eight lanes takes every eighth sample, and their eight transforms run side by
// side, in place and by decimation in frequency. A last pass turns each lane's bins by its delay,
// and joins them with a transform of size 8 across the lanes.
#include "dsp/wide_fft.h"

#include "dsp/maths.h"

namespace gr::lora_dts {
namespace {

constexpr int least_size = 128;
constexpr int cached_rows = 256; // 16 kB: all levels of so many are done before the next are begun

using row = split_samples;

cf32 exact_phasor(double cycles) { return cf32(std::polar(1.0, two_pi * cycles)); }

/// The forward transform of size 4, in place.
[[gnu::always_inline]] inline void butterfly(row& a, row& b, row& c, row& d)
{
    const row even_sum{a.re + c.re, a.im + c.im}, even_gap{a.re - c.re, a.im - c.im};
    const row odd_sum{b.re + d.re, b.im + d.im}, odd_gap{b.re - d.re, b.im - d.im};
    a = {even_sum.re + odd_sum.re, even_sum.im + odd_sum.im};
    b = {even_gap.re + odd_gap.im, even_gap.im - odd_gap.re};
    c = {even_sum.re - odd_sum.re, even_sum.im - odd_sum.im};
    d = {even_gap.re - odd_gap.im, even_gap.im + odd_gap.re};
}

/// The same of size 8.
[[gnu::always_inline]] inline void butterfly(row (&x)[8])
{
    constexpr float root_half = 0.70710678F;
    butterfly(x[0], x[2], x[4], x[6]);
    butterfly(x[1], x[3], x[5], x[7]);
    const row even[] = {x[0], x[2], x[4], x[6]};
    const row odd[] = {x[1],
                       {(x[3].re + x[3].im) * root_half, (x[3].im - x[3].re) * root_half},
                       {x[5].im, -x[5].re},
                       {(x[7].im - x[7].re) * root_half, (x[7].re + x[7].im) * -root_half}};
    for (int k = 0; k < 4; k++) {
        x[k] = {even[k].re + odd[k].re, even[k].im + odd[k].im};
        x[k + 4] = {even[k].re - odd[k].re, even[k].im - odd[k].im};
    }
}

/// Makes four transforms of `quarter` rows out of one. read(row, i) gets its input.
template <typename Read>
[[gnu::always_inline]] inline void split(row* x, long quarter, const cf32* turns, Read read)
{
    for (long i = 0; i < quarter; i++, turns += 3) {
        row part[4];
        for (long k = 0; k < 4; k++)
            read(part[k], i + k * quarter);
        butterfly(part[0], part[1], part[2], part[3]);
        for (long k = 1; k < 4; k++) {
            const float c = turns[k - 1].real(), s = turns[k - 1].imag();
            part[k] = {part[k].re * c - part[k].im * s, part[k].re * s + part[k].im * c};
        }
        for (long k = 0; k < 4; k++)
            x[i + k * quarter] = part[k];
    }
}

/// The transforms of `size` rows each that make up `count` rows.
LORA_DTS_VECTORISED void transform_lanes(row* x, long count, long size, const cf32* turns)
{
    for (; size > 8; turns += 3 * size) {
        size /= 4;
        for (row* first = x; first < x + count; first += 4 * size) {
            split(first, size, turns, [&](row& to, long i) { to = first[i]; });
            if (4 * size > cached_rows)
                transform_lanes(first, 4 * size, size, turns + 3 * size);
        }
        if (4 * size > cached_rows)
            return;
    }
    for (row* first = x; first < x + count; first += size) {
        if (size == 8) {
            row part[8];
            for (int k = 0; k < 8; k++)
                part[k] = first[k];
            butterfly(part);
            for (int k = 0; k < 8; k++)
                first[k] = part[k];
        } else {
            butterfly(first[0], first[1], first[2], first[3]);
        }
    }
}

/// An inverse transform is a forward one with I and Q swapped, before and after.
template <bool inverse>
[[gnu::always_inline]] inline void split_input(const cf32* in, row* x, long rows, const cf32* turns)
{
    split(x, rows / 4, turns, [&](row& to, long i) {
        to.load(in + i * lanes);
        if (inverse)
            to = {to.im, to.re};
    });
}

[[gnu::always_inline]] inline void transpose(row (&x)[8], floats row::*part)
{
    floats pairs[8], fours[8];
    for (int i = 0; i < 8; i += 2) {
        const floats &a = x[i].*part, &b = x[i + 1].*part;
        pairs[i] = __builtin_shufflevector(a, b, 0, 8, 1, 9, 4, 12, 5, 13);
        pairs[i + 1] = __builtin_shufflevector(a, b, 2, 10, 3, 11, 6, 14, 7, 15);
    }
    for (int i = 0; i < 4; i++) {
        const floats &a = pairs[i / 2 * 4 + i % 2], &b = pairs[i / 2 * 4 + i % 2 + 2];
        fours[2 * i] = __builtin_shufflevector(a, b, 0, 1, 8, 9, 4, 5, 12, 13);
        fours[2 * i + 1] = __builtin_shufflevector(a, b, 2, 3, 10, 11, 6, 7, 14, 15);
    }
    for (int i = 0; i < 4; i++) {
        const floats &a = fours[i], &b = fours[i + 4];
        x[sample_of_lane[i]].*part = __builtin_shufflevector(a, b, 0, 1, 2, 3, 8, 9, 10, 11);
        x[sample_of_lane[i + 4]].*part = __builtin_shufflevector(a, b, 4, 5, 6, 7, 12, 13, 14, 15);
    }
}

template <bool inverse>
[[gnu::always_inline]] inline void join_lanes(const row* x, long rows, const int* places,
                                              const row* turns, cf32* out)
{
    for (long bin = 0; bin < rows; bin += lanes) {
        row part[lanes];
        for (int lane = 0; lane < lanes; lane++) {
            part[lane] = x[places[bin + sample_of_lane[lane]]];
            part[lane] *= turns[bin + sample_of_lane[lane]];
        }
        transpose(part, &row::re);
        transpose(part, &row::im);
        butterfly(part);
        for (long k = 0; k < lanes; k++)
            (inverse ? row{part[k].im, part[k].re} : part[k]).store(out + bin + k * rows);
    }
}

LORA_DTS_VECTORISED void transform(const wide_fft::tables& with, const cf32* in, row* work,
                                   cf32* out)
{
    const auto rows = static_cast<long>(with.places.size());
    const cf32* turns = with.turns.data();
    const row* lane_turns = with.lane_turns.data();
    if (with.inverse)
        split_input<true>(in, work, rows, turns);
    else
        split_input<false>(in, work, rows, turns);
    transform_lanes(work, rows, rows / 4, turns + 3 * (rows / 4));
    if (with.inverse)
        join_lanes<true>(work, rows, with.places.data(), lane_turns, out);
    else
        join_lanes<false>(work, rows, with.places.data(), lane_turns, out);
}

} // namespace

bool wide_fft::suits(int size)
{
    return size >= least_size && (size & (size - 1)) == 0 && LORA_DTS_HAS_AVX2;
}

wide_fft::wide_fft(int size, int sign) : d_tables{sign > 0, {}, {}, {}}
{
    const int rows = size / lanes;
    for (int level = rows; level > 8; level /= 4)
        for (int i = 0; i < level / 4; i++)
            for (int k = 1; k < 4; k++)
                d_tables.turns.push_back(exact_phasor(-static_cast<double>(i) * k / level));

    for (int bin = 0; bin < rows; bin++) {
        int place = 0, rest = bin;
        for (int level = rows; level > 8; level /= 4, rest /= 4)
            place += rest % 4 * (level / 4);
        d_tables.places.push_back(place + rest);
        row& turns = d_tables.lane_turns.emplace_back();
        for (int lane = 0; lane < lanes; lane++) {
            const cf32 turn = exact_phasor(-static_cast<double>(bin) * sample_of_lane[lane] / size);
            turns.re[lane] = turn.real();
            turns.im[lane] = turn.imag();
        }
    }
}

void wide_fft::run(const cf32* in, cf32* out) const
{
    thread_local std::vector<row> work;
    work.resize(std::max(work.size(), d_tables.places.size()));
    transform(d_tables, in, work.data(), out);
}

} // namespace gr::lora_dts
