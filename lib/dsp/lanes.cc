// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/lanes.h"

#include <cstdlib>
#include <string_view>

namespace gr::lora_dts {
namespace {

int lanes_of_processor()
{
#ifdef LORA_DTS_CHOOSES_INSTRUCTIONS
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        return 16;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return 8;
#endif
    return 4;
}

int lanes_allowed()
{
    const char* variable = std::getenv("LORA_DTS_LANES"); // NOLINT(concurrency-mt-unsafe)
    const std::string_view wanted = variable ? variable : "";
    return wanted == "4" ? 4 : wanted == "8" ? 8 : max_lanes;
}

} // namespace

int widest_lanes()
{
    static const int lanes = std::min(lanes_of_processor(), lanes_allowed());
    return lanes;
}

} // namespace gr::lora_dts
