# SPDX-License-Identifier: GPL-3.0-or-later
"""rx and tx through GNU Radio's real Soapy blocks, on the driver of replay_radio.cc."""

import json
import re
import signal
import time
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import replay_soak
import sigmf
from gnuradio import blocks
from gnuradio.lora_dts import core
from gnuradio.lora_dts.crowd import Crowd, Traffic
from gnuradio.lora_dts.errors import RunError
from gnuradio.lora_dts.orbits import Orbit, Station, read_elements
from gnuradio.lora_dts.radios.profiles import Profile
from gnuradio.lora_dts.radios.settings import RadioSettings
from gnuradio.lora_dts.recordings.sink import SampleSink
from gnuradio.lora_dts.station.reception import inputs
from gnuradio.lora_dts.station.reception.runner import Runner
from gnuradio.lora_dts.units import format_utc, parse_utc

DEVICE = "--device driver=replay,log=log,file=air.cf32,center=437e6"
CHANNEL = "--freq 437M --sf 7"
# With --start, time does not follow the host, so the driver may run as fast as it can.
UNPACED = "--start 2026-03-01T12:00:00Z"


def driver_log():
    """What the driver was told, as the list of values for each word."""
    words = {}
    for line in Path("log").read_text().splitlines():
        word, _, value = line.partition(" ")
        words.setdefault(word, []).append(value)
    return words


def test_a_device_and_a_satellite_are_enough(rx, air):
    air(0.3, (0.01, "c0de", {"sf": 10, "bw_hz": 250e3, "offset_hz": 9e3}))
    device = "--device driver=replay,log=log,file=air.cf32,center=436.703e6,dc=0.5,paced=1"
    (frame,) = rx(f"{device} --satellite norbi --count 1")
    assert (frame["payload"], frame["satellite"]) == ("c0de", "Norbi")
    assert frame["freq_offset_hz"] == pytest.approx(9e3, abs=20)
    told = driver_log()
    assert abs(float(told["frequency"][0]) - 436.703e6) > 125e3 + 9e3
    assert parse_utc(frame["utc"]) == pytest.approx(float(told["started"][0]) + 0.051, abs=0.5)


def test_a_radio_in_an_overload_sheds_retries_and_says_so(cli):
    """No processor keeps up with the retries of this crowd at 1.5 MHz."""
    crowd = Crowd(Traffic(36, bw_hz=1.5e6, freq_hz=437e6), 3e6, duration_s=0.3, seed=1)
    np.concatenate(list(crowd.pieces())).tofile("air.cf32")
    line = f"rx {DEVICE} {CHANNEL} {UNPACED} --bw 1.5M --rate 3M --offset 0 --duration 0.3 --json"
    assert re.search(r"retries shed [1-9]", cli(line).stderr)
    from_file = cli("rx air.cf32 --rate 3M --bw 1.5M --sf 7 --duration 0.1 --json")
    assert "shed" not in from_file.stderr


def test_settings_reach_the_driver(rx, air):
    air(0.1, (0.01, "01", {}))
    settings = "--gain lna=12,VGA=3 --antenna aux --ppm 42.5 --bias-tee --rate 1M --offset 200k"
    (frame,) = rx(f"{DEVICE},ppm=42.5 {CHANNEL} {UNPACED} --duration 0.1 {settings}")
    assert frame["freq_offset_hz"] == pytest.approx(0, abs=30)  # Uncorrected, it is -18.6 kHz.
    assert frame["offset_hz"] == pytest.approx(200e3, abs=1)
    told = driver_log()
    assert (told["LNA"], told["VGA"], told["agc"], told["antenna"]) == (
        ["12"],
        ["3"],
        ["0"],
        ["AUX"],
    )
    assert told["biastee"] == ["true", "false"]
    rx(f"{DEVICE} {CHANNEL} {UNPACED} --duration 0.01 --gain auto")
    assert driver_log()["agc"][-1] == "1"


def test_a_short_soak(tmp_path, replay_environment):
    found = replay_soak.soak(60 * replay_soak.LEAST_MINUTES, tmp_path, replay_environment)
    assert found.untouched > 390
    assert (found.missed, found.wrong) == ([], [])
    assert found.overflows_reported == found.overflows_injected == 57
    assert found.time_error_s < replay_soak.MAX_TIME_ERROR_S
    assert found.growth_mb < replay_soak.MAX_GROWTH_MB


