# SPDX-License-Identifier: GPL-3.0-or-later
"""Loopback flowgraphs, and the command that runs them along a pass."""

import json
import subprocess

import pytest
from gnuradio import gr
from gnuradio.lora_dts import core
from gnuradio.lora_dts.studies.loopback import Loopback

COMPENSATING = [name for name in core.estimator_names if name != "none"]


def received(estimator, position_s, sf=10, payload_bytes=32, snr_db=0, sample_rate=250e3):
    frame = core.FrameFormat(
        sf=sf,
        downchirps=core.default_downchirps(estimator),
        midamble_interval=core.default_midamble_interval(estimator, sf),
    )
    orbit = core.Trajectory.circular()
    graph = gr.top_block()
    tally = Loopback(
        frame, payload_bytes, 3, estimator, orbit, position_s, 868e6, snr_db, sample_rate
    ).connect(graph, [1])
    graph.run()
    return tally.received()


@pytest.mark.parametrize("estimator", COMPENSATING)
@pytest.mark.parametrize("position_s", [-360, -91.5, 0, 360])
def test_each_estimator_receives_every_frame_in_loopback(estimator, position_s):
    assert received(estimator, position_s, sf=8, payload_bytes=8, snr_db=15) == 3


def test_with_no_compensation_only_the_zenith_gets_through():
    assert received("none", 0, sf=7) == 3
    assert received("none", -91.5, sf=7) == 0


def test_the_rate_at_the_zenith_defeats_point_and_not_the_pilots():
    counts = {name: received(name, 0, payload_bytes=64) for name in COMPENSATING}
    assert counts["point"] == 0
    assert counts["midamble-point"] == counts["midamble-linear"] == counts["tracking"] == 3


def test_sf12_runs_at_2_4_million_samples_a_second_with_default_buffers():
    assert received("tracking", 0, sf=12, payload_bytes=4, sample_rate=2.4e6) == 3


def test_the_table_has_a_row_for_each_estimator(lora_dts_cli):
    lines = lora_dts_cli("simulate", "--frames", 2).stdout.splitlines()
    rows = {line.split()[0]: line.split()[-8:] for line in lines if line.startswith("  ")}
    assert list(rows) == list(core.estimator_names)
    assert rows["none"] == ["0"] * 7 + ["0%"]
    assert rows["tracking"] == ["2"] * 7 + ["100%"]


def test_json_gives_the_geometry_and_the_counts(lora_dts_cli):
    words = "--estimator tracking --position -366,0 --sf 7 --snr -5 --path-loss --frames 4 --json"
    horizon, zenith = map(json.loads, lora_dts_cli("simulate", *words.split()).stdout.splitlines())
    assert horizon["doppler_hz"] == pytest.approx(20227, abs=1)
    assert zenith["doppler_rate_hz_s"] == pytest.approx(-279, abs=1)
    assert horizon["snr_db"] == pytest.approx(-18.8, abs=0.1)  # 2705 km against 550
    assert (horizon["received"], zenith["received"], zenith["sent"]) == (0, 4, 4)


def test_a_long_run_says_so_before_it_starts(lora_dts_command):
    command = [*lora_dts_command, *["simulate", "--preamble", "10000", "--sf", "12"]]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        first = process.stderr.readline()
        process.kill()
    assert "billion samples" in first


def test_plan_refuses_a_frame_that_memory_would_not_hold(lora_dts_cli):
    result = lora_dts_cli(*["plan", "--preamble", "65535", "--sf", "12"], check=False)
    assert result.returncode == 2 and "may have up to" in result.stderr


def test_a_satellite_gives_the_settings(lora_dts_cli):
    words = "--satellite norbi --estimator tracking --position 0 --frames 2"
    table = lora_dts_cli("simulate", *words.split()).stdout
    assert "250 kHz" in table and "436.703 MHz" in table and "100%" in table


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("--position 500", "between the horizons"),
        ("--snr 0 --esn0 0", "not both"),
        ("--rate 100k", "--rate must be at least 125k"),
        ("--preamble 65535 --sf 12 --bw 1k", "the limit is the pass's 732 s"),
        ("--implicit 4 --payload-bytes 5", "--payload-bytes must be 4"),
    ],
)
def test_bad_options_are_named(lora_dts_cli, words, named):
    result = lora_dts_cli("simulate", *words.split(), check=False)
    assert (result.returncode, result.stdout) == (2, "")
    assert named in result.stderr
