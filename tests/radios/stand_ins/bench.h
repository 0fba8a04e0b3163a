// SPDX-License-Identifier: GPL-3.0-or-later
// What the stand-in USB libraries share: the air, the clock, failures and the log. The unmodified
// SoapySDR drivers and rtl_tcp run on them. None of them touches USB.
//
// The environment sets the scene:
//   STAND_IN_AIR      a cf32 file, repeated, which starts with the stream. Out of band it is
//   unheard. STAND_IN_RATE     its sample rate (1e6) STAND_IN_CENTER   its radio frequency
//   (default: wherever the radio is tuned) STAND_IN_EPOCH    a Unix time at which the file starts
//   instead, for a radio that is reopened STAND_IN_LOG      gets a line for each setting, and the
//   Unix time of the first sample STAND_IN_SENT     gets what reaches the antenna, as cs8
//   STAND_IN_FAULT    busy, forbidden or absent: why the radio does not open
//   STAND_IN_UNPLUG_S the stream fails this long after its start
//   STAND_IN_STALL_S  at this time the host stops reading, until the driver's queue has overflowed
#pragma once

#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <complex>
#include <csignal>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <dirent.h>
#include <string>
#include <thread>
#include <vector>

// Each library has its own copy, also when two are in one process.
namespace {

using sample = std::complex<float>;

inline std::string text(const char* name)
{
    const char* value = std::getenv((std::string("STAND_IN_") + name).c_str());
    return value ? value : "";
}

inline double number(const char* name, double otherwise)
{
    return text(name).empty() ? otherwise : std::stod(text(name));
}

inline bool has_fault(const char* fault) { return text("FAULT") == fault; }

inline double now_s()
{
    const auto now = std::chrono::system_clock::now();
    return std::chrono::duration<double>(now.time_since_epoch()).count();
}

inline void sleep_until(double unix_s)
{
    std::this_thread::sleep_for(std::chrono::duration<double>(unix_s - now_s()));
}

/// Returns 0, which is success in all three libraries.
inline int note(const char* word, double value)
{
    if (FILE* log = std::fopen(text("LOG").c_str(), "a")) {
        std::fprintf(log, "%s %.16g\n", word, value);
        std::fclose(log);
    }
    return 0;
}

inline std::atomic<bool> reader_is_stalled{false};

/// A busy host: the thread that takes the driver's samples sleeps while `reader_is_stalled`.
inline void stall_reader()
{
    reader_is_stalled = true;
    std::signal(SIGUSR2, [](int) {
        while (reader_is_stalled)
            usleep(1000);
    });
    DIR* threads = opendir("/proc/self/task");
    while (const dirent* thread = readdir(threads)) {
        char name[32] = "";
        const std::string path = std::string("/proc/self/task/") + thread->d_name + "/comm";
        if (FILE* file = std::fopen(path.c_str(), "r")) {
            if (std::fgets(name, sizeof name, file) && std::strstr(name, "radio_monitor"))
                syscall(SYS_tgkill, getpid(), std::atoi(thread->d_name), SIGUSR2);
            std::fclose(file);
        }
    }
    closedir(threads);
}

/// What the antenna hears, one USB transfer at a time and in real time.
class reception
{
public:
    /// `queue` is how many transfers the driver above can hold.
    reception(size_t transfer_samples, int queue) : d_samples(transfer_samples), d_queue(queue)
    {
        if (FILE* file = std::fopen(text("AIR").c_str(), "rb")) {
            std::fseek(file, 0, SEEK_END);
            d_air.resize(std::ftell(file) / sizeof(sample));
            std::rewind(file);
            d_air.resize(std::fread(d_air.data(), sizeof(sample), d_air.size(), file));
            std::fclose(file);
        }
        note("started", d_start_s = now_s());
    }
    ~reception() { reader_is_stalled = false; }

    bool is_unplugged() const { return d_time_s >= number("UNPLUG_S", INFINITY); }

    /// Returns when the transfer's last sample has been taken.
    const std::vector<sample>& next(double tuned_hz, double rate)
    {
        fill(tuned_hz, rate);
        d_time_s += static_cast<double>(d_samples.size()) / rate;
        sleep_until(d_start_s + d_time_s);
        if (d_time_s >= number("STALL_S", INFINITY) && d_stalled_transfers++ == 0)
            stall_reader();
        if (d_stalled_transfers > d_queue + spare_transfers)
            reader_is_stalled = false;
        return d_samples;
    }

private:
    // GNU Radio's buffer takes up to a transfer, and the rest are lost.
    static constexpr int spare_transfers = 4;
    static constexpr float noise_peak = 0.03f, dc_spike = 0.01f;

    void fill(double tuned_hz, double rate)
    {
        const double air_rate = number("RATE", 1e6);
        const double air_s = d_time_s + d_start_s - number("EPOCH", d_start_s);
        const double shift_hz = number("CENTER", tuned_hz) - tuned_hz;
        const bool heard = !d_air.empty() && std::abs(shift_hz) < rate / 2 && air_s >= 0;
        const auto step = std::polar(1.0, 2 * M_PI * shift_hz / rate);
        auto turn = std::polar(1.0, 2 * M_PI * std::fmod(shift_hz * d_time_s, 1.0));
        const auto length = static_cast<double>(d_air.size());
        double place = heard ? std::fmod(air_s * air_rate + 1e-3, length) : 0;
        for (sample& out : d_samples) {
            out = dc_spike + noise_peak * sample(noise(), noise());
            if (heard) {
                out += d_air[static_cast<size_t>(place)] * sample(turn);
                turn *= step;
                place += air_rate / rate;
                place -= place < length ? 0 : length;
            }
        }
    }

    /// Uniform from -1 to 1, by a linear congruential generator.
    float noise()
    {
        d_state = d_state * 6364136223846793005u + 1442695040888963407u;
        return static_cast<float>(static_cast<int32_t>(d_state >> 32)) * 0x1p-31f;
    }

    std::vector<sample> d_air, d_samples;
    const int d_queue;
    int d_stalled_transfers = 0;
    double d_start_s = 0, d_time_s = 0;
    uint64_t d_state = 1;
};

/// An 8-bit converter whose zero is at the code `zero`.
template <typename Code>
void quantise(const std::vector<sample>& samples, int zero, Code* codes)
{
    const auto* parts = reinterpret_cast<const float*>(samples.data());
    for (size_t i = 0; i < 2 * samples.size(); i++) {
        const auto offset = static_cast<int>(std::clamp(parts[i] * 128 + 128, 0.f, 255.f));
        codes[i] = static_cast<Code>(offset + zero - 128);
    }
}

} // namespace
