// SPDX-License-Identifier: GPL-3.0-or-later
// The input is taken as rows of as many samples as a vector has lanes. Each lane's column is
// transformed, side by side, in place and by decimation in frequency. A last pass turns each lane's
// bins by its delay, and joins them with a transform across the lanes.
#include "dsp/wide_fft.h"

#include "dsp/lanes.h"
#include "dsp/maths.h"

#include <map>
#include <mutex>

namespace gr::lora_dts {
namespace {

constexpr int least_size = 32;
constexpr long cached_bytes = 16384; // all levels of so much are done before the next is begun

template <int lanes>
using row = split_samples<lanes>;

template <int lanes>
row<lanes> row_at(const float* rows, long i)
{
    return {load<floats<lanes>>(rows + 2 * i * lanes),
            load<floats<lanes>>(rows + (2 * i + 1) * lanes)};
}

template <int lanes>
void put_row(float* rows, long i, const row<lanes>& x)
{
    store(rows + 2 * i * lanes, x.re);
    store(rows + (2 * i + 1) * lanes, x.im);
}

/// value(lane) gives each sample.
template <typename Value>
void append_row(volk::vector<float>& rows, int lanes, Value value)
{
    rows.resize(rows.size() + 2L * lanes);
    for (int lane = 0; lane < lanes; lane++) {
        const cf32 z = value(lane);
        rows.end()[lane - 2 * lanes] = z.real();
        rows.end()[lane - lanes] = z.imag();
    }
}

cf32 root(long power, long order)
{
    return cf32(std::polar(1.0, -two_pi * static_cast<double>(power) / static_cast<double>(order)));
}

/// Calls each(width<0>) to each(width<count - 1>), so that arrays of rows stay in registers.
template <int count, typename Each>
void unrolled(Each each)
{
    if constexpr (count > 0) {
        unrolled<count - 1>(each);
        each(width<count - 1>());
    }
}

/// The forward transforms of sizes 1, 2, 4 and 8, in place.
template <typename Row>
void butterfly(Row (&/*x*/)[1])
{
}

template <typename Row>
void butterfly(Row (&x)[2])
{
    x[1] = std::exchange(x[0], x[0] + x[1]) - x[1];
}

template <typename Row>
void butterfly(Row (&x)[4])
{
    const Row even_sum = x[0] + x[2], even_gap = x[0] - x[2];
    const Row odd_sum = x[1] + x[3], odd_gap = x[1] - x[3];
    x[0] = even_sum + odd_sum;
    x[1] = {even_gap.re + odd_gap.im, even_gap.im - odd_gap.re};
    x[2] = even_sum - odd_sum;
    x[3] = {even_gap.re - odd_gap.im, even_gap.im + odd_gap.re};
}

template <typename Row>
void butterfly(Row (&x)[8])
{
    constexpr float root_half = 0.70710678F;
    Row even[] = {x[0], x[2], x[4], x[6]}, odd[] = {x[1], x[3], x[5], x[7]};
    butterfly(even);
    butterfly(odd);
    odd[1] = {(odd[1].re + odd[1].im) * root_half, (odd[1].im - odd[1].re) * root_half};
    odd[2] = {odd[2].im, -odd[2].re};
    odd[3] = {(odd[3].im - odd[3].re) * root_half, (odd[3].re + odd[3].im) * -root_half};
    unrolled<4>([&](auto k) {
        x[k] = even[k] + odd[k];
        x[k + 4] = even[k] - odd[k];
    });
}

/// Makes four transforms of `quarter` rows out of one. read(i, k) gets row i of quarter k.
template <int lanes, typename Read>
void split(float* x, long quarter, const cf32* turns, Read read)
{
    for (long i = 0; i < quarter; i++, turns += 3) {
        row<lanes> part[4];
        unrolled<4>([&](auto k) { part[k] = read(i, k); });
        butterfly(part);
        unrolled<3>([&](auto k) { part[k + 1] = part[k + 1] * turns[k]; });
        unrolled<4>([&](auto k) { put_row(x, i + k * quarter, part[k]); });
    }
}

/// Splits the transforms of `size` rows that make up `count` rows, until they are no longer than
/// `limit`. Returns that size, and the turns that come next.
template <int lanes>
std::pair<long, const cf32*> split_all(float* x, long count, long size, long limit,
                                       const cf32* turns)
{
    for (; size > limit; turns += 3 * size) {
        size /= 4;
        for (float* first = x; first < x + 2 * count * lanes; first += 8 * size * lanes)
            split<lanes>(first, size, turns,
                         [=](long i, long k) { return row_at<lanes>(first, i + k * size); });
    }
    return {size, turns};
}

template <int lanes, int size>
void transform_all(float* x, long count)
{
    for (long first = 0; first < count; first += size) {
        row<lanes> part[size];
        unrolled<size>([&](auto k) { part[k] = row_at<lanes>(x, first + k); });
        butterfly(part);
        unrolled<size>([&](auto k) { put_row(x, first + k, part[k]); });
    }
}

/// Does all levels but the first.
[[gnu::noinline]] void transform_columns(const wide_fft::tables& with, float* x)
{
    const auto kernel = [x, rows = with.rows, first_turns = with.turns.data()](auto lanes) {
        const auto [size, turns] = split_all<lanes>(
            x, rows, rows / 4, cached_bytes / sizeof(row<lanes>), first_turns + 3 * (rows / 4));
        for (float* first = x; first < x + 2 * rows * lanes; first += 2 * size * lanes) {
            const long left = split_all<lanes>(first, size, size, 8, turns).first;
            if (left == 8)
                transform_all<lanes, 8>(first, size);
            else if (left == 4)
                transform_all<lanes, 4>(first, size);
            else
                transform_all<lanes, 2>(first, size);
        }
    };
    vectorised(kernel, with.lanes);
}

/// Transposes a square of `size` rows, whose elements the patterns deal out alternately.
template <pattern even, pattern odd, typename Row, int size>
void transpose(Row (&x)[size])
{
    unrolled<size / 2>([&](auto /*round*/) { // for sizes up to 4, that is the logarithm
        Row next[size];
        unrolled<size / 2>([&](auto k) {
            const Row &a = x[2 * k], &b = x[2 * k + 1];
            next[k] = {shuffle<even>(a.re, b.re), shuffle<even>(a.im, b.im)};
            next[k + size / 2] = {shuffle<odd>(a.re, b.re), shuffle<odd>(a.im, b.im)};
        });
        unrolled<size>([&](auto k) { x[k] = next[k]; });
    });
}

/// The transform across the lanes: first across their blocks, and then within those.
/// write(bin, row) takes the bins from that one on.
template <int lanes, typename Write>
void join_columns(const wide_fft::tables& with, const float* x, Write write)
{
    constexpr int blocks = lanes / block;
    const long rows = with.rows;
    const int* places = with.places.data();
    const float *lane_turns = with.lane_turns.data(), *join_turns = with.join_turns.data();
    for (long bin = 0; bin < rows; bin += lanes) {
        row<lanes> halfway[blocks][block];
        unrolled<block>([&](auto i) {
            row<lanes> part[blocks];
            unrolled<blocks>([&](auto k) {
                const long own = bin + k * block + i;
                part[k] = row_at<lanes>(x, places[own]) * row_at<lanes>(lane_turns, own);
            });
            transpose<alternate_groups<block, 0>, alternate_groups<block, 1>>(part);
            butterfly(part);
            unrolled<blocks>([&](auto k) {
                halfway[k][i] = k == 0 ? part[k] : part[k] * row_at<lanes>(join_turns, k);
            });
        });
        unrolled<blocks>([&](auto k) {
            transpose<alternate_in_blocks<0>, alternate_in_blocks<1>>(halfway[k]);
            butterfly(halfway[k]);
            unrolled<block>([&](auto i) { write(bin + (k + i * blocks) * rows, halfway[k][i]); });
        });
    }
}

float* work_rows(const wide_fft::tables& with)
{
    thread_local volk::vector<float> work;
    if (work.size() < with.lane_turns.size())
        work.resize(with.lane_turns.size());
    return work.data();
}

} // namespace

bool wide_fft::suits(int size) { return size >= least_size && (size & (size - 1)) == 0; }

const wide_fft& wide_fft::of_size(int size)
{
    static std::mutex mutex;
    static auto& all = *new std::map<int, wide_fft>; // threads may outlive static destructors
    const std::lock_guard lock(mutex);
    const auto known = all.find(size);
    return (known == all.end() ? all.emplace(size, wide_fft(size)).first : known)->second;
}

wide_fft::wide_fft(int size) : d_tables{widest_lanes(), 0, {}, {}, {}, {}}
{
    int& lanes = d_tables.lanes;
    while (square(lanes) > size)
        lanes /= 2;
    const long rows = d_tables.rows = size / lanes;
    const auto is_split = [&](long level) { return level > 8 || level == rows; };
    for (long level = rows; is_split(level); level /= 4)
        for (long i = 0; i < level / 4; i++)
            for (long k = 1; k < 4; k++)
                d_tables.turns.push_back(root(i * k, level));

    for (long bin = 0; bin < rows; bin++) {
        long place = 0, rest = bin;
        for (long level = rows; is_split(level); level /= 4, rest /= 4)
            place += rest % 4 * (level / 4);
        d_tables.places.push_back(static_cast<int>(place + rest));
        append_row(d_tables.lane_turns, lanes, [&](long lane) { return root(bin * lane, size); });
    }
    for (long k = 0; k < lanes / block; k++)
        append_row(d_tables.join_turns, lanes,
                   [&](long lane) { return root(k * (lane % block), lanes); });
}

void wide_fft::run(const cf32* in, cf32* out, bool inverse) const
{
    const tables* with = &d_tables;
    float* work = work_rows(d_tables);
    // An inverse transform is a forward one with conjugates before and after.
    const float sign = inverse ? -1 : 1;
    const auto kernel = [=](auto lanes) {
        const long quarter = with->rows / 4;
        split<lanes>(work, quarter, with->turns.data(), [=](long i, long k) {
            const auto x = row<lanes>::from_pairs(in + (i + k * quarter) * lanes);
            return row<lanes>{x.re, x.im * sign};
        });
        transform_columns(*with, work);
        join_columns<lanes>(*with, work, [=](long bin, const row<lanes>& x) {
            row<lanes>{x.re, x.im * sign}.to_pairs(out + bin);
        });
    };
    vectorised(kernel, with->lanes);
}

wide_fft::weights wide_fft::arrange(const cf32* factors) const
{
    weights arranged;
    const long quarter = d_tables.rows / 4, lanes = d_tables.lanes;
    for (long i = 0; i < quarter; i++)
        for (long k = 0; k < 4; k++)
            append_row(arranged, d_tables.lanes,
                       [&](long lane) { return factors[(i + k * quarter) * lanes + lane]; });
    return arranged;
}

float wide_fft::run_weighted(const cf32* in, bool conjugate, const weights& by, float* re,
                             float* im) const
{
    const tables* with = &d_tables;
    float* work = work_rows(d_tables);
    const float sign = conjugate ? -1 : 1;
    const auto kernel = [=, factors = by.data()](auto lanes) {
        const long quarter = with->rows / 4;
        floats<lanes> energies[4] = {}; // or each addition would wait for the last
        split<lanes>(work, quarter, with->turns.data(), [&](long i, long k) {
            const auto x = row<lanes>::from_pairs(in + (i + k * quarter) * lanes);
            energies[k] = energies[k] + x.re * x.re + x.im * x.im;
            return row<lanes>{x.re, x.im * sign} * row_at<lanes>(factors, 4 * i + k);
        });
        const float energy = sum_of_lanes(energies[0] + energies[1] + energies[2] + energies[3]);
        transform_columns(*with, work);
        join_columns<lanes>(*with, work, [=](long bin, const row<lanes>& x) {
            store(re + bin, x.re);
            store(im + bin, x.im);
        });
        return energy;
    };
    return vectorised(kernel, with->lanes);
}

} // namespace gr::lora_dts
