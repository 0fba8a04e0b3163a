# SPDX-License-Identifier: GPL-3.0-or-later
"""Each mistake is made, and the first advice must name it, with a value that mends it."""

import re

import numpy as np
import pytest
from gnuradio.lora_dts import core
from gnuradio.lora_dts.station.reception import excerpt

RAW = "air.cf32 --rate 1M"
PAYLOAD = "0123456789abcdef"


def checks(said):
    return said.partition("Check:")[2].split("\n  - ")[1:]


@pytest.mark.parametrize(
    ("frame", "options", "first"),
    [
        ({"sf": 9}, "--sf 7", "--sf 9"),
        ({"sf": 6}, "", "--sf 6"),
        ({"invert_iq": True}, "--sf 7", "--invert-iq"),
        ({"invert_iq": True, "sf": 9}, "--sf 9", "--invert-iq"),
        ({"bw_hz": 250e3}, "--sf 7", "--bw 250k"),
        ({"bw_hz": 62.5e3, "sf": 8}, "--sf 8", "--bw 62.5k"),
        ({"bw_hz": 500e3, "sf": 9}, "--sf 9", "--bw 500k"),
        ({"sync_word": 0x34}, "--sf 7 --sync-word 0x12", "--sync-word 0x34"),
        ({"offset_hz": 140e3}, "--sf 7", "--offset 140k"),
        ({"offset_hz": -420e3}, "--sf 7", "--offset -420k"),
        ({"offset_hz": 200e3}, "--sf 7 --offset -200k", "--offset 200k"),
        ({"offset_hz": 250e3}, "--sf 7 --center 437M", "--freq 437.25M"),
        ({"offset_hz": -200e3, "invert_iq": True}, "--sf 7 --offset 200k", "--swap-iq"),
        ({"offset_hz": -200e3, "invert_iq": True}, "--offset 200k", "--swap-iq"),
        ({"ldro": "on"}, "--sf 7 --ldro off", "--ldro on"),
        ({"downchirps": 6}, "--sf 7", "--estimator linear"),
        ({}, "--sf 7 --estimator midamble-point", "--estimator tracking"),
    ],
)
def test_the_first_advice_mends_the_mistake(rx_here, air, frame, options, first):
    air(0.25, (0.01, PAYLOAD, frame))
    frames, said = rx_here(f"{RAW} {options}")
    assert all(each["crc"] == "bad" for each in frames)
    (only,) = checks(said)
    assert re.match(f"{first}[:, ]", only)
    frames, _ = rx_here(f"{RAW} {options} {first}")
    assert [each["payload"] for each in frames if each["crc"] == "ok"] == [PAYLOAD]


@pytest.mark.parametrize(
    ("frame", "options", "first"),
    [
        ({}, "--invert-iq", "--invert-iq: leave it out"),
        ({}, "--sf 7 --implicit 8", "--implicit: leave it out"),
        ({"implicit_header": True}, "--sf 7", "--implicit BYTES"),
        ({"implicit_header": True}, "--sf 7 --implicit 5", "--implicit, --cr"),
        ({}, "--sf 7 --duration 0.04", "the length of the input"),
        ({}, "--sf 7 --rate 2M", "--bw 250k: .* --rate 1M"),
    ],
)
def test_the_true_cause_is_first(rx_here, air, frame, options, first):
    air(0.15, (0.01, PAYLOAD, frame))
    assert re.match(first, checks(rx_here(f"{RAW} {options}")[1])[0])


@pytest.mark.parametrize("crc", [True, False])
def test_a_carrier_past_the_search_is_told_how_far_to_search(rx_here, air, crc):
    air(0.2, (0.01, PAYLOAD, {"offset_hz": -170e3, "crc": crc}))
    (only,) = checks(rx_here(f"{RAW} --sf 7 --max-offset 5k")[1])
    assert "170 kHz below" in only
    wider = re.search(r"--max-offset \w+", only)[0]
    assert [frame["payload"] for frame in rx_here(f"{RAW} --sf 7 {wider}")[0]] == [PAYLOAD]


