# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps of a satellite's frames, and along a real pass."""

import shutil

import numpy as np
import pytest
from gnuradio.lora_dts.cli import sweep
from gnuradio.lora_dts.cli.parser import Parser
from gnuradio.lora_dts.cli.sweep.grid_options import given_grid
from gnuradio.lora_dts.orbits import Orbit, Station, read_elements
from gnuradio.lora_dts.studies.axes import varied
from gnuradio.lora_dts.studies.grid import grid
from gnuradio.lora_dts.studies.results import counts_to_resume, read_results, write_results
from gnuradio.lora_dts.studies.sweep import Sweep
from gnuradio.lora_dts.units import parse_utc

PASS = "--satellite norbi --elements two.tle --station 52.83,6.38"


@pytest.fixture(autouse=True)
def beside_the_elements(checkout, tmp_path, monkeypatch):
    shutil.copy(checkout / "tests/orbits/samples/two.tle", tmp_path)
    monkeypatch.chdir(tmp_path)


def points(words):
    parser = Parser(prog="sweep")
    sweep.add_arguments(parser)
    return grid(**given_grid(parser.parse(words.split())))


def test_a_satellite_gives_its_whole_frame_and_an_option_wins(tmp_path):
    (tmp_path / "mine.yaml").write_text(
        "name: =Mine\nfreq_hz: 401M\nbw_hz: 62.5k\nsf: 8\n"
        "crc: false\nimplicit_bytes: 5\ninvert_iq: true"
    )
    norbi, mine = points(
        "--satellite norbi,mine.yaml --cr 4/8 --model physical --esn0 20 --frames 3"
    )
    assert (norbi.freq_hz, norbi.sf, norbi.bw_hz, norbi.ldro, norbi.cr) == (
        436.703e6,
        10,
        250e3,
        True,
        "4/8",
    )
    assert (mine.frame.implicit_header, mine.frame.crc, mine.frame.invert_iq) == (True, False, True)
    assert (mine.payload_bytes, mine.satellite) == (5, "_Mine")
    rows = Sweep([norbi, mine]).run(1)
    assert varied(rows) == ["satellite"] and [row["frame_errors"] for row in rows] == [0, 0]
    with pytest.raises(ValueError, match="must be 5 bytes"):
        points("--satellite mine.yaml --payload-bytes 6")


def test_the_pass_is_the_orbits_own():
    start = "2026-03-02T06:00:00Z"
    rise, zenith = points(f"{PASS} --start {start} --position rise,zenith")
    orbit = Orbit(read_elements("two.tle", name="norbi"), Station(52.83, 6.38))
    one = orbit.passes(parse_utc(start), 86400)[0]
    peak_s = round(one.peak_unix_s)
    assert (peak_s + rise.position_s, zenith.position_s) == (np.ceil(one.rise_unix_s), 0)
    assert zenith.max_elevation_deg == pytest.approx(one.max_elevation_deg, abs=0.1)
    times_s = np.linspace(rise.position_s, one.set_unix_s - peak_s, 77)
    found_hz = zenith.trial().trajectory.doppler_hz(times_s, 868e6)
    np.testing.assert_allclose(found_hz, orbit.doppler_hz(peak_s + times_s, 868e6), atol=0.01)


@pytest.mark.parametrize("name", ["out.csv", "out.jsonl"])
def test_results_read_back_and_resume_only_the_same_pass(name):
    words = f"{PASS} --estimator none,point --position rise --frames 3"
    rows = Sweep(points(words)).run(1)
    assert [(row["format_version"], row["frame_errors"]) for row in rows] == [(2, 3), (2, 0)]
    write_results(name, rows)
    assert read_results(name) == rows
    assert [each.frames for each in counts_to_resume(name, points(words))] == [3, 3]
    for other in (words.replace("6.38", "6.39"), words.replace(PASS, "--satellite norbi")):
        with pytest.raises(ValueError, match="another sweep: its orbit is"):
            counts_to_resume(name, points(other))


def test_a_grid_file_finds_the_elements_beside_it(tmp_path, monkeypatch):
    (tmp_path / "grid.yaml").write_text(
        "satellite: norbi\nelements: two.tle\nstation: [52.83, 6.38]"
    )
    expected = points(PASS)
    monkeypatch.chdir("/")
    assert points(str(tmp_path / "grid.yaml")) == expected


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (f"{PASS} --altitude 500", "leave those out"),
        (f"{PASS} --position 900", "below the horizon"),
        ("--elements two.tle", "needs --station"),
        ("--station JO32eu", "needs --elements"),
        (f"{PASS} --satellite fees --norad 5", "picks one orbit"),
        ("--satellite sputnik", "unknown satellite"),
    ],
)
def test_a_mistake_is_named(words, said):
    with pytest.raises(ValueError, match=said):
        points(words)


def test_the_command_names_the_pass_and_plots(lora_dts_cli, tmp_path):
    words = f"sweep {PASS} --esn0 12,14 --frames 2 --plot a.png".split()
    heading = lora_dts_cli(*words, cwd=tmp_path).stdout.splitlines()[0]
    assert "satellite Norbi" in heading and "orbit NORAD 46494 at 2026-03-01T" in heading
