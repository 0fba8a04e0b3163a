// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR driver, "replay", that stands in for an RTL-SDR which can also transmit. It answers
// to three more names, and as "sdrplay" has the stages of an RSP1A.
//
// Device arguments:
//   file, center  cf32 samples of the air, and their centre; they are shifted to where it is tuned
//   loop          repeat the file; otherwise zeros follow it
//   ppm           the crystal's error, which moves the tuning
//   dc            the size of the DC spike
//   paced         samples come no faster than real time
//   overflow_every, overflow_samples   lose that many samples at each multiple of that sample
//   overflow_at   the first overflow, if it is elsewhere
//   clock         "ticks" counts lost samples too, "blind" does not, "none" has no timestamps
//   unplug_at     the stream fails for good at this sample, in either direction
//   sent          where transmitted samples go
//   log           gets a line for each setting and each write
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>
#include <SoapySDR/Time.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <complex>
#include <fstream>
#include <map>
#include <thread>

namespace {

using sample = std::complex<float>;
using std::size_t;
using std::string;
using strings = std::vector<string>;

class replay_radio : public SoapySDR::Device
{
public:
    explicit replay_radio(SoapySDR::Kwargs args) : d_args(std::move(args))
    {
        std::ifstream file(text("file"), std::ios::binary);
        for (sample value; file.read(reinterpret_cast<char*>(&value), sizeof value);)
            d_air.push_back(value);
        d_log.open(text("log"), std::ios::app);
        d_log.precision(16);
        d_sent.open(text("sent"), std::ios::binary);
        d_next_overflow = count("overflow_at", count("overflow_every", never));
    }

    size_t getNumChannels(int) const override { return 1; }
    bool hasHardwareTime(const string&) const override { return text("clock") != "none"; }

    SoapySDR::RangeList getSampleRateRange(int, size_t) const override
    {
        return {{225001, 300000}, {900001, 3200000}};
    }
    void setSampleRate(int, size_t, double rate) override { note("rate", d_rate = rate); }
    double getSampleRate(int, size_t) const override { return d_rate; }

    strings listFrequencies(int, size_t) const override { return {"RF"}; }
    SoapySDR::RangeList getFrequencyRange(int, size_t, const string&) const override
    {
        return {{24e6, 1764e6}};
    }
    void setFrequency(int, size_t, const string&, double hz, const SoapySDR::Kwargs&) override
    {
        note("frequency", d_tuned_hz = std::round(hz));
    }
    double getFrequency(int, size_t, const string&) const override { return d_tuned_hz; }

    strings listGains(int, size_t) const override
    {
        return text("driver") == "sdrplay" ? strings{"IFGR", "RFGR"} : strings{"LNA", "VGA"};
    }
    SoapySDR::Range getGainRange(int, size_t, const string& stage) const override
    {
        return stage == "IFGR" ? SoapySDR::Range(20, 59)
                               : SoapySDR::Range(0, stage == "RFGR" ? 9 : 24);
    }
    void setGain(int, size_t, const string& stage, double db) override
    {
        note(stage, d_gains[stage] = db);
    }
    double getGain(int, size_t, const string& stage) const override { return d_gains.at(stage); }
    bool hasGainMode(int direction, size_t) const override { return direction == SOAPY_SDR_RX; }
    void setGainMode(int, size_t, bool automatic) override { note("agc", automatic); }

    strings listAntennas(int, size_t) const override { return {"RX", "AUX"}; }
    void setAntenna(int, size_t, const string& name) override { note("antenna", name); }

    SoapySDR::ArgInfoList getSettingInfo() const override
    {
        SoapySDR::ArgInfo bias_tee;
        bias_tee.key = "biastee";
        bias_tee.type = SoapySDR::ArgInfo::BOOL;
        return {bias_tee};
    }
    void writeSetting(const string& key, const string& value) override { note(key, value); }

    SoapySDR::Stream* setupStream(int, const string&, const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        d_started = std::chrono::steady_clock::now();
        note("started", unix_time());
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }
    size_t getStreamMTU(SoapySDR::Stream*) const override { return 8192; }
    int activateStream(SoapySDR::Stream*, int, long long, size_t) override { return 0; }
    int deactivateStream(SoapySDR::Stream*, int, long long) override { return 0; }
    void closeStream(SoapySDR::Stream*) override { note("closed", d_position); }

