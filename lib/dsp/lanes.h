// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// For the loops that compilers vectorise poorly by themselves. Each is written once for any number
// of lanes, since a vector wider than the processor's own would be taken apart or kept in memory.

#include "dsp/kernels.h"

#include <type_traits>
#include <utility>

namespace gr::lora_dts {

/// Floats in a vector: 16 with AVX-512, 8 with AVX2, and otherwise 4. The variable LORA_DTS_LANES
/// can lower it, so that one processor can test and time them all.
int widest_lanes();
inline constexpr int max_lanes = 16;

template <int lanes>
using width = std::integral_constant<int, lanes>;

// Each of these copies the kernel, so that what it has captured stays in registers. Passed by value
// it would be copied in wider pieces than it was written in, which stalls for longer than a short
// kernel takes.
#ifdef LORA_DTS_CHOOSES_INSTRUCTIONS
template <typename Kernel>
[[gnu::target("avx512f,avx512bw,avx512dq,avx512vl,fma"), gnu::flatten]] auto
with_avx512(const Kernel& kernel)
{
    return Kernel(kernel)(width<16>());
}

template <typename Kernel>
[[gnu::target("avx2,fma"), gnu::flatten]] auto with_avx2(const Kernel& kernel)
{
    return Kernel(kernel)(width<8>());
}
#endif

template <typename Kernel>
[[gnu::flatten, gnu::noinline]] auto with_four_lanes(const Kernel& kernel)
{
    return Kernel(kernel)(width<4>());
}

/// Returns kernel(width<lanes>), compiled with all that it calls for the instructions of that
/// width.
template <typename Kernel>
auto vectorised(const Kernel& kernel, [[maybe_unused]] int lanes = widest_lanes())
{
#ifdef LORA_DTS_CHOOSES_INSTRUCTIONS
    if (lanes == 16)
        return with_avx512(kernel);
    if (lanes == 8)
        return with_avx2(kernel);
#endif
    return with_four_lanes(kernel);
}

template <typename T, int count>
struct vector_of {
    typedef T type __attribute__((vector_size(count * sizeof(T))));
};
template <int lanes>
using floats = typename vector_of<float, lanes>::type;
template <int lanes>
using byte_vector = typename vector_of<uint8_t, lanes * sizeof(float)>::type;

template <typename Vector>
inline constexpr int length_of = sizeof(Vector) / sizeof(std::declval<Vector>()[0]);

template <typename Vector>
struct [[gnu::packed, gnu::may_alias]] unaligned
{
    Vector value;
};

template <typename Vector>
Vector load(const void* from)
{
    return static_cast<const unaligned<Vector>*>(from)->value;
}

template <typename Vector>
void store(void* to, Vector value)
{
    static_cast<unaligned<Vector>*>(to)->value = value;
}

/// Gives, for a lane of a shuffle of vectors of some length, its source in the two laid end to end.
using pattern = int (*)(int lane, int length);

template <pattern source, typename Vector, int... lane>
auto shuffle(Vector a, Vector b, std::integer_sequence<int, lane...> /*lanes*/)
{
    return __builtin_shufflevector(a, b, width<source(lane, length_of<Vector>)>::value...);
}

template <pattern source, typename Vector>
Vector shuffle(Vector a, Vector b)
{
    return shuffle<source>(a, b, std::make_integer_sequence<int, length_of<Vector>>());
}

/// Of a and b in groups of `size` lanes: the even groups, or the odd ones.
template <int size, int odd>
constexpr int alternate_groups(int lane, int /*length*/)
{
    return (lane / size * 2 + odd) * size + lane % size;
}

/// Takes lanes from a and b in turn, from their lower halves or their upper ones.
template <int upper>
constexpr int in_turn(int lane, int length)
{
    return lane % 2 * length + upper * length / 2 + lane / 2;
}

inline constexpr int block = 4; // lanes within which shuffles are cheapest

/// alternate_groups<1, odd>, within each block.
template <int odd>
constexpr int alternate_in_blocks(int lane, int length)
{
    return lane % block / 2 * length + lane / block * block + lane % 2 * 2 + odd;
}

template <int upper>
constexpr int half_of(int lane, int length)
{
    return upper * length / 2 + lane;
}

constexpr int end_to_end(int lane, int /*length*/) { return lane; }

template <int distance>
constexpr int partner(int lane, int /*length*/)
{
    return lane ^ distance;
}

template <int lanes>
floats<lanes> load_halves(const void* low, const void* high)
{
    return shuffle<end_to_end>(load<floats<lanes / 2>>(low), load<floats<lanes / 2>>(high),
                               std::make_integer_sequence<int, lanes>());
}

/// Exchanges I and Q of each sample.
template <typename Vector>
Vector swap_pairs(Vector x)
{
    return shuffle<partner<1>>(x, x);
}

/// Joins a vector's halves until `length` lanes are left.
template <int length, typename Vector, typename Join>
auto reduce(Vector x, Join join)
{
    if constexpr (length_of<Vector> == length) {
        return x;
    } else {
        constexpr auto half = std::make_integer_sequence<int, length_of<Vector> / 2>();
        return reduce<length>(
            join(shuffle<half_of<0>>(x, x, half), shuffle<half_of<1>>(x, x, half)), join);
    }
}

inline constexpr auto plus = [](auto a, auto b) { return a + b; };
inline constexpr auto larger = [](auto a, auto b) { return a > b ? a : b; };

template <typename Vector, int count = length_of<Vector>>
auto largest_lane(Vector x)
{
    constexpr size_t narrowest_register = 16;
    if constexpr (sizeof(x) > narrowest_register)
        return largest_lane(reduce<count / 2>(x, larger));
    else if constexpr (count > 1)
        return largest_lane<Vector, count / 2>(larger(x, shuffle<partner<count / 2>>(x, x)));
    else
        return x[0];
}

/// The sum of the samples in a vector.
template <typename Vector>
cf32 sum_of_samples(Vector x)
{
    const auto sum = reduce<2>(x, plus);
    return {sum[0], sum[1]};
}

template <typename Vector>
float sum_of_lanes(Vector x)
{
    const cf32 sum = sum_of_samples(x);
    return sum.real() + sum.imag();
}

/// Lane i is i / `repeats`.
template <int lanes, int repeats = 1>
floats<lanes> counting()
{
    floats<lanes> x{};
#pragma GCC unroll 16
    for (int lane = 0; lane < lanes; lane++)
        x[lane] = static_cast<float>(lane / repeats); // NOLINT(bugprone-integer-division)
    return x;
}

/// As many samples as lanes, with I and Q apart, so that their arithmetic needs no shuffles.
template <int lanes>
struct split_samples {
    floats<lanes> re, im;

