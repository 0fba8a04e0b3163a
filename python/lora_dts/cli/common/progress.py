# SPDX-License-Identifier: GPL-3.0-or-later
"""Shows on standard error how far a simulation or a recording has got."""

from __future__ import annotations

import logging
import math
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, Self

from ...terminal import ERASE_LINE

if TYPE_CHECKING:
    from ...recordings import Recording

_BAR = "{percentage:3.0f}%|{bar}| {n:.1f} of {total} {unit}, {elapsed} gone, {remaining} left"
_LOG_EVERY_S = 15.0

_log = logging.getLogger(__name__)


@contextmanager
def progress_bar(
    unit: str, total: int, done: float = 0, shown: bool = True
) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the amount done. A log gets a line now and then for a bar."""
    if shown and sys.stderr.isatty():
        from tqdm import tqdm

        size = os.get_terminal_size(sys.stderr.fileno())  # A serial console says 0 by 0.
        with tqdm(
            total=total,
            initial=done,
            unit=unit,
            bar_format=_BAR.replace(".1f", ".0f") if total > 9 else _BAR,
            ncols=(size.columns or 80) - 1,
            nrows=size.lines or 24,
            leave=False,
            miniters=0,
            smoothing=0,
        ) as bar:
            yield lambda now: bar.update(min(now, total) - bar.n)
        return

    # Work that is already under way has kept the user waiting, and gets its first line at once.
    logged_s = -math.inf if done else time.monotonic()

    def log(now: float) -> None:
        nonlocal logged_s
        if shown and time.monotonic() > logged_s + _LOG_EVERY_S:
            logged_s = time.monotonic()
            _log.info("%.0f%% of %d %s done", 100 * now / total, total, unit)

    yield log


class RecordingProgress:
    """Follows a recording from a thread of its own. Short runs and pipes show nothing."""

    def __init__(self, recording: Recording, delay_s: float = 2) -> None:
        self._recording = recording
        self._delay_s = delay_s
        self._drawn = False
        self._lock = threading.Lock()
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._run, name="progress", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._finished.set()
        self._thread.join()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Takes the bar off the screen while something else is printed."""
        with self._lock:
            if self._drawn:
                with suppress(OSError):
                    print(ERASE_LINE, end="", file=sys.stderr, flush=True)
            yield

    def _run(self) -> None:
        total_s = self._recording.duration_s
        if total_s is None or self._finished.wait(self._delay_s) or self._done_s() >= total_s:
            return
        # A closed standard error is no reason to stop.
        with suppress(OSError), ExitStack() as bar:
            with self._lock:
                show = bar.enter_context(progress_bar("s", math.ceil(total_s), self._done_s()))
                self._drawn = sys.stderr.isatty()
            while not self._finished.wait(0.2):
                with self._lock:
                    show(self._done_s())

    def _done_s(self) -> float:
        return self._recording.position / self._recording.sample_rate