def test_unsigned_bytes_that_are_read_as_signed(rx_here, air):
    (air(0.1).view(np.float32) * 128 + 128).astype(np.uint8).tofile("air.bin")
    assert checks(rx_here("air.bin --format cs8 --rate 1M --sf 7")[1])[0].startswith("--format cu8")


def test_a_recording_in_two_files_is_one_stream(rx_here, air):
    for index, half in enumerate(np.split(air(0.06, (0.01, PAYLOAD, {})), 2)):
        half.tofile(f"{index}.cf32")
    assert [frame["payload"] for frame in rx_here("0.cf32 1.cf32 --rate 1M")[0]] == [PAYLOAD]


def test_a_wrong_prediction_is_blamed(rx_here, air):
    air(0.1, (0.01, PAYLOAD, {}))
    with open("doppler.txt", "w") as file:
        file.write("1772366390 -150000\n1772366410 -150000\n")
    _, said = rx_here(f"{RAW} --sf 7 --doppler-file doppler.txt --start 2026-03-01T12:00:00Z")
    assert checks(said)[0].startswith("the Doppler correction")


def test_only_a_weak_frame_is_called_weak(rx_here):
    form = core.FrameFormat(sf=7, preamble=30)
    clean = np.tile(core.transmit(bytes(range(100)), form, 250e3), 8)
    core.Noise(1).add(clean, 2 * 10**1.5).tofile("air.cf32")
    assert "too weak" in checks(rx_here("air.cf32 --rate 250k --sf 7")[1])[0]


def test_a_mistuned_frame_too_weak_for_the_spectrum_is_found(rx_here):
    sent = core.transmit(b"hi", core.FrameFormat(sf=12), 500e3, 150e3, delay_s=0.1)
    core.Noise(1).add(np.pad(sent, (0, 50_000)), 4 * 10**2).tofile("air.cf32")  # -20 dB
    assert checks(rx_here("air.cf32 --rate 500k --sf 12")[1])[0].startswith("--offset 150k")


def test_a_plot_is_advised_only_if_there_is_none(rx_here, air):
    air(0.1)
    assert "--plot" in rx_here(f"{RAW} --sf 7")[1]
    said = rx_here(f"{RAW} --sf 7 --plot a.png")[1]
    assert checks(said)
    assert "--plot" not in said


def test_a_late_frame_in_a_long_pipe_is_found(cli, air):
    frame = air(0.1, (0.01, PAYLOAD, {"offset_hz": 300e3}))
    quiet = core.Noise(2).samples(excerpt.MAX_SAMPLES, 0.01)
    stream = np.concatenate([quiet, quiet[:100_000], frame, quiet[:100_000]])
    said = cli("rx - --format cf32 --rate 1M --sf 7", input=stream.tobytes()).stderr
    assert checks(said)[0].startswith("--offset 300k")


def test_a_frame_in_a_long_file_is_found(cli, air, tmp_path):
    quiet = core.Noise(2).samples(excerpt.MAX_SAMPLES, 0.01)
    np.concatenate([quiet, air(0.1, (0.01, PAYLOAD, {"offset_hz": 300e3}))]).tofile(tmp_path / "a")
    said = cli(f"rx {tmp_path / 'a'} --format cf32 --rate 1M --sf 7").stderr
    assert checks(said)[0].startswith("--offset 300k")


def test_the_spectrum_shows_a_frame_under_the_noise_and_nothing_in_noise():
    samples = core.Noise(3).samples(1 << 20, 1)
    assert excerpt.find_bursts(samples, 1e6) == []
    frame = core.transmit(bytes(20), core.FrameFormat(sf=9), 1e6, 170e3, (0.1 / 8) ** 0.5)
    samples[300_000:][: len(frame)] += frame  # -10 dB
    best = excerpt.find_bursts(samples, 1e6)[0]
    assert (best.bw_hz, best.offset_hz) == (125e3, pytest.approx(170e3, abs=15e3))
