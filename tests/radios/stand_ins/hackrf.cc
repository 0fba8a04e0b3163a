// SPDX-License-Identifier: GPL-3.0-or-later
// libhackrf 2022.09.1 with one HackRF One, after host/libhackrf/src/hackrf.c. See bench.h, and:
//   STAND_IN_PAUSE_S  at this time the USB bus pauses a transmission for a third of a second
#include "bench.h"

#include <libhackrf/hackrf.h>

struct hackrf_device {
    std::atomic<uint64_t> tuned_hz{0};
    double rate = 10e6;
    std::atomic<bool> streaming{false};
    std::atomic<double> stopped_s{INFINITY};
    std::thread transfers;
};

namespace {

constexpr int transfer_bytes = 262144, transfer_samples = transfer_bytes / 2;
constexpr int transfers_in_flight = 4;
constexpr int soapy_queue = 15;
constexpr double pause_s = 1.0 / 3;
constexpr uint32_t filters_hz[] = {1750000,  2500000,  3500000,  5000000,  5500000,  6000000,
                                   7000000,  8000000,  9000000,  10000000, 12000000, 14000000,
                                   15000000, 20000000, 24000000, 28000000};

int set_stage(const char* stage, uint32_t value, uint32_t most, uint32_t step)
{
    return value > most ? HACKRF_ERROR_INVALID_PARAM : note(stage, value - value % step);
}

void receive(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context)
{
    reception air(transfer_samples, soapy_queue);
    std::vector<uint8_t> bytes(transfer_bytes);
    while (device->streaming && !air.is_unplugged()) {
        const auto tuned_hz = static_cast<double>(device->tuned_hz);
        quantise(air.next(tuned_hz, device->rate), 0, reinterpret_cast<int8_t*>(bytes.data()));
        hackrf_transfer done{device,         bytes.data(), transfer_bytes,
                             transfer_bytes, context,      nullptr};
        if (callback(&done) != 0)
            break;
    }
    device->streaming = false;
}

/// All four transfers are filled before the first is sent, and each again when it has gone out.
/// Stopping cancels those that wait.
void transmit(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context)
{
    std::vector<std::vector<uint8_t>> flight(transfers_in_flight);
    const auto refill = [&](std::vector<uint8_t>& bytes) {
        bytes.resize(transfer_bytes);
        hackrf_transfer free{device,         bytes.data(), transfer_bytes,
                             transfer_bytes, nullptr,      context};
        callback(&free);
    };
    std::for_each(flight.begin(), flight.end(), refill);

    FILE* antenna = std::fopen(text("SENT").empty() ? "/dev/null" : text("SENT").c_str(), "wb");
    const double start_s = now_s(), length_s = transfer_samples / device->rate;
    note("started", start_s);
    double time_s = 0, pause_at_s = number("PAUSE_S", INFINITY);
    for (size_t next = 0; device->streaming && time_s < number("UNPLUG_S", INFINITY); next++) {
        if (time_s >= pause_at_s) {
            const std::vector<uint16_t> silence(static_cast<size_t>(pause_s * device->rate));
            std::fwrite(silence.data(), 2, silence.size(), antenna);
            time_s += static_cast<double>(silence.size()) / device->rate;
            pause_at_s = INFINITY;
        }
        sleep_until(start_s + time_s + length_s);
        const double sent_s = std::clamp(device->stopped_s - start_s - time_s, 0.0, length_s);
        std::vector<uint8_t>& bytes = flight[next % flight.size()];
        std::fwrite(bytes.data(), 2, std::lround(sent_s * device->rate), antenna);
        refill(bytes);
        time_s += length_s;
    }
    std::fclose(antenna);
    device->streaming = false;
}

int start(hackrf_device* device, decltype(receive) run, hackrf_sample_block_cb_fn callback,
          void* context)
{
    if (device->transfers.joinable())
        return HACKRF_ERROR_BUSY;
    device->streaming = true;
    device->stopped_s = INFINITY;
    device->transfers = std::thread(run, device, callback, context);
    return HACKRF_SUCCESS;
}

int stop(hackrf_device* device)
{
    device->stopped_s = now_s();
    device->streaming = false;
    if (device->transfers.joinable())
        device->transfers.join();
    return HACKRF_SUCCESS;
}

} // namespace

