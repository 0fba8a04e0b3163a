# SPDX-License-Identifier: GPL-3.0-or-later
"""Watching a running radio: its status line, and noticing that it has gone."""

import logging
import math
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ..errors import RunError
from ..terminal import ERASE_LINE

log = logging.getLogger(__name__)

PATIENCE_S = 3.0


class Watchdog:
    """GNU Radio's radio blocks retry for ever, so a lost radio shows only as a count that stops."""

    def __init__(
        self,
        complaint: str,
        patience_s: float = PATIENCE_S,
        remedy: str = "check its cable and its power",
    ) -> None:
        self._message = f"lost the radio: {complaint} for {patience_s:g} s; {remedy}"
        self._patience_s = patience_s
        self._count = 0
        self._idle_s = -PATIENCE_S  # A radio is slower to start than to go on.
        self._checked_s = time.monotonic()

    def check(self, count: int, expected: bool = True) -> None:
        """Call several times a second. Raises RunError once an expected rise is long overdue."""
        now_s = time.monotonic()
        # Time for which this process was itself suspended says nothing about the radio.
        self._idle_s += min(now_s - self._checked_s, 0.5)
        self._checked_s = now_s
        if count != self._count or not expected:
            self._count, self._idle_s = count, 0.0
        if self._idle_s > self._patience_s:
            raise RunError(self._message)


def describe_totals(now: Any, before: Any, frames: int, reports_overflows: bool = True) -> str:
    """Level and clipping between two readings of a radio_monitor, and the counts so far."""
    samples = max(now.samples - before.samples, 1)
    power = (now.energy - before.energy) / samples
    level = f"{10 * math.log10(power):.1f} dBFS" if power > 0 else "zero"
    minutes, seconds = divmod(max(round(now.time_s), 0), 60)
    lost = f"overflows {now.overflows if reports_overflows else 'unreported'}"
    if now.unreported_gaps or not reports_overflows:
        lost += f"  gaps {now.unreported_gaps}"
    return (
        f"{minutes // 60}:{minutes % 60:02}:{seconds:02}  level {level}  "
        f"clipping {100 * (now.clipped - before.clipped) / samples:.2f} %  "
        f"{lost}  frames {frames}"
    )


class StatusLine:
    """One line that renews itself on a terminal, and a line now and then in a log."""

    def __init__(
        self,
        read_totals: Callable[[], Any],
        every_s: float | None = None,
        reports_overflows: bool = True,
    ) -> None:
        self._reports_overflows = reports_overflows
        self._read_totals = read_totals
        self._terminal = sys.stderr.isatty()
        self._every_s = (1 if self._terminal else 60) if every_s is None else every_s
        self._before = read_totals()
        self._shown_s = time.monotonic()
        self._lock = threading.Lock()

    def update(self, frames: int, retries_shed: int = 0) -> None:
        if not self._every_s or time.monotonic() - self._shown_s < self._every_s:
            return
        self._shown_s = time.monotonic()
        before, self._before = self._before, self._read_totals()
        text = describe_totals(self._before, before, frames, self._reports_overflows)
        text += f"  retries shed {retries_shed}" if retries_shed else ""
        if not self._terminal:
            log.info("%s", text)
            return
        with self._lock:
            self._draw(text[: shutil.get_terminal_size().columns - 1])

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Takes the line off the screen while something else is printed."""
        with self._lock:
            if self._terminal:
                self._draw("")
            yield

    def _draw(self, text: str) -> None:
        with suppress(OSError):  # A closed terminal is no reason to stop.
            print(ERASE_LINE + text, end="", file=sys.stderr, flush=True)
