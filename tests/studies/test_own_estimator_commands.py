# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's estimator file in simulate, plan and rx."""

import json

import pytest

LINK = ["--sf", "9", "--payload-bytes", "8"]
SIMULATE = ["simulate", *LINK, *["--position", "0,-300", "--frames", "3", "--snr", "0", "--json"]]
PLAN = ["plan", *LINK, *["--slices", "2", "--frames", "1", "--tx-power", "30", "--json"]]
RX = ["rx", "air.cf32", "--rate", "250k", "--sf", "9", "--json"]
HEAD = "from gnuradio.lora_dts import core\nclass Mine(core.CarrierEstimator):\n"


@pytest.fixture
def run(lora_dts_cli, tmp_path):
    def run_with(words, estimator, **keywords):
        if words is RX:
            send = ["tx", "--out", *RX[1:-1], "--text", "mine", "--estimator"]
            lora_dts_cli(*send, estimator, cwd=tmp_path)
        return lora_dts_cli(*words, "--estimator", estimator, cwd=tmp_path, **keywords)

    return run_with


@pytest.fixture
def line_fit(checkout):
    return checkout / "examples/own_estimator.py"


def test_simulate_runs_it_on_the_frames_that_it_asks_for(run, line_fit):
    rows = map(json.loads, run(SIMULATE, f"tracking,{line_fit}").stdout.splitlines())
    found = [(row["estimator"], row["standard_frame"], row["received"]) for row in rows]
    assert found == [("tracking", True, 3)] * 2 + [("line-fit", False, 3)] * 2


def test_plan_runs_it(run, line_fit):
    plan = json.loads(run(PLAN, f"none,{line_fit}:LineFit").stdout)
    stock, _, own = plan["receivers"]
    assert own["receiver"] == "line-fit" and own["time_on_air_s"] > stock["time_on_air_s"]
    assert own["usable_s"] == pytest.approx(plan["pass_s"], abs=0.1)


def test_rx_runs_it_on_the_frames_that_tx_shapes_for_it(run, line_fit):
    frame = json.loads(run(RX, line_fit).stdout)
    assert (frame["payload"], frame["crc"], "estimates" in frame) == (b"mine".hex(), "ok", False)


@pytest.mark.parametrize(
    ("words", "body", "said"),
    [
        (SIMULATE, "return 1 / 0", "mine.py, line 4: ZeroDivisionError"),
        (PLAN, "return 1 / 0", "mine.py, line 4: ZeroDivisionError"),
        (RX, "return 1 / 0", "mine.py, line 4: ZeroDivisionError"),
        (SIMULATE, "return [0]", "for each of the frame's"),
        (SIMULATE, "return [float('nan')] * frame.layout.slots", "must return numbers"),
    ],
)
def test_its_failure_ends_the_run_with_its_place(run, tmp_path, words, body, said):
    (tmp_path / "mine.py").write_text(f"{HEAD}    def estimate(self, frame):\n        {body}\n")
    result = run(words, "mine.py", check=False)
    assert result.returncode == 2 and said in result.stderr
