# SPDX-License-Identifier: GPL-3.0-or-later
"""The command that makes the paper's figures and tables."""

import argparse

import pytest
from gnuradio.lora_dts.cli import reproduce
from gnuradio.lora_dts.studies.grid import Point
from gnuradio.lora_dts.studies.paper import illustrations
from gnuradio.lora_dts.studies.paper.contents import CONTENTS
from gnuradio.lora_dts.studies.paper.experiments import Effort
from gnuradio.lora_dts.studies.paper.scenario import ESTIMATORS, time_on_air_table
from gnuradio.lora_dts.studies.results import read_results

# Table I of the paper: milliseconds at SF7, SF10 and SF12 for each payload.
PAPER_TIMES = {
    "32": ["92.4", "575.5", "2138.1"],
    "21": ["77.1", "452.6", "1810.4"],
    "8": ["56.6", "370.7", "1482.8"],
    "10": ["61.7", "370.7", "1482.8"],
    "12": ["61.7", "411.6", "1482.8"],
}


def test_time_on_air_is_the_papers():
    assert {row[2]: row[3:] for row in time_on_air_table()[1:]} == PAPER_TIMES


def test_the_chirp_starts_and_folds_where_the_paper_says():
    ms, khz = illustrations.chirp().axes[0].lines[0].get_data()
    assert khz[0] == pytest.approx(-250 + 500 * 91 / 256, abs=0.5)
    assert ms[khz.argmax()] == pytest.approx(0.512 * (256 - 91) / 256, abs=0.001)


def test_every_figure_and_table_is_made(tmp_path, lora_dts_cli):
    printed = lora_dts_cli("reproduce", "--frames", 1, cwd=tmp_path).stdout
    for name, item in CONTENTS.items():
        path = tmp_path / "paper" / f"{name}.{'csv' if item.is_table else 'png'}"
        assert path.name in printed and path.stat().st_size > (300 if item.is_table else 10_000)
        if item.make(Effort()).points:
            rows = read_results(tmp_path / "paper" / f"{name}-counts.csv")
            assert {row["estimator"] for row in rows} == {*ESTIMATORS, "tracking", "none"}
            assert all(row["complete"] for row in rows)
            assert all(row["doppler"] != (row["estimator"] == "none") for row in rows)


def test_a_folder_resumes_its_own_run_and_refuses_another(tmp_path, lora_dts_cli):
    command = ["reproduce", "--only", "ldro", "--format", "pdf", "--out", tmp_path, "--frames"]
    lora_dts_cli(*command, 2)
    assert (tmp_path / "ldro.pdf").read_bytes().startswith(b"%PDF")
    assert "already holds 100%" in lora_dts_cli(*command, 2).stderr
    refused = lora_dts_cli(*command, 3, check=False)
    assert refused.returncode == 2 and "other settings" in refused.stderr


def test_a_point_that_figures_share_is_sent_once_and_counts_the_same(tmp_path, monkeypatch):
    sent, send = [], Point.send
    monkeypatch.setattr(
        Point, "send", lambda point, *rest: sent.append(point) or send(point, *rest)
    )
    reproduce.add_arguments(parser := argparse.ArgumentParser())
    for names in ("ldro", "position,ldro"):
        sent.clear()
        options = ["--frames", "1", "--only", names, "--out", str(tmp_path / names)]
        assert reproduce.run(parser.parse_args(options)) == 0
    slow = [point for point in sent if point.sf == 12]  # Each of these is one batch.
    assert len(slow) == len(set(slow)) > 0
    alone, after = (read_results(path) for path in tmp_path.glob("*/ldro-counts.csv"))
    assert alone == after


def test_a_users_own_file_is_not_replaced(tmp_path, lora_dts_cli):
    (tmp_path / "payload.png").write_text("mine")
    refused = lora_dts_cli("reproduce", "--out", tmp_path, check=False)
    assert refused.returncode == 2 and "payload.png exists" in refused.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
