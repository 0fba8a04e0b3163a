# SPDX-License-Identifier: GPL-3.0-or-later
import json

import pytest
from gnuradio.lora_dts import core


@pytest.fixture
def plan(lora_dts_cli):
    def run(words, *more):
        found = json.loads(lora_dts_cli("plan", "--json", *words.split(), *more).stdout)
        found["receivers"] = {row["receiver"]: row for row in found.get("receivers", [])}
        return found

    return run


def test_the_figures_of_the_papers_pass(plan):
    found = plan("--sf 12 --payload-bytes 45 --no-simulation")
    assert found["time_on_air_s"] == pytest.approx(2.1381, abs=1e-4)
    assert found["pass_s"] == pytest.approx(732, abs=1)
    assert found["max_doppler_hz"] == pytest.approx(20227, abs=1)
    assert found["max_doppler_rate_hz_s"] == pytest.approx(279, abs=0.5)
    assert found["max_drift_hz"] == pytest.approx(279 * 2.1381, abs=1)
    assert list(found["receivers"]) == ["stock radio"]


def test_the_papers_rate_gives_its_midamble_interval(plan):
    found = plan("--sf 10 --shift-rate -304.71 --tolerance 0.1")
    assert found["midamble_interval_s"] == pytest.approx(0.0401, abs=5e-5)
    assert found["midamble_interval"] == 4 and not found["receivers"]


def test_estimators_win_back_the_middle_of_a_pass(plan):
    # The signal is strong, so only the drift, 3 bins a frame at the zenith, can lose frames.
    found = plan("--sf 11 --ldro off --payload-bytes 15 --tx-power 30 --slices 5 --frames 3")
    assert list(found["receivers"]) == ["stock radio", *core.estimator_names]

    def works_overhead(name):
        return any(start < 0 < end for start, end in found["receivers"][name]["windows_s"])

    for name in ("stock radio", "point"):
        assert found["receivers"][name]["usable_s"] > 0 and not works_overhead(name)
    assert works_overhead("midamble-linear")
    tracking, midambles = found["receivers"]["tracking"], found["receivers"]["midamble-linear"]
    assert tracking["usable_s"] == pytest.approx(found["pass_s"], abs=0.1)
    assert midambles["time_on_air_s"] > tracking["time_on_air_s"]


def test_a_weak_link_keeps_the_middle_of_a_real_pass_and_repeats(plan, checkout):
    words = "--satellite norbi --sf 7 --tx-power 17 --estimator tracking --station 52.83,6.38"
    more = "--elements", checkout / "tests/orbits/samples/two.tle", "--min-elevation", 10
    more += "--start", "2026-03-01T20:00Z"
    found = plan(words, *more)
    assert "79.0 degrees at 2026-03-01T20:12:56Z" in found["orbit"]
    (stock,), (tracking, *_) = (row["windows_s"] for row in found["receivers"].values())
    assert stock[0] < 0 < stock[1] and -found["pass_s"] / 2 + 10 < tracking[0] < stock[0]
    assert plan(words, *more) == found


def test_text_and_plot(lora_dts_cli, tmp_path):
    plot = tmp_path / "plan.svg"
    words = "plan", "--sf", 7, "--tx-power", 40, "--slices", 2, "--frames", 1, "--plot", plot
    lines = [" ".join(line.split()) for line in lora_dts_cli(*words).stdout.splitlines()]
    assert "Greatest rate 279.1 Hz/s" in lines
    assert any(line.startswith("tracking 732 100 %") for line in lines)
    assert "<svg" in plot.read_text()
    assert "--overwrite" in lora_dts_cli(*words, check=False).stderr


@pytest.mark.parametrize(
    "words, message",
    [
        ("--tolerance 0.7", "0.001 to 0.5"),
        ("--max-elevation 10 --min-elevation 20", "must be above"),
        ("--altitude 300 --shift 1k", "give one"),
        ("--shift 1k --plot plan.png", "needs a link budget"),
    ],
)
def test_bad_options_are_named(lora_dts_cli, tmp_path, words, message):
    result = lora_dts_cli("plan", *words.split(), check=False, cwd=tmp_path)
    assert result.returncode == 2 and message in result.stderr