    static split_samples from_pairs(const cf32* first)
    {
        if constexpr (lanes == 2 * block) { // AVX2 is slow to shuffle between its two blocks.
            const auto low = load_halves<lanes>(first, first + 4),
                       high = load_halves<lanes>(first + 2, first + 6);
            return {shuffle<alternate_in_blocks<0>>(low, high),
                    shuffle<alternate_in_blocks<1>>(low, high)};
        } else {
            const auto low = load<floats<lanes>>(first),
                       high = load<floats<lanes>>(first + lanes / 2);
            return {shuffle<alternate_groups<1, 0>>(low, high),
                    shuffle<alternate_groups<1, 1>>(low, high)};
        }
    }

    void to_pairs(cf32* first) const
    {
        store(first, shuffle<in_turn<0>>(re, im));
        store(first + lanes / 2, shuffle<in_turn<1>>(re, im));
    }

    split_samples operator+(const split_samples& o) const { return {re + o.re, im + o.im}; }
    split_samples operator-(const split_samples& o) const { return {re - o.re, im - o.im}; }
    split_samples operator*(const split_samples& o) const
    {
        return {re * o.re - im * o.im, re * o.im + im * o.re};
    }
    split_samples operator*(cf32 z) const
    {
        return {re * z.real() - im * z.imag(), re * z.imag() + im * z.real()};
    }
    floats<lanes> powers() const { return re * re + im * im; }
};

} // namespace gr::lora_dts
