// SPDX-License-Identifier: GPL-3.0-or-later
// librtlsdr 0.6 with one dongle, after src/librtlsdr.c and the tuners' files. See bench.h, and:
//   STAND_IN_MODEL  e4000, or v4 for an RTL-SDR Blog V4, which this version tunes wrongly
#include "bench.h"

#include <rtl-sdr.h>

#include <cerrno>

struct rtlsdr_dev {
    std::atomic<uint32_t> tuned_hz{0};
    std::atomic<double> rate{2048000};
    int ppm = 0, gain = 0;
    bool is_open = false;
    std::atomic<bool> streaming{false}, cancelled{false};
};

namespace {

constexpr int libusb_io = -1, libusb_access = -3, libusb_busy = -6;
constexpr uint32_t default_transfer_bytes = 16 * 32 * 512;
constexpr int soapy_queue = 15;
constexpr double crystal_hz = 28.8e6;
const char* const serial_number = "00000001";

rtlsdr_dev dongle;

bool is_model(const char* model) { return text("MODEL") == model; }

/// In tenths of a decibel.
std::vector<int> gain_steps()
{
    if (is_model("e4000"))
        return {-10, 15, 40, 65, 90, 115, 140, 165, 190, 215, 240, 290, 340, 420};
    return {0,   9,   14,  27,  37,  77,  87,  125, 144, 157, 166, 197, 207, 229, 254,
            280, 297, 328, 338, 364, 372, 386, 402, 421, 434, 439, 445, 480, 496};
}

} // namespace

uint32_t rtlsdr_get_device_count() { return has_fault("absent") ? 0 : 1; }
const char* rtlsdr_get_device_name(uint32_t) { return "Generic RTL2832U OEM"; }

int rtlsdr_get_device_usb_strings(uint32_t, char* maker, char* product, char* serial)
{
    if (has_fault("forbidden"))
        return libusb_access;
    std::strcpy(maker, is_model("v4") ? "RTLSDRBlog" : "Realtek");
    std::strcpy(product, is_model("v4") ? "Blog V4" : "RTL2838UHIDIR");
    std::strcpy(serial, serial_number);
    return 0;
}

int rtlsdr_get_index_by_serial(const char* serial)
{
    return has_fault("forbidden") || std::strcmp(serial, serial_number) ? -3 : 0;
}

int rtlsdr_open(rtlsdr_dev_t** device, uint32_t index)
{
    if (index >= rtlsdr_get_device_count())
        return -1;
    if (has_fault("forbidden"))
        return libusb_access;
    if (has_fault("busy") || dongle.is_open)
        return libusb_busy;
    dongle.is_open = true;
    *device = &dongle;
    return 0;
}

int rtlsdr_close(rtlsdr_dev_t* device)
{
    device->is_open = false;
    return note("closed", 1);
}

rtlsdr_tuner rtlsdr_get_tuner_type(rtlsdr_dev_t*)
{
    return is_model("e4000") ? RTLSDR_TUNER_E4000
           : is_model("v4")  ? RTLSDR_TUNER_R828D
                             : RTLSDR_TUNER_R820T;
}

int rtlsdr_set_center_freq(rtlsdr_dev_t* device, uint32_t hz)
{
    const bool locks = is_model("e4000") ? hz >= 52e6 && hz <= 2200e6 : hz >= 24e6 && hz <= 1766e6;
    device->tuned_hz = locks ? hz : 0;
    return locks ? note("frequency", hz) : -1;
}

uint32_t rtlsdr_get_center_freq(rtlsdr_dev_t* device) { return device->tuned_hz; }

int rtlsdr_set_freq_correction(rtlsdr_dev_t* device, int ppm)
{
    return ppm == device->ppm ? -2 : note("ppm", device->ppm = ppm);
}

int rtlsdr_get_freq_correction(rtlsdr_dev_t* device) { return device->ppm; }

int rtlsdr_set_sample_rate(rtlsdr_dev_t* device, uint32_t rate)
{
    if (rate <= 225000 || rate > 3200000 || (rate > 300000 && rate <= 900000))
        return -EINVAL;
    // The resampler's ratio has 28 bits, the last two of them zero and the first a sign.
    uint32_t ratio = static_cast<uint32_t>(crystal_hz * 0x1p22 / rate) & 0x0ffffffc;
    ratio |= (ratio & 0x08000000) << 1;
    return note("rate", device->rate = crystal_hz * 0x1p22 / ratio);
}

uint32_t rtlsdr_get_sample_rate(rtlsdr_dev_t* device)
{
    return static_cast<uint32_t>(device->rate);
}

int rtlsdr_get_tuner_gains(rtlsdr_dev_t*, int* gains)
{
    const std::vector<int> steps = gain_steps();
    if (gains)
        std::copy(steps.begin(), steps.end(), gains);
    return static_cast<int>(steps.size());
}

/// An R820T adds steps until it has reached the gain. An E4000 refuses one that its LNA lacks.
int rtlsdr_set_tuner_gain(rtlsdr_dev_t* device, int gain)
{
    const std::vector<int> steps = gain_steps();
    const int reached = *std::lower_bound(steps.begin(), steps.end() - 1, gain);
    if (is_model("e4000") && reached != gain)
        return -EINVAL;
    device->gain = reached;
    return note("gain", reached / 10.0);
}

int rtlsdr_get_tuner_gain(rtlsdr_dev_t* device) { return device->gain; }
int rtlsdr_set_tuner_gain_mode(rtlsdr_dev_t*, int manual) { return note("manual_gain", manual); }
int rtlsdr_set_tuner_if_gain(rtlsdr_dev_t*, int, int gain) { return note("if_gain", gain / 10.0); }
int rtlsdr_set_tuner_bandwidth(rtlsdr_dev_t*, uint32_t hz) { return note("bandwidth", hz); }
int rtlsdr_set_agc_mode(rtlsdr_dev_t*, int on) { return note("digital_agc", on); }
int rtlsdr_set_bias_tee(rtlsdr_dev_t*, int on) { return note("bias_tee", on); }
int rtlsdr_set_direct_sampling(rtlsdr_dev_t*, int on) { return note("direct_sampling", on); }
int rtlsdr_set_offset_tuning(rtlsdr_dev_t*, int on) { return note("offset_tuning", on); }
int rtlsdr_set_testmode(rtlsdr_dev_t*, int on) { return note("test_mode", on); }
int rtlsdr_set_xtal_freq(rtlsdr_dev_t*, uint32_t hz, uint32_t) { return note("crystal", hz); }
int rtlsdr_reset_buffer(rtlsdr_dev_t*) { return 0; }

int rtlsdr_read_async(rtlsdr_dev_t* device, rtlsdr_read_async_cb_t callback, void* context,
                      uint32_t, uint32_t bytes)
{
    device->cancelled = false;
    device->streaming = true;
    std::vector<uint8_t> transfer(bytes > 0 && bytes % 512 == 0 ? bytes : default_transfer_bytes);
    reception air(transfer.size() / 2, soapy_queue);
    // This version takes the crystal of every R828D for 16 MHz.
    const double tuning_error = is_model("v4") ? crystal_hz / 16e6 : 1;
    while (!device->cancelled && !air.is_unplugged()) {
        quantise(air.next(device->tuned_hz * tuning_error, device->rate), 128, transfer.data());
        callback(transfer.data(), static_cast<uint32_t>(transfer.size()), context);
    }
    device->streaming = false;
    return device->cancelled ? 0 : libusb_io;
}

int rtlsdr_cancel_async(rtlsdr_dev_t* device)
{
    device->cancelled = true;
    return device->streaming ? 0 : -2;
}
