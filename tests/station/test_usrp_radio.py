# SPDX-License-Identifier: GPL-3.0-or-later
"""rx and tx through stand-ins for the UHD blocks."""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import usrp_stand_in
from gnuradio.lora_dts import core

DEVICE = "--device driver=uhd,type=stand-in"


def run(line):
    """The finished process, and what the stand-in saw, by kind."""
    command = [sys.executable, usrp_stand_in.__file__, *line.split()]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    seen = {}
    for kind, *details in json.loads(Path("usrp.json").read_text()):
        seen.setdefault(kind, []).append(details)
    return result, seen


@pytest.mark.parametrize(
    ("name", "arguments", "keywords"),
    [("set_gain", ("PGA0", 3.0), {}), ("set_antenna", (), {}), ("get_samp_rate", (), {"chan": 0})],
)
def test_the_stand_in_refuses_what_the_real_block_would(name, arguments, keywords):
    with pytest.raises(TypeError):
        usrp_stand_in.check_call(usrp_stand_in.REAL_SOURCE, name, arguments, keywords)


def test_receiving_across_an_overflow(air):
    air(0.6, (0.1, "01", {"offset_hz": 100e3}), (0.4, "02", {"offset_hz": 100e3}))
    result, seen = run(
        f"rx {DEVICE} --freq 437M --offset 100k --sf 7 --rate 1.002M --gain pga0=20 --antenna rx2 "
        "--start 2026-03-01T12:00:00Z --duration 0.5 --json"
    )
    assert result.returncode == 0, result.stderr
    frames = [json.loads(line) for line in result.stdout.splitlines()]
    assert [(f["payload"], round(f["start_s"], 4)) for f in frames] == [("01", 0.1), ("02", 0.4)]
    assert "overflows 1" in result.stderr
    assert seen["open"] == [["type=stand-in", "fc32"]]
    assert seen["set_center_freq"] == [[436.9e6, 0]]
    assert (seen["set_gain"], seen["set_antenna"]) == ([[20, "PGA0", 0]], [["RX2", 0]])


@pytest.mark.parametrize(
    ("option", "complaint"), [("--gain auto", "no automatic gain"), ("--bias-tee", "no bias tee")]
)
def test_what_a_usrp_lacks_is_refused(air, option, complaint):
    air(0.01)
    result, _ = run(f"rx {DEVICE} --freq 437M {option}")
    assert result.returncode == 2
    assert complaint in result.stderr


def test_a_b200_has_automatic_gain_and_is_named_by_its_serial(air, monkeypatch):
    air(0.1)  # A source ends only once it has filled its buffer.
    monkeypatch.setenv("USRP_BOARD", "B200mini")
    result, seen = run(f"rx {DEVICE} --freq 437M --gain auto --start 2026-03-01 --duration 0.001")
    assert (result.returncode, seen["set_rx_agc"][-1]) == (0, [True, 0])
    assert "USRP B200mini (serial=F4A2C1) at" in result.stderr


def test_only_bursts_that_the_usrp_confirms_count_as_sent(monkeypatch):
    monkeypatch.setenv("USRP_EVENTS", ",time_error,underflow,silence,")
    frames = " ".join(f"--hex 0{number}" for number in range(5))
    result, _ = run(f"tx {DEVICE} --freq 437M {frames} --json")
    assert [json.loads(line)["payload"] for line in result.stdout.splitlines()] == ["00", "04"]
    assert result.returncode == 1 and "3 of 5 frames did not leave whole" in result.stderr
    for reason in ("after its time", "ran out of samples", "did not confirm"):
        assert reason in result.stderr


def test_timed_bursts_are_precompensated_for_their_time():
    now_s = round(time.time())
    Path("doppler.txt").write_text(f"{now_s - 10} 11000\n{now_s + 190} -9000\n")
    result, seen = run(
        f"tx {DEVICE} --freq 437M --offset 0 --sf 9 --random 30 --repeat 2 --interval 0.75 "
        "--gain 10 --doppler-file doppler.txt"
    )
    assert result.returncode == 0, result.stderr
    assert seen["open"] == [["type=stand-in", "fc32", "packet_len"]]
    assert seen["set_time_now"][0][0] == pytest.approx(now_s, abs=60)
    sent = np.fromfile("sent.cf32", np.complex64)
    assert sum(length for length, _, _ in seen["packet_len"]) == len(sent)
    times_s = [sum(stamp) for stamp, _, _ in seen["tx_time"]]
    if seen["tx_time"][1][2] < times_s[0] + 0.5:  # Otherwise this machine was too busy to keep up.
        assert times_s[1] - times_s[0] == pytest.approx(0.75, abs=1e-6)

    frames = core.Receiver(1e6, sf=9).finish(sent + core.Noise(1).samples(len(sent), 0.1))
    assert [frame["crc"] for frame in frames] == ["ok", "ok"]
    for frame, time_s in zip(frames, times_s, strict=True):
        doppler_hz = 10000 - 100 * (time_s + frame["time_s"] - frame["start_s"] - now_s)
        assert frame["freq_offset_hz"] == pytest.approx(-doppler_hz, abs=3)
        assert frame["freq_rate_hz_s"] == pytest.approx(100, abs=5)
        assert frame["clock_ppm"] == pytest.approx(-doppler_hz / 437, abs=2)