int hackrf_init() { return HACKRF_SUCCESS; }
int hackrf_exit() { return HACKRF_SUCCESS; }
const char* hackrf_error_name(hackrf_error) { return "stand-in error"; }
const char* hackrf_board_id_name(hackrf_board_id) { return "HackRF One"; }

hackrf_device_list_t* hackrf_device_list()
{
    auto* list = new hackrf_device_list_t{};
    list->devicecount = has_fault("absent") ? 0 : 1;
    return list;
}

void hackrf_device_list_free(hackrf_device_list_t* list) { delete list; }

int hackrf_open_by_serial(const char* const, hackrf_device** device)
{
    if (!text("FAULT").empty())
        return has_fault("busy") ? HACKRF_ERROR_LIBUSB : HACKRF_ERROR_NOT_FOUND;
    *device = new hackrf_device;
    return HACKRF_SUCCESS;
}

int hackrf_device_list_open(hackrf_device_list_t*, int, hackrf_device** device)
{
    return hackrf_open_by_serial(nullptr, device);
}

int hackrf_close(hackrf_device* device)
{
    stop(device);
    delete device;
    return note("closed", 1);
}

int hackrf_board_id_read(hackrf_device*, uint8_t* value)
{
    *value = 2;
    return HACKRF_SUCCESS;
}

int hackrf_board_partid_serialno_read(hackrf_device*, read_partid_serialno_t* numbers)
{
    *numbers = {{1, 2}, {0, 0, 0, 0x1234}};
    return HACKRF_SUCCESS;
}

int hackrf_version_string_read(hackrf_device*, char* version, uint8_t length)
{
    std::snprintf(version, length, "2022.09.1");
    return HACKRF_SUCCESS;
}

/// The driver asks only for the clock's source. 0x51 is the crystal.
int hackrf_si5351c_read(hackrf_device*, uint16_t, uint16_t* value)
{
    *value = 0x51;
    return HACKRF_SUCCESS;
}

uint32_t hackrf_compute_baseband_filter_bw(const uint32_t hz)
{
    return *(std::upper_bound(filters_hz + 1, std::end(filters_hz), hz) - 1);
}

uint32_t hackrf_compute_baseband_filter_bw_round_down_lt(const uint32_t hz)
{
    return hackrf_compute_baseband_filter_bw(hz - 1);
}

int hackrf_set_freq(hackrf_device* device, const uint64_t hz)
{
    return note("frequency", static_cast<double>(device->tuned_hz = hz));
}

int hackrf_set_sample_rate(hackrf_device* device, const double rate)
{
    return note("rate", device->rate = rate);
}

int hackrf_set_lna_gain(hackrf_device*, uint32_t db) { return set_stage("LNA", db, 40, 8); }
int hackrf_set_vga_gain(hackrf_device*, uint32_t db) { return set_stage("VGA", db, 62, 2); }
int hackrf_set_txvga_gain(hackrf_device*, uint32_t db) { return set_stage("TXVGA", db, 47, 1); }
int hackrf_set_amp_enable(hackrf_device*, const uint8_t on) { return note("amplifier", on); }
int hackrf_set_antenna_enable(hackrf_device*, const uint8_t on) { return note("bias_tee", on); }

int hackrf_set_baseband_filter_bandwidth(hackrf_device*, const uint32_t hz)
{
    return note("bandwidth", hz);
}

int hackrf_is_streaming(hackrf_device* device)
{
    return device->streaming ? HACKRF_TRUE : HACKRF_ERROR_STREAMING_STOPPED;
}

int hackrf_start_rx(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context)
{
    return start(device, receive, callback, context);
}

int hackrf_start_tx(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context)
{
    return start(device, transmit, callback, context);
}

int hackrf_stop_rx(hackrf_device* device) { return stop(device); }
int hackrf_stop_tx(hackrf_device* device) { return stop(device); }