    int readStream(SoapySDR::Stream*, void* const* buffers, size_t wanted, int& flags,
                   long long& time_ns, long) override
    {
        const long long unplug_at = count("unplug_at", never);
        if (d_position >= unplug_at)
            return SOAPY_SDR_STREAM_ERROR;
        if (d_position >= d_next_overflow) {
            d_position += count("overflow_samples", 0);
            d_next_overflow += count("overflow_every", never);
            return SOAPY_SDR_OVERFLOW;
        }
        const long long end =
            std::min({d_position + static_cast<long long>(wanted), d_next_overflow, unplug_at});
        const int given = static_cast<int>(end - d_position);
        if (d_args.count("paced"))
            std::this_thread::sleep_until(d_started + std::chrono::duration<double>(end / d_rate));
        fill(static_cast<sample*>(buffers[0]), given);
        flags = SOAPY_SDR_HAS_TIME;
        time_ns = SoapySDR::ticksToTimeNs(text("clock") == "blind" ? d_given : d_position, d_rate);
        d_position = end;
        d_given += given;
        return given;
    }

    int writeStream(SoapySDR::Stream*, const void* const* buffers, size_t offered, int&, long long,
                    long) override
    {
        if (d_position >= count("unplug_at", never))
            return SOAPY_SDR_STREAM_ERROR;
        d_log << "wrote " << d_position << ' ' << unix_time() << std::endl;
        d_sent.write(static_cast<const char*>(buffers[0]), offered * sizeof(sample)).flush();
        d_position += static_cast<long long>(offered);
        return static_cast<int>(offered);
    }

private:
    static constexpr long long never = 1LL << 60;

    void fill(sample* out, int given) const
    {
        const double tuned_hz = d_tuned_hz * (1 + number("ppm", 0) * 1e-6);
        const double cycles = (number("center", tuned_hz) - tuned_hz) / d_rate;
        const auto step = std::polar(1.0, 2 * M_PI * cycles);
        auto turn = std::polar(1.0, 2 * M_PI * std::fmod(cycles * d_position, 1.0));
        const auto dc = static_cast<float>(number("dc", 0));
        const bool loop = d_args.count("loop");
        size_t index = loop ? d_position % d_air.size() : d_position;
        for (int n = 0; n < given; n++, index++, turn *= step) {
            if (loop && index == d_air.size())
                index = 0;
            out[n] = dc + (index < d_air.size() ? d_air[index] * sample(turn) : sample());
        }
    }

    static double unix_time()
    {
        const auto now = std::chrono::system_clock::now();
        return std::chrono::duration<double>(now.time_since_epoch()).count();
    }
    string text(const string& key) const { return d_args.count(key) ? d_args.at(key) : ""; }
    double number(const string& key, double otherwise) const
    {
        return d_args.count(key) ? std::stod(d_args.at(key)) : otherwise;
    }
    long long count(const string& key, long long otherwise) const
    {
        return std::llround(number(key, static_cast<double>(otherwise)));
    }
    template <typename T>
    void note(const string& key, const T& value)
    {
        d_log << key << ' ' << value << std::endl;
    }

    const SoapySDR::Kwargs d_args;
    std::vector<sample> d_air;
    std::ofstream d_log, d_sent;
    std::map<string, double> d_gains{{"LNA", 0}, {"VGA", 0}};
    double d_rate = 1e6, d_tuned_hz = 100e6;
    long long d_position = 0, d_given = 0, d_next_overflow = never;
    std::chrono::steady_clock::time_point d_started;
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs& args) { return {args}; }
SoapySDR::Device* make(const SoapySDR::Kwargs& args) { return new replay_radio(args); }

const SoapySDR::Registry registrations[] = {{"replay", find, make, SOAPY_SDR_ABI_VERSION},
                                            {"CapitalSDR", find, make, SOAPY_SDR_ABI_VERSION},
                                            {"plutosdr", find, make, SOAPY_SDR_ABI_VERSION},
                                            {"sdrplay", find, make, SOAPY_SDR_ABI_VERSION}};

} // namespace
