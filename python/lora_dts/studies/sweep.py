# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a grid in batches. Frames are counted in order, so the workers change nothing."""

from __future__ import annotations

import math
import random
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent import futures
from dataclasses import dataclass, field

from .. import __version__
from .counts import Counts
from .grid import Point
from .results import Row, to_row
from .trial import Outcomes
from .workers import Workers, cluster_workers, local_workers, require_version

_BATCH_S = 0.2  # long enough to hide the cost of handing it out, and short enough to interrupt
_FIRST_BATCH = 4
_TICK_S = 0.25


def _run_batch(
    version: str, point: Point, first: int, frames: int, max_lost: int | None
) -> tuple[Outcomes, float]:
    require_version(version)
    start_s = time.perf_counter()
    outcomes = point.send(first, frames, max_lost)
    return outcomes, (time.perf_counter() - start_s) / len(outcomes.lost)


@dataclass
class _Running:
    """A point that has been started."""

    index: int
    next_frame: int
    batch: int = _FIRST_BATCH
    pending: deque[futures.Future[tuple[Outcomes, float]]] = field(default_factory=deque)


class Sweep:
    """Points and their counts so far. `run` may be interrupted at any moment, and called again."""

    def __init__(self, points: Sequence[Point], counts: Sequence[Counts] | None = None) -> None:
        self.points = list(points)
        self.counts = list(counts) if counts else [Counts()] * len(points)

    def rows(self) -> list[Row]:
        return list(map(to_row, self.points, self.counts))

    def points_done(self) -> float:
        return sum(map(Point.share_done, self.points, self.counts))

    def reuse(self, known: Mapping[Point, Counts]) -> None:
        """Takes the counts of points that another sweep has finished. It would count the same."""
        self.counts = list(map(known.get, self.points, self.counts))

    def run(
        self,
        workers: int | None = None,
        scheduler: str | None = None,
        tick: Callable[[], None] = lambda: None,
    ) -> list[Row]:
        """Finishes every point, on all cores or on Dask. Calls `tick` a few times a second."""
        waiting = [index for index in range(len(self.points)) if not self._finished(index)]
        random.Random(0).shuffle(waiting)  # Mixing cheap points with dear ones steadies the pace.
        if waiting:
            own = any(point.own for point in self.points)
            with cluster_workers(scheduler) if scheduler else local_workers(workers, own) as pool:
                self._work(pool, waiting, tick)
        return self.rows()

    def _finished(self, index: int) -> bool:
        return self.points[index].share_done(self.counts[index]) >= 1

    def _work(self, pool: Workers, waiting: list[int], tick: Callable[[], None]) -> None:
        running: list[_Running] = []
        ticked_s, count = -math.inf, 1
        while waiting or running:
            if time.monotonic() > ticked_s + _TICK_S:
                tick()
                ticked_s, count = time.monotonic(), pool.size()
            busy = [future for each in running for future in each.pending if not future.done()]
            while len(busy) < 2 * count and (chosen := self._choose(running, waiting)):
                self._submit(pool, chosen, count)
                busy.append(chosen.pending[-1])
            futures.wait(busy, _TICK_S, futures.FIRST_COMPLETED)
            for each in running:
                self._collect(each)
            running = [each for each in running if not self._finished(each.index)]

    def _choose(self, running: list[_Running], waiting: list[int]) -> _Running | None:
        """A second batch of one point may prove needless, so new points come first."""
        open_ = [each for each in running if each.next_frame < self.points[each.index].max_frames]
        least = min(open_, key=lambda each: len(each.pending), default=None)
        if waiting and (least is None or least.pending):
            index = waiting.pop()
            running.append(_Running(index, self.counts[index].frames))
            return running[-1]
        return least

    def _submit(self, pool: Workers, running: _Running, workers: int) -> None:
        point, counts = self.points[running.index], self.counts[running.index]
        share = max(_FIRST_BATCH, math.ceil(point.max_frames / workers))
        frames = min(running.batch, share, point.max_frames - running.next_frame)
        max_lost = point.max_errors and point.max_errors - counts.frame_errors
        running.pending.append(
            pool.executor.submit(
                _run_batch, __version__, point, running.next_frame, frames, max_lost
            )
        )
        running.next_frame += frames

    def _collect(self, running: _Running) -> None:
        index = running.index
        while running.pending and running.pending[0].done() and not self._finished(index):
            outcomes, frame_s = running.pending.popleft().result()
            self.counts[index] = self.counts[index].plus(outcomes, self.points[index].max_errors)
            running.batch = max(1, int(_BATCH_S / max(frame_s, 1e-6)))
        if self._finished(index):
            for needless in running.pending:
                needless.cancel()
