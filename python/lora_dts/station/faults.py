# SPDX-License-Identifier: GPL-3.0-or-later
"""What is wrong with a station now, by part, and the threads that keep a fault to its part."""

from __future__ import annotations

import logging
import queue
import threading
from collections.abc import Callable
from typing import NamedTuple

from ..errors import cause_of

log = logging.getLogger(__name__)

_LINGER_S = 5.0  # for a worker to finish, when the station stops


class Fault(NamedTuple):
    part: str
    message: str
    since_unix_s: float


class Faults:
    """Each is logged when it appears and when it ends. Safe from any thread."""

    def __init__(self, now: Callable[[], float]) -> None:
        self._now = now
        self._faults: dict[tuple[str, str], Fault] = {}
        self._lock = threading.Lock()

    def note(self, part: str, message: str, about: str = "") -> None:
        """`about` tells the faults of one part apart."""
        with self._lock:
            before = self._faults.get((part, about))
            since_s = before.since_unix_s if before else self._now()
            self._faults[part, about] = Fault(part, message, since_s)
        if not before or before.message != message:
            log.warning("%s: %s", part, message)

    def clear(self, part: str, about: str = "") -> None:
        with self._lock:
            ended = self._faults.pop((part, about), None)
        if ended:
            log.info("%s: that fault has ended", part)

    def current(self) -> list[Fault]:
        with self._lock:
            return list(self._faults.values())


class Worker:
    """Does one part's jobs in order, on a thread of its own. A job that raises is a fault."""

    def __init__(self, part: str, faults: Faults, max_waiting: int) -> None:
        self._part, self._faults, self._max_waiting = part, faults, max_waiting
        self._jobs: queue.SimpleQueue[Callable[[], object] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work, name=part, daemon=True)
        self._thread.start()

    def submit(self, job: Callable[[], object], droppable: bool = True) -> None:
        """Never waits: a job for which there is no room is dropped, which is a fault."""
        if droppable and self._jobs.qsize() >= self._max_waiting:
            self._faults.note(self._part, "it does not keep up, and misses some", "behind")
        else:
            self._jobs.put(job)

    def close(self) -> None:
        self._jobs.put(None)
        self._thread.join(_LINGER_S)

    def _work(self) -> None:
        while job := self._jobs.get():
            try:
                job()
            except Exception as error:
                self._faults.note(self._part, cause_of(error))
            if self._jobs.empty():
                self._faults.clear(self._part, "behind")
