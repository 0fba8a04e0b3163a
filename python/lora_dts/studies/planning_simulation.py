# SPDX-License-Identifier: GPL-3.0-or-later
"""The part of a pass that each estimator can use, found by sending frames end to end."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from .. import core
from ..machine import usable_cores
from .own_estimator import OwnEstimator, estimator_of
from .planning import Link, Window
from .trial import Trial

_TICK_S = 0.25


def simulated_windows(
    link: Link,
    formats: Mapping[Any, Any],
    slices: int = 24,
    frames: int = 10,
    seed: int = 0,
    show: Callable[[float], None] = lambda slices_done: None,
) -> dict[str, list[Window]]:
    """By each estimator's name, where 90 % of frames of the format that it is sent arrive.

    The pass is cut into equal slices, each with `frames` frames spread evenly over it. The result
    does not depend on the number of cores.
    """
    times_s = link.view.times_s(slices * frames)
    snr_db = link.snr_db(times_s)
    stopped = threading.Event()

    def arrives(estimator: str | OwnEstimator, number: int) -> bool:
        frame = formats[estimator]
        trial = Trial(
            frame,
            link.payload_bytes,
            snr_db[number],
            link.view.trajectory,
            times_s[number] - core.time_on_air_s(frame, link.payload_bytes) / 2,
            link.freq_hz,
            link.clock_ppm,
        )
        with estimator_of(estimator) as chosen:
            return not trial.send(chosen, seed=seed, first=number).lost[0]

    def is_usable(estimator: str | OwnEstimator, first: int) -> bool:
        spare = frames // 10
        # The weakest frames go first, so that a slice that fails does so early.
        for number in sorted(range(first, first + frames), key=lambda n: snr_db[n]):
            spare -= not arrives(estimator, number)
            if spare < 0 or stopped.is_set():
                return False
        return True

    jobs = [(name, first) for name in formats for first in range(0, len(times_s), frames)]
    with ThreadPoolExecutor(usable_cores()) as pool:
        try:
            results = [pool.submit(is_usable, *job) for job in jobs]
            pending = set(results)
            while pending:
                done, pending = wait(pending, _TICK_S, FIRST_EXCEPTION)
                for each in done:
                    each.result()  # A failure ends the run at once.
                show(len(jobs) - len(pending))
        finally:
            stopped.set()
            pool.shutdown(cancel_futures=True)
    rows = np.reshape([each.result() for each in results], (len(formats), slices))
    return dict(zip(map(str, formats), map(link.view.windows, rows), strict=True))
