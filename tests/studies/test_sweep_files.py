# SPDX-License-Identifier: GPL-3.0-or-later
"""The YAML file of a grid, and the files of results."""

from pathlib import Path

import pytest
from gnuradio.lora_dts.cli.sweep.grid_options import parse_list, read_grid
from gnuradio.lora_dts.studies.grid import grid
from gnuradio.lora_dts.studies.results import counts_to_resume, read_results, write_results
from gnuradio.lora_dts.studies.sweep import Sweep
from hypothesis import given
from hypothesis import strategies as st

SAMPLES = Path(__file__).parent / "samples"
YAML = (SAMPLES / "version-1.yaml").read_text()
CSV = (SAMPLES / "version-1.csv").read_text()


def saved(tmp_path, name, text, encoding="utf-8"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return str(tmp_path / name)


def test_version_1_files_still_read_and_describe_the_same_sweep():
    points = grid(**read_grid(str(SAMPLES / "version-1.yaml")))
    assert len(points) == 8
    assert (points[0].freq_hz, points[0].position_s, points[0].esn0_db) == (868.1e6, -366, 11.5)
    assert read_results(SAMPLES / "version-1.jsonl") == read_results(SAMPLES / "version-1.csv")
    assert [each.frames for each in counts_to_resume(SAMPLES / "version-1.csv", points)] == [20] * 8


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (YAML.replace("\n", "\r\n"), "utf-16"),
        (YAML.upper().replace("K\n", "k\n"), "utf-8-sig"),
        (YAML.replace("payload_bytes", "payload-bytes").replace("bw:", "bw_hz:"), "utf-8"),
        (YAML.replace("[point, midamble-point]", "point, midamble_point"), "utf-8"),
        (YAML.replace("11.5:12:0.5", "\n  - 11.5\n  - 12"), "utf-8"),
    ],
)
def test_a_grid_reads_the_same_however_it_is_written(tmp_path, text, encoding):
    expected = read_grid(str(SAMPLES / "version-1.yaml"))
    assert read_grid(saved(tmp_path, "grid.yaml", text, encoding)) == expected


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("estimater: point", "unknown key 'estimater'; did you mean 'estimator'"),
        ("bw: 125k\nbw_hz: 250k", "given twice"),
        ("esn0: 11,5", "write a decimal point"),
        ("sf: [7, 13]", "sf: must be a whole number, 5 to 12"),
        ("sf:", "sf: must be a value"),
        ("snr: {from: 1}", "snr: must be a value"),
        ("frames: [1, 2]", "must be one number"),
        ("snr: 0:10:1e-9", "more than the limit"),
        ("format_version: 2", "this version reads 1"),
        ("- 7", "must hold settings"),
    ],
)
def test_a_bad_grid_file_is_named(tmp_path, text, named):
    with pytest.raises(ValueError, match=named):
        read_grid(saved(tmp_path, "grid.yaml", text))


def test_an_option_wins_over_the_file(lora_dts_cli):
    words = "--snr 3 --position 0 --estimator point --frames 2"
    table = lora_dts_cli("sweep", SAMPLES / "version-1.yaml", *words.split()).stdout
    assert "868.1 MHz" in table and "SNR 3 dB" in table and len(table.splitlines()) == 4


@given(st.integers(-500, 500), st.integers(0, 20), st.integers(-20, 20).filter(bool))
def test_a_range_holds_both_its_ends(first, steps, step):
    expected = [(first + i * step) / 10 for i in range(steps + 1)]
    assert parse_list("snr_db", f"{expected[0]}:{expected[-1]}:{step / 10}") == expected


@pytest.mark.parametrize("name", ["out.csv", "out.jsonl"])
def test_results_read_back_as_they_were_written(tmp_path, name):
    points = grid(bw_hz=[10.4e3, 125e3], estimator="point", esn0_db=10, frames=9, errors=4)
    rows = Sweep(points).run() + Sweep(grid(sf=8)).rows()
    write_results(tmp_path / name, rows)
    assert read_results(tmp_path / name) == rows


def test_results_read_the_same_after_a_spreadsheet_has_saved_them(tmp_path):
    text = CSV.replace(",", ";").replace("11.5", "11,5").replace("true", "TRUE")
    path = saved(tmp_path, "a.csv", "My sweep\r\n" + text + ";;;\r\n", "utf-8-sig")
    assert read_results(path) == read_results(SAMPLES / "version-1.csv")


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("name,age\nAda,36\n", "holds no results"),
        (CSV.replace("\n1,", "\n3,"), "line 2: format_version is 3"),
        (CSV[:-150], "line 9: .* is missing"),
        (CSV.replace(",3,20,", ",3,5,"), "counts contradict"),
        (CSV.replace(",point,", ",\x1b[2J,"), "estimator cannot be"),
        ('{"format_version": 1, "mo', "line 1: not one whole JSON object"),
    ],
)
def test_a_bad_results_file_is_named(tmp_path, text, named):
    with pytest.raises(ValueError, match=named):
        read_results(saved(tmp_path, "a.csv", text))


@given(st.integers(0, 700), st.integers(0, 9), st.text(',;"\n-.e19 {', max_size=12))
def test_a_damaged_results_file_reads_or_is_refused(tmp_path_factory, at, cut, junk):
    path = saved(tmp_path_factory.getbasetemp(), "damaged.csv", CSV[:at] + junk + CSV[at + cut :])
    try:
        assert all(0 <= row["ser"] <= 1 for row in read_results(path) if row["frames"])
    except ValueError as error:
        assert "damaged.csv" in str(error)


def test_a_changed_estimator_does_not_resume(tmp_path, checkout):
    source = (checkout / "examples/own_estimator.py").read_text()
    write_results(tmp_path / "a.csv", Sweep(grid(estimator=saved(tmp_path, "a.py", source))).rows())
    changed = grid(estimator=saved(tmp_path, "a.py", source.replace("- 2)", "- 1)")))
    with pytest.raises(ValueError, match="file has changed"):
        counts_to_resume(tmp_path / "a.csv", changed)
