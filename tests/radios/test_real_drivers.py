# SPDX-License-Identifier: GPL-3.0-or-later
"""Receiving and sending through the real drivers for RTL-SDR, Airspy and HackRF."""

import json
import subprocess
import sys
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from gnuradio.lora_dts import core
from gnuradio.lora_dts.units import parse_utc

CHANNEL = "--freq 437M --sf 7"
UTC_TOLERANCE_S = 0.05


def lines(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


@pytest.mark.parametrize(
    ("driver", "options", "gains"),
    [
        ("rtlsdr", "--rate 2M --duration 2.4", {"gain": 33.8, "manual_gain": 1}),
        ("rtlsdr", "--rate 2M --duration 2.4 --start 2026-03-01", {}),
        ("airspy", "--duration 1.6", {"LNA": 10, "MIX": 7, "VGA": 11, "rate": 2.5e6}),
        ("hackrf", "--duration 2.4", {"LNA": 16, "VGA": 16, "amplifier": 0, "rate": 2e6}),
    ],
)
def test_time_is_right_across_an_overflow(on_radio, told, utc_error_s, driver, options, gains):
    result = on_radio(
        driver,
        f"rx --device {driver} {CHANNEL} {options} --json --record pass --record-format cs8",
        stall_s=0.7,
    )
    assert told().items() >= gains.items()
    assert "overflows 0" not in result.stderr
    frames = [frame for frame in lines(result) if frame["crc"] == "ok"]
    first_s = parse_utc("2026-03-01") if "--start" in options else told()["started"]
    assert frames[0]["start_s"] < 0.7 and frames[-1]["start_s"] > 1.1
    worst_s = max(abs(utc_error_s(frame, first_s)) for frame in frames)
    print(f"{driver} {options}: utc is out by {1e3 * worst_s:.1f} ms at most")  # for the manual
    assert worst_s < UTC_TOLERANCE_S

    meta = json.loads(Path("pass.sigmf-meta").read_text())
    rate = meta["global"]["core:sample_rate"]
    skipped_s = [
        parse_utc(capture["core:datetime"]) - first_s - capture["core:sample_start"] / rate
        for capture in meta["captures"]
    ]
    assert abs(skipped_s[0]) < UTC_TOLERANCE_S
    assert len(skipped_s) > 1 and all(later > earlier for earlier, later in pairwise(skipped_s))


@pytest.mark.parametrize(
    ("driver", "options", "scene", "expected"),
    [
        ("rtlsdr", "--bias-tee", {"model": "e4000"}, {"gain": 29, "bias_tee": 0}),
        ("airspy", "--gain auto", {}, {"lna_agc": 1, "mixer_agc": 1, "VGA": 11}),
        ("hackrf", "--gain amp=14,lna=30", {}, {"amplifier": 1, "LNA": 24, "VGA": 16}),
        ("hackrf", "--gain 80", {}, {"amplifier": 0, "LNA": 32, "VGA": 48}),
    ],
)
def test_gains_reach_the_radio(on_radio, told, driver, options, scene, expected):
    line = f"rx --device {driver.upper()} {CHANNEL} {options} --start now --duration 0.001"
    on_radio(driver, line, **scene)
    assert told().items() >= expected.items()


def test_an_unplugged_dongle_is_a_lost_radio(on_radio):
    result = on_radio("rtlsdr", f"rx --device rtlsdr {CHANNEL} --json", False, unplug_s=0.1)
    assert result.returncode == 1 and "lost the radio" in result.stderr
    assert [frame["payload"] for frame in lines(result)] == ["00dec0"]


@pytest.mark.parametrize(
    ("scene", "message"),
    [
        ({"fault": "busy"}, "another program is using it"),
        ({"fault": "forbidden"}, "plugdev"),
        ({"model": "v4"}, "librtlsdr 2"),
    ],
)
def test_a_dongle_that_cannot_be_used_says_why(on_radio, scene, message):
    result = on_radio("rtlsdr", f"rx --device driver=rtlsdr {CHANNEL}", False, **scene)
    assert result.returncode == 1 and message in result.stderr


@pytest.mark.parametrize(
    ("scene", "status", "message"),
    [
        ({}, "ok", "--device rtlsdr,serial=00000001"),
        ({"fault": "busy"}, "problem", "another program is using it"),
        ({"fault": "forbidden"}, "problem", "plugdev"),
        ({"model": "v4"}, "problem", "librtlsdr 2"),
    ],
)
def test_doctor_checks_a_dongle(stand_in, scene, status, message):
    script = "from gnuradio.lora_dts.cli import doctor; print(*doctor._radios())"
    said = subprocess.check_output([sys.executable, "-c", script], env=stand_in("rtlsdr", **scene))
    assert f"status='{status}'" in said.decode() and message in said.decode()


@pytest.mark.parametrize(
    ("driver", "line", "status", "message"),
    [
        ("hackrf", "rx --device rtlsdr", 1, "sudo apt-get install soapysdr-module-rtlsdr"),
        ("hackrf", "rx --device hackrf --rate 1M", 2, "--rate must be 2 MS/s"),
        ("rtlsdr", "rx --device rtlsdr,serial=7", 1, "there is '00000001'"),
        ("rtlsdr", "tx --hex 01 --device rtlsdr", 2, "cannot transmit"),
    ],
)
def test_a_wrong_request_is_named(on_radio, driver, line, status, message):
    result = on_radio(driver, f"{line} {CHANNEL}", False)
    assert result.returncode == status and message in result.stderr


def on_the_air(**settings):
    """The frames that left the HackRF's antenna."""
    sent = np.fromfile("sent", np.int8).astype(np.float32).view(np.complex64) / 128
    return core.Receiver(2e6, **settings).finish(sent + core.Noise(1).samples(len(sent), 0.01))


def test_a_hackrf_sends_each_frame_at_the_time_it_is_compensated_for(on_radio, told):
    now_s = round(time.time())
    Path("doppler.txt").write_text(f"{now_s} 20000\n{now_s + 100} -10000\n")
    options = "--hex 01 --repeat 3 --interval 0.3 --offset 0 --gain 50 --doppler-file doppler.txt"
    reported = lines(on_radio("hackrf", f"tx --device hackrf {CHANNEL} {options} --json"))
    assert (told()["amplifier"], told()["TXVGA"]) == (1, 36)
    frames = on_the_air(sf=7)
    assert [frame["crc"] for frame in frames] == ["ok"] * len(reported) == ["ok"] * 3
    for frame, line in zip(frames, reported, strict=True):
        left_s = told()["started"] + frame["start_s"]
        assert parse_utc(line["start_utc"]) == pytest.approx(left_s, abs=UTC_TOLERANCE_S)
        doppler_hz = 20000 - 300 * (told()["started"] + frame["time_s"] - now_s)
        assert frame["freq_offset_hz"] == pytest.approx(-doppler_hz, abs=25)


def test_a_frame_longer_than_the_drivers_queue_leaves_whole(on_radio):
    options = "--freq 437M --offset 0 --sf 12 --random 45 --json"
    (reported,) = lines(on_radio("hackrf", f"tx --device hackrf {options}"))
    (frame,) = on_the_air(sf=12)
    assert reported["duration_s"] > 2 and frame["payload"] == reported["payload"]
    sent = np.fromfile("sent", np.int16).nonzero()[0]
    assert (sent[-1] - sent[0]) / 2e6 == pytest.approx(reported["duration_s"], abs=1e-4)


@pytest.mark.parametrize(
    ("fault", "message"),
    [("pause_s", "1 of 1 frames did not leave"), ("unplug_s", "lost the radio")],
)
def test_a_frame_that_did_not_leave_whole_is_not_reported_as_sent(on_radio, fault, message):
    """The frame begins some 2.3 s into the stream, and lasts for 2 s."""
    line = "tx --device hackrf --freq 437M --sf 12 --random 40 --json"
    result = on_radio("hackrf", line, False, **{fault: 3.2})
    assert (result.returncode, result.stdout) == (1, "") and message in result.stderr
