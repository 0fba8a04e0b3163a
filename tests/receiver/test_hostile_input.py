# SPDX-License-Identifier: GPL-3.0-or-later
"""Input that is damaged, cut oddly, or not what the settings say."""

import sys

import numpy as np
import pytest
from air import PAYLOAD, hear, on_air, only_frame
from gnuradio.lora_dts import core

FORMAT = core.FrameFormat(sf=8)
RATE = 300e3


def test_cuts_change_nothing():
    samples = np.concatenate([on_air(FORMAT, RATE, esn0_db=10, seed=seed) for seed in range(8)])
    whole = hear(samples, FORMAT, RATE)
    assert len(whole) == 8
    receiver = core.Receiver(RATE, sf=8)
    cuts = np.sort(np.random.default_rng(0).integers(0, len(samples), 3000))
    pieces = [frame for piece in np.split(samples, cuts) for frame in receiver.push(piece)]
    assert pieces + receiver.finish() == whole


@pytest.mark.parametrize("sf", [7, 12])
@pytest.mark.parametrize("length", [1, 30])
def test_a_frame_comes_out_within_a_symbol_and_6_ms_of_its_end(sf, length):
    fmt = core.FrameFormat(sf=sf, ldro=False)
    noise = core.Noise(1).samples(int((fmt.symbol_s + 0.006) * RATE), 0.01)
    frame = core.transmit(bytes(length), fmt, RATE)
    frames = core.Receiver(RATE, sf=sf).push(np.concatenate([noise, frame, noise]))
    only_frame(frames, bytes(length))


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 3e38])
def test_samples_that_are_not_numbers_cost_only_their_own_frame(value):
    frames = [on_air(FORMAT, RATE, bytes([n] * 9), seed=n) for n in range(3)]
    frames[0][::50] = value
    frames[1][:] = value
    receiver = core.Receiver(RATE, sf=8)
    heard = receiver.finish(np.concatenate(frames))
    assert [frame["payload"] for frame in heard] == ["00" * 9, "02" * 9]
    assert receiver.statistics()["bad_samples"] == len(frames[0][::50]) + len(frames[1])


@pytest.mark.parametrize("crc", [False, True])
def test_a_frame_cut_short_is_reported_as_bad(crc):
    fmt = FORMAT.replace(crc=crc)
    samples = on_air(fmt, RATE)
    (frame,) = hear(samples[: len(samples) * 2 // 3], fmt, RATE)
    assert frame["crc"] == "bad"
    assert frame["payload"].startswith(PAYLOAD[:4].hex())


@pytest.mark.parametrize("lost", [2, 3, 4])
def test_lost_last_symbols_do_not_slip_past_the_crc(lost):
    """An error that hits the last bytes and the CRC alike is one that LoRa's CRC cannot see."""
    rng, noise = np.random.default_rng(lost), core.Noise(lost)
    fmt = core.FrameFormat(sf=7)
    sent, stream = [], []
    for _ in range(400):
        sent.append(rng.bytes(15))
        samples = core.transmit(sent[-1], fmt, 250e3, delay_s=0.003)
        samples[-lost * 256 :] = 0
        stream.append(noise.add(samples, 0.5))
    frames = hear(np.concatenate(stream), fmt, 250e3)
    assert len(frames) == len(sent)
    assert all(bytes.fromhex(frame["payload"]) in sent for frame in frames if frame["crc"] == "ok")


@pytest.mark.parametrize("samples", [np.zeros(0), np.zeros(10**5), np.ones(10**5)])
def test_empty_and_constant_input(samples):
    assert hear(samples, FORMAT, RATE) == []


def test_a_frame_gets_through_a_flood_of_headers_with_nothing_behind_them():
    header = core.transmit(bytes(255), FORMAT, 250e3)[: 21 * 512]
    flood = np.concatenate([np.tile(header, 100), core.transmit(PAYLOAD, FORMAT, 250e3)])
    frames = hear(core.Noise(1).add(flood, 0.1), FORMAT, 250e3)
    assert [frame["payload"] for frame in frames if frame["crc"] != "bad"] == [PAYLOAD.hex()]


def test_an_endless_preamble_is_no_frame():
    chirp = core.transmit(b"x", FORMAT, 250e3)[:512]
    for noise_power in (0.01, 30):
        assert hear(core.Noise(1).add(np.tile(chirp, 3000), noise_power), FORMAT, 250e3) == []


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sf": 13}, "sf must be from 5 to 12"),
        ({"sf": []}, "sf must name"),
        ({"sf": "all"}, "sf must be"),
        ({"sf": 7.5}, "sf must be a whole number"),
        ({"bw_hz": 500e3}, "sample_rate must be from 500000"),
        ({"offset_hz": 100e3}, "offset_hz must be from -62500 to 62500"),
        ({"freq_hz": float("nan")}, "freq_hz must be from"),
        ({"max_offset_hz": 1e6}, "max_offset_hz must be from 0 to 125000"),
        ({"implicit_bytes": 256}, "implicit_bytes must be from 0 to 255"),
        ({"estimator": "kalman"}, "estimator must be one of none, point"),
        ({"estimator": "midamble-point", "sf": "auto"}, "midamble_interval must be given"),
        ({"fft_padding": 0}, "fft_padding must be from 1 to 64"),
    ],
)
def test_a_bad_setting_is_named(settings, message):
    with pytest.raises(ValueError, match=message):
        core.Receiver(250e3, **settings)


def test_the_floating_point_mode_is_left_alone():
    hear(on_air(FORMAT, RATE), FORMAT, RATE)
    assert sys.float_info.min / 4 > 0


@pytest.mark.parametrize("snr_db", [-5, 20])
def test_a_frame_that_stops_early_does_not_hide_a_weaker_one(snr_db):
    fmt = core.FrameFormat(sf=10)
    cut_off = core.transmit(bytes(255), fmt, 250e3)[: 40 * 2048]
    weaker = core.transmit(PAYLOAD, fmt, 250e3, amplitude=0.4, delay_s=0.3)
    samples = core.Noise(1).add(np.concatenate([cut_off, weaker]), 2 * 10 ** (-snr_db / 10))
    assert PAYLOAD.hex() in [frame["payload"] for frame in hear(samples, fmt, 250e3)]


def test_a_jump_of_400_db_inside_a_frame():
    rng = np.random.default_rng(1)
    for seed in range(40):
        samples = on_air(FORMAT, RATE, seed=seed) * np.float32(5e-12)
        start = rng.integers(len(samples) // 4, len(samples))
        samples[start:] = core.Noise(seed).samples(len(samples) - start, 1e16)
        samples = np.concatenate([samples, on_air(FORMAT, RATE, b"after")])
        assert b"after".hex() in [frame["payload"] for frame in hear(samples, FORMAT, RATE)]


@pytest.mark.parametrize("tone", [0.004, 0.03])
def test_a_faint_carrier_in_silence_makes_no_echo_of_a_strong_frame(tone):
    """Unsigned bytes cannot hold zero, so the silence in such a file is a pure carrier."""
    fmt = core.FrameFormat(sf=9)
    frame = np.pad(core.transmit(PAYLOAD, fmt, 1e6, 200e3, 0.3, delay_s=0.3), (0, 10**5))
    assert len(hear(frame + np.complex64(tone), fmt, 1e6, offset_hz=200e3)) == 1