@pytest.mark.parametrize("clock", ["blind", "none"])
def test_the_hosts_clock_fills_a_gap_that_the_driver_hides(rx, air, clock):
    air(2.6, (2.5, "01", {}))
    overflow = f"clock={clock},overflow_every=1400000,overflow_samples=1000000"
    (frame,) = rx(f"{DEVICE},paced=1,{overflow} {CHANNEL} --count 1")
    # The sample count alone says 1.5 s. How near the host's clock brings that to 2.5 s depends on
    # this machine's load, so test_tuning_and_clock.py checks it against a simulated host.
    assert frame["start_s"] > 1.6


def test_a_record_has_the_gaps_and_the_frames(rx, air):
    air(0.6, (0.1, "01", {}), (0.29, "02", {}), (0.5, "03", {}))
    overflow = "overflow_every=300000,overflow_samples=100000"
    live = rx(f"{DEVICE},{overflow} {CHANNEL} {UNPACED} --duration 0.59 --record pass")
    live = [frame for frame in live if frame["crc"] == "ok"]
    assert [(f["payload"], round(f["start_s"], 4)) for f in live] == [("01", 0.1), ("03", 0.5)]
    meta = json.loads(Path("pass.sigmf-meta").read_text())
    assert [capture["core:sample_start"] for capture in meta["captures"]] == [0, 300_000]
    starts = {annotation["core:sample_start"] for annotation in meta["annotations"]}
    assert {frame["sample"] for frame in live} <= starts
    again = [frame for frame in rx(f"pass.sigmf-meta {CHANNEL}") if frame["crc"] == "ok"]
    assert [parse_utc(f["utc"]) for f in again] == pytest.approx(
        [parse_utc(f["utc"]) for f in live], abs=1e-5, rel=0
    )


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_every_output_whole(start_cli, air, number):
    air(0.1, (0, "01", {}))
    outputs = "--json --jsonl f.jsonl --record pass.sigmf --record-format cs8"
    process = start_cli(f"rx {DEVICE},loop=1,paced=1 {CHANNEL} {outputs}")
    printed = process.stdout.readline()
    process.send_signal(number)
    printed += process.stdout.read()
    assert process.wait() == 0
    assert Path("f.jsonl").read_bytes() == printed
    assert "closed" in driver_log()
    assert len(sigmf.fromfile("pass.sigmf").get_annotations()) == printed.count(b"\n")


def test_the_status_shows_level_clipping_overflows_and_frames(cli):
    np.repeat(np.complex64([1, 0]), [1000, 9000]).tofile("air.cf32")
    device = f"{DEVICE},loop=1,paced=1,overflow_every=200000,overflow_samples=10000"
    said = cli(f"rx {device} {CHANNEL} --offset 0 --duration 0.5 --status 0.1 {UNPACED}").stderr
    lines = re.findall(r"\d:\d\d:\d\d  (level .*)", said)
    assert len(lines) > 1
    assert lines[-1] == "level -10.0 dBFS  clipping 10.00 %  overflows 2  frames 0"
    assert "the radio clips" in said


def test_a_lost_radio_is_a_clear_error_and_loses_no_frame(cli, air):
    air(0.1, (0.07, "01", {}))
    result = cli(f"rx {DEVICE},unplug_at=97000 {CHANNEL} --json --record pass", check=False)
    assert result.returncode == 1
    assert "lost the radio" in result.stderr
    assert json.loads(result.stdout)["payload"] == "01"
    assert len(json.loads(Path("pass.sigmf-meta").read_text())["annotations"]) == 1


def test_a_graph_that_is_held_up_is_not_blamed_on_the_radio(monkeypatch):
    monkeypatch.setattr(inputs, "PATIENCE_S", 0.2)
    monkeypatch.setattr(inputs, "_STUCK_S", 1.0)
    radio = SimpleNamespace(name="it", sample_rate=1e5, center_hz=437e6, has_true_timestamps=True)
    radio.block, radio.profile, radio.check = blocks.null_source(8), Profile(), lambda: None
    source, runner = inputs.RadioInput(radio, RadioSettings("it", start_time=0)), Runner(False)
    slow_disk = SampleSink(1e5, lambda _: runner.stopping.wait(), lambda _: None)
    runner.graph.connect(source.connect(runner.graph), slow_disk)
    with pytest.raises(RunError, match="nothing took its samples for 1 s"):
        runner.run(lambda: source.tick(0, Counter()))


