# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a study for a command: its workers, its progress bar, and the file that it resumes from."""

import argparse
import logging
import signal
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Protocol, TypeVar

from ...errors import InputError, RunError
from ...files import check_destination
from ...station.reception.runner import catch_signals
from ...studies.grid import Point
from ...studies.results import Row, check_name, counts_to_resume, write_results
from ...studies.sweep import Sweep
from . import values
from .progress import progress_bar

_SAVE_EVERY_S = 1.0

_log = logging.getLogger(__name__)


def add_worker_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("workers").add_mutually_exclusive_group().add_argument
    add("--workers", type=values.integer(1, 1024), metavar="N", help="default: one for each core")
    add("--scheduler", metavar="ADDRESS", help="run on Dask distributed, like tcp://HOST:8786")


class Study(Protocol):
    """A Sweep or a Capacity."""

    points: list[Any]
    counts: list[Any]

    def points_done(self) -> float: ...

    def run(self, workers: int | None, scheduler: str | None, tick: Callable[[], None]) -> Any: ...


S = TypeVar("S", bound=Study)


def resume(points: Sequence[Point], path: Path | None, overwrite: bool) -> Sweep:
    return resume_study(Sweep, counts_to_resume, points, path, overwrite)


def resume_study(
    make: Callable[..., S],
    read_counts: Callable[[Path, Any], Sequence[Any]],
    points: Sequence[Any],
    path: Path | None,
    overwrite: bool,
) -> S:
    """A study that goes on from what the file holds. `overwrite` gives up only another study."""
    if path is None:
        return make(points)
    check_name(path)
    check_destination(path)
    if not path.is_file() or path.stat().st_size == 0:
        return make(points)
    try:
        study = make(points, read_counts(path, points))
    except InputError as error:
        if overwrite:
            return make(points)
        raise InputError(f"{error}; choose another --out, or replace it with --overwrite") from None
    share = study.points_done() * 100 // len(points)
    _log.info("%s already holds %.0f%% of these points", path, share)
    return study


def finish(sweep: Sweep, path: Path | None, args: argparse.Namespace) -> int:
    return finish_study(sweep, sweep.rows, path, args)


def finish_study(
    sweep: Study, rows: Callable[[], list[Row]], path: Path | None, args: argparse.Namespace
) -> int:
    """Runs the rest, saving as it goes. Returns 0, or the exit status for a signal."""
    saved = list(sweep.counts) if sweep.points_done() else None
    due_s = 0.0
    number = 0

    def save() -> None:
        nonlocal saved, due_s
        if path and sweep.counts != saved:
            start_s = time.monotonic()
            write_results(path, rows())
            saved = list(sweep.counts)
            due_s = start_s + max(_SAVE_EVERY_S, 20 * (time.monotonic() - start_s))

    def note(caught: int, _frame: object) -> None:
        nonlocal number
        if number:  # A second signal does not wait for a batch that may never end.
            save()
            signal.signal(caught, signal.SIG_DFL)
            signal.raise_signal(caught)
        number = caught

    def tick() -> None:
        if number:
            raise KeyboardInterrupt
        show(sweep.points_done())
        if time.monotonic() > due_s and sweep.points_done():
            save()

    # Dask logs a traceback for a lost scheduler, which the sweep reports in one line.
    logging.getLogger("distributed.client").disabled = True
    previous = catch_signals(note)
    try:
        with progress_bar("points", len(sweep.points), sweep.points_done()) as show:
            sweep.run(args.workers, args.scheduler, tick)
    except (KeyboardInterrupt, RunError) as error:
        if isinstance(error, RunError) and not number:  # Else the signal reached the workers too.
            raise
        _log.info("interrupted; %s", "the same command resumes" if path else "--out would resume")
        return 128 + (number or signal.SIGINT)
    finally:
        if sweep.points_done():
            save()
        for each, handler in previous.items():
            signal.signal(each, handler)
    return 0
