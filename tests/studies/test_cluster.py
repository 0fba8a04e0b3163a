# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep on a local Dask cluster that loses a worker."""

import json

from gnuradio.lora_dts.studies.grid import grid
from gnuradio.lora_dts.studies.sweep import Sweep

# The point estimator, which kills its own worker in the middle of a batch, once.
FATAL = """
import itertools, os, signal
from gnuradio.lora_dts import core

calls = itertools.count()

class Fatal(core.CarrierEstimator):
    def estimate(self, frame):
        if next(calls) == 150 and not os.path.exists({mark!r}):
            open({mark!r}, "w").close()
            os.kill(os.getpid(), signal.SIGKILL)
        return [frame.downchirp_hz(1)] * frame.layout.slots
"""


def test_counts_are_the_same_on_a_cluster_with_a_worker_killed_midway(
    tmp_path, lora_dts_cli, local_cluster
):
    mark = tmp_path / "killed"
    (tmp_path / "fatal.py").write_text(FATAL.format(mark=str(mark)))
    with local_cluster(workers=2, threads=1) as cluster:
        words = "sweep --estimator linear,fatal.py --esn0 10,12 --frames 600 --errors 100 --json"
        result = lora_dts_cli(
            *words.split(), "--scheduler", cluster.scheduler_address, cwd=tmp_path
        )
    assert mark.exists()

    local = Sweep(grid(estimator=["linear", "point"], esn0_db=[10, 12], frames=600, errors=100))
    for there, here in zip(map(json.loads, result.stdout.splitlines()), local.run(1), strict=True):
        for key in ("frames", "frame_errors", "symbol_errors", "symbol_errors_squared"):
            assert there[key] == here[key]
