// SPDX-License-Identifier: GPL-3.0-or-later
#include "doppler/estimators.h"
#include "dsp/check.h"

namespace gr::lora_dts {
namespace {

struct entry {
    const char* name;
    std::unique_ptr<estimator> (*make)(int fft_padding);
    int downchirps;
    int (*midamble_interval)(int sf);
};

int no_midambles(int /*sf*/) { return 0; }

// The frames are those of the paper's table of parameters.
constexpr entry entries[] = {
    {"none", make_none, 2, no_midambles},
    {"point", make_point, 2, no_midambles},
    {"linear", make_linear, 6, no_midambles},
    {"midamble-point", make_midamble_point, 2,
     [](int sf) { return sf == 12   ? 1
                         : sf == 10 ? 4
                                    : 12; }},
    {"midamble-linear", make_midamble_linear, 6, [](int /*sf*/) { return 6; }},
    {"tracking", make_tracking, 2, no_midambles},
};

const entry& find(const std::string& name)
{
    std::string known;
    for (const entry& each : entries) {
        if (name == each.name)
            return each;
        known += (known.empty() ? "" : ", ") + std::string(each.name);
    }
    throw std::invalid_argument("estimator must be one of " + known + ", not '" + name + "'");
}

} // namespace

const std::vector<std::string>& estimator_names()
{
    static const auto names = [] {
        std::vector<std::string> all;
        for (const entry& each : entries)
            all.emplace_back(each.name);
        return all;
    }();
    return names;
}

std::unique_ptr<estimator> make_estimator(const std::string& name, int fft_padding)
{
    check_range("fft_padding", fft_padding, 1, max_fft_padding);
    return find(name).make(fft_padding);
}

int default_downchirps(const std::string& estimator) { return find(estimator).downchirps; }

int default_midamble_interval(const std::string& estimator, int sf)
{
    return find(estimator).midamble_interval(sf);
}

} // namespace gr::lora_dts