def test_tx_notices_a_lost_radio(cli):
    result = cli(
        "tx --hex 01 --repeat forever --device replay,unplug_at=1 --freq 437M", check=False
    )
    assert result.returncode == 1
    assert "lost the radio" in result.stderr


def test_tx_sends_bursts_at_the_interval(cli):
    device = "--device replay,log=log,sent=sent --freq 437M"
    lines = cli(f"tx --hex 01 --repeat 3 --interval 0.3 {device} --json").stdout.splitlines()
    starts_s = [parse_utc(json.loads(line)["start_utc"]) for line in lines]
    assert len(starts_s) == 3 and min(np.diff(starts_s)) > 0.299
    told = driver_log()
    offset_hz = 437e6 - float(told["frequency"][0])
    assert abs(offset_hz) > 62.5e3
    assert told["LNA"] == told["VGA"] == ["0"]
    bursts = np.fromfile("sent", np.complex64).reshape(3, -1)
    frame = core.transmit(b"\x01", core.FrameFormat(), 1e6, offset_hz, 0.7)
    np.testing.assert_allclose(bursts[:, : len(frame)], [frame] * 3, atol=1e-4)
    assert not bursts[:, len(frame) :].any()
    written_s = dict(map(float, line.split()) for line in told["wrote"])
    # A busy machine can make a burst late, but nothing makes one early.
    for index in (1, 2):
        assert written_s[index * bursts.shape[1]] > float(told["started"][0]) + 0.3 * index


def test_a_full_disk_ends_a_record(cli, air):
    air(0.01)
    Path("pass.sigmf-data").symlink_to("/dev/full")
    result = cli(f"rx {DEVICE},paced=1 {CHANNEL} --record pass", check=False)
    assert result.returncode == 1
    assert "disk is full" in result.stderr


def test_an_orbit_corrects_a_radio_across_a_long_gap(rx, air, elements, norbi_pass):
    orbit, overhead = norbi_pass
    # Doppler changes by over 5 kHz in the 40 s that are lost.
    doppler_hz = float(orbit.doppler_hz(overhead.peak_unix_s + 20, 1.7e9))
    air(1, (0.05, "01", {"offset_hz": doppler_hz}))
    device = f"{DEVICE},center=1.7e9,loop=1,overflow_at=10000,overflow_samples=40000000"
    frames = rx(
        f"{device} --freq 1.7G --sf 7 --max-offset 2k "
        f"--elements {elements} --norad 46494 --station 52,5,0 --duration 40.5 "
        f"--start {format_utc(overhead.peak_unix_s - 20)}"
    )
    assert doppler_hz < -3e3
    assert [round(frame["start_s"], 3) for frame in frames] == [40.05]
    assert frames[0]["freq_offset_hz"] == pytest.approx(doppler_hz, abs=30)


def test_tx_follows_an_orbit_in_real_time(cli, elements):
    (fresh,) = [
        row
        for row in json.loads(elements.with_suffix(".json").read_text())
        if row["NORAD_CAT_ID"] == 46494
    ]
    fresh["EPOCH"] = format_utc(time.time()).removesuffix("Z")
    Path("fresh.json").write_text(json.dumps([fresh]))
    orbit = Orbit(read_elements("fresh.json"), Station(52, 5, 0))
    link = "--elements fresh.json --station 52,5,0 --satellite norbi"
    cli(f"tx --random 20 --device replay,log=log,sent=sent --freq 435.9M --offset 0 {link}")
    sent = np.fromfile("sent", np.complex64)
    sent += core.Noise(1).samples(len(sent), 0.1)
    (frame,) = core.Receiver(1e6, sf=10, bw_hz=250e3).finish(sent)
    sent_s = float(driver_log()["wrote"][0].split()[1])
    assert frame["freq_offset_hz"] == pytest.approx(-orbit.doppler_hz(sent_s, 435.9e6), abs=150)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("driver=CapitalSDR", "CapitalSDR at"),
        ("capitalsdr", "CapitalSDR at"),
        ("plutosdr", "overflows unreported  gaps 0"),
        ("sdrplay --gain 48", "RFGR 0 dB, IFGR 20 dB"),
    ],
)
def test_what_differs_between_drivers(cli, options, said):
    assert said in cli(f"rx --device {options} {CHANNEL} {UNPACED} --duration 0.001").stderr
