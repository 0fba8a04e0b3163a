// SPDX-License-Identifier: GPL-3.0-or-later
// receive RATE SF BW_HZ: the core's receiver with no GNU Radio. It reads cf32 from standard input,
// and prints a line of key=value for each frame.
#include <gnuradio/lora_dts/receive.h>
#include <gnuradio/lora_dts/report.h>

#include <cstdio>
#include <iostream>

using namespace gr::lora_dts;

namespace {

void print(const std::vector<frame>& frames)
{
    for (const frame& each : frames) {
        for (const auto& [key, value] : describe(each)) {
            std::cout << key << '=';
            std::visit([](const auto& shown) { std::cout << shown << ' '; }, value);
        }
        std::cout << '\n';
    }
}

} // namespace

int main(int count, char** words)
{
    if (count != 4) {
        std::cerr << "usage: receive RATE SF BW_HZ < SAMPLES.cf32\n";
        return 2;
    }
    receiver_settings settings;
    settings.sample_rate = std::stod(words[1]);
    settings.sfs = {std::stoi(words[2])};
    settings.bw_hz = std::stod(words[3]);
    receive_chain receiver(settings, make_estimator("tracking"));

    std::vector<cf32> samples(1 << 16);
    while (const size_t read = std::fread(samples.data(), sizeof(cf32), samples.size(), stdin))
        print(receiver.push(samples.data(), read));
    print(receiver.finish());
}
