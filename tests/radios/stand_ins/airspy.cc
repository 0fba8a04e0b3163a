// SPDX-License-Identifier: GPL-3.0-or-later
// libairspy 1.0.10 with one Airspy R2, after libairspy/src/airspy.c. See bench.h.
#include "bench.h"

#include <libairspy/airspy.h>

struct airspy_device {
    std::atomic<uint32_t> tuned_hz{0};
    uint32_t rate = 10000000;
    airspy_sample_type type = AIRSPY_SAMPLE_FLOAT32_IQ;
    std::atomic<bool> streaming{false};
    std::thread consumer;
};

namespace {

// A transfer has 262,144 bytes of real samples, 16 bits each, and two of them make a complex one.
constexpr int transfer_samples = 65536;
constexpr int soapy_queue = 8;
constexpr uint32_t rates[] = {10000000, 2500000};

/// The library cuts a gain that is too high, and says nothing.
int set_stage(const char* stage, uint8_t value, uint8_t most)
{
    return note(stage, std::min(value, most));
}

void stream(airspy_device* device, airspy_sample_block_cb_fn callback, void* context)
{
    reception air(transfer_samples, soapy_queue);
    while (device->streaming && !air.is_unplugged()) {
        std::vector<sample> samples = air.next(device->tuned_hz, device->rate);
        airspy_transfer transfer{device,           context, samples.data(),
                                 transfer_samples, 0,       device->type};
        if (callback(&transfer) != 0)
            break;
    }
    device->streaming = false;
}

} // namespace

void airspy_lib_version(airspy_lib_version_t* version) { *version = {1, 0, 11}; }

/// It lists only the radios that it can open to read their serial numbers.
int airspy_list_devices(uint64_t* serials, int count)
{
    if (has_fault("absent") || has_fault("forbidden"))
        return 0;
    if (count > 0)
        serials[0] = 0x1234;
    return 1;
}

int airspy_open(airspy_device** device)
{
    if (!text("FAULT").empty())
        return AIRSPY_ERROR_NOT_FOUND;
    *device = new airspy_device;
    return AIRSPY_SUCCESS;
}

int airspy_open_sn(airspy_device** device, uint64_t) { return airspy_open(device); }

int airspy_close(airspy_device* device)
{
    airspy_stop_rx(device);
    delete device;
    return note("closed", 1);
}

int airspy_get_samplerates(airspy_device*, uint32_t* buffer, const uint32_t length)
{
    if (length > std::size(rates))
        return AIRSPY_ERROR_INVALID_PARAM;
    *buffer = std::size(rates);
    std::copy_n(rates, length, buffer);
    return AIRSPY_SUCCESS;
}

int airspy_set_samplerate(airspy_device* device, uint32_t rate)
{
    if (std::find(std::begin(rates), std::end(rates), rate) == std::end(rates))
        return AIRSPY_ERROR_LIBUSB;
    return note("rate", device->rate = rate);
}

/// The other types are left out, since gr-soapy's "fc32" asks for this one.
int airspy_set_sample_type(airspy_device*, airspy_sample_type type)
{
    return type == AIRSPY_SAMPLE_FLOAT32_IQ ? AIRSPY_SUCCESS : AIRSPY_ERROR_INVALID_PARAM;
}

int airspy_set_freq(airspy_device* device, const uint32_t hz)
{
    return note("frequency", device->tuned_hz = hz);
}

int airspy_set_lna_gain(airspy_device*, uint8_t value) { return set_stage("LNA", value, 14); }
int airspy_set_mixer_gain(airspy_device*, uint8_t value) { return set_stage("MIX", value, 15); }
int airspy_set_vga_gain(airspy_device*, uint8_t value) { return set_stage("VGA", value, 15); }
int airspy_set_lna_agc(airspy_device*, uint8_t on) { return note("lna_agc", on); }
int airspy_set_mixer_agc(airspy_device*, uint8_t on) { return note("mixer_agc", on); }
int airspy_set_packing(airspy_device*, uint8_t on) { return note("packing", on); }
int airspy_set_rf_bias(airspy_device*, uint8_t on) { return note("bias_tee", on); }
int airspy_is_streaming(airspy_device* device) { return device->streaming; }

int airspy_start_rx(airspy_device* device, airspy_sample_block_cb_fn callback, void* context)
{
    if (device->consumer.joinable())
        return AIRSPY_ERROR_BUSY;
    device->streaming = true;
    device->consumer = std::thread(stream, device, callback, context);
    return AIRSPY_SUCCESS;
}

int airspy_stop_rx(airspy_device* device)
{
    device->streaming = false;
    if (device->consumer.joinable())
        device->consumer.join();
    return AIRSPY_SUCCESS;
}
