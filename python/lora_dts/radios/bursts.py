# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands frames to a Transmitter so that a radio sends each at its time, and follows them out."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from ..units import format_utc
from .outlets import Burst, Outlet
from .status import Watchdog

log = logging.getLogger(__name__)

# Working out a burst's Doppler starts this long before it is handed over.
_PREPARE_S = 0.1
# A timed radio drops a burst that is due before the last has ended.
_TURNAROUND_S = 0.001
_CLOCK_RENEWAL_S = 60.0
_POLL_S = 0.02


class BurstScheduler:
    """`send` and `flush` wait, so they belong on a thread of their own.

    `prepare(unix_s, airtime_s)` is called shortly before each burst, and gives further keywords
    for the Transmitter's `send`.
    """

    def __init__(
        self,
        name: str,
        outlet: Outlet,
        transmitter: Any,
        prepare: Callable[[float, float], dict[str, float]],
        cancelled: threading.Event,
        start_time: float | None = None,
    ) -> None:
        self.failed = 0
        self._outlet = outlet
        self._transmitter = transmitter
        self._prepare = prepare
        self._due_s = start_time or 0.0
        self._clock_set_s = 0.0
        self._samples_given = 0.0
        self._under_way: deque[tuple[Burst, Callable[[float], None]]] = deque()
        self._cancelled = cancelled
        self._watchdog = Watchdog(f"{name} took no samples")

    def send(
        self, payload: bytes, airtime_s: float, period_s: float, on_sent: Callable[[float], None]
    ) -> bool:
        """Send a frame when it is due, and make the next due `period_s` after its start.

        Once it has left whole, `check` calls `on_sent` with the Unix time of its start. Returns
        False if it was cancelled before it was handed over.
        """
        outlet = self._outlet
        self._wait_for(outlet.is_ready)
        ahead_s = outlet.lead_s + _PREPARE_S
        start_s = max(self._due_s, time.time() + ahead_s)
        if self._due_s >= time.time() + outlet.lead_s:  # Still in time, so keep the rhythm.
            start_s = self._due_s
        if not self._wait_until(start_s - ahead_s):
            return False
        if not self._under_way and time.time() > self._clock_set_s + _CLOCK_RENEWAL_S:
            outlet.set_clock()  # It drifts from the host's, but must not jump while a burst waits.
            self._clock_set_s = time.time()
        keywords = self._prepare(start_s, airtime_s)
        if outlet.timed:
            keywords["tx_time"] = start_s
        if not self._wait_until(start_s - outlet.lead_s):
            return False
        if not outlet.timed:
            start_s = max(start_s, time.time())

        if not self._under_way:
            self._samples_given = outlet.taken()
        # Doppler stretches a frame a little, so the count allows for half of the tail.
        end_sample = self._samples_given + (airtime_s + outlet.tail_s / 2) * outlet.sample_rate
        self._samples_given += (airtime_s + outlet.tail_s * 0.99) * outlet.sample_rate
        burst = Burst(start_s, airtime_s, end_sample)
        outlet.expect(burst)
        self._transmitter.send(payload, gap_s=outlet.tail_s, **keywords)
        self._under_way.append((burst, on_sent))
        self._due_s = start_s + max(period_s, airtime_s + outlet.tail_s + _TURNAROUND_S)
        return True

    def flush(self) -> None:
        """Wait until the last burst has left the antenna."""
        self._wait_for(lambda: not self._under_way)
        self._outlet.finish()

    def check(self) -> None:
        """Call several times a second. Raises RunError if the radio has stopped taking samples."""
        while self._under_way:
            burst, on_sent = self._under_way[0]
            self._outlet.judge(burst)
            if burst.fault:
                self.failed += 1
                log.warning(
                    "the frame of %s did not leave whole: %s",
                    format_utc(burst.start_s),
                    burst.fault,
                )
            elif burst.left:
                on_sent(burst.start_s)
            else:
                break
            self._under_way.popleft()
        taken = self._outlet.taken()
        owed = any(taken < burst.end_sample for burst, _ in list(self._under_way))
        self._watchdog.check(taken, expected=owed or self._outlet.always_taking)

    def _wait_for(self, condition: Callable[[], bool]) -> None:
        while not condition() and not self._cancelled.wait(_POLL_S):
            pass

    def _wait_until(self, unix_s: float) -> bool:
        while (left_s := unix_s - time.time()) > 0:
            if self._cancelled.wait(min(left_s, 1)):  # In steps, since the clock may be set.
                break
        return not self._cancelled.is_set()
