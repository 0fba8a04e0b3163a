# SPDX-License-Identifier: GPL-3.0-or-later
"""The ways from a Transmitter to an antenna, each of which knows what became of a burst."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Any

from gnuradio import gr

# A radio's filters need this much silence behind a frame to let its end out.
_FILTER_TAIL_S = 0.002
# How long a driver that we know nothing of may hold samples. A HackRF's holds them for half this.
_UNKNOWN_DELAY_S = 1.0


@dataclass(eq=False)
class Burst:
    start_s: float  # Unix time; an outlet that knows better puts it right
    airtime_s: float
    end_sample: float = 0  # the sink has all of the frame once it has taken this many
    taken_s: float | None = None  # when it had
    left: bool = False  # whole, and on time
    fault: str | None = None  # why not


class Outlet:
    """For a radio that sends whatever it is given, at once, and says nothing of it."""

    timed = False  # whether it holds a burst back until the time in its `tx_time` tag
    lead_s = 0.0  # how long before that it must have the burst
    always_taking = False  # whether the sink takes samples between bursts too

    def __init__(self, sink: Any, sample_rate: float, transfer_samples: int = 0) -> None:
        self.sink = sink
        self.sample_rate = sample_rate
        # A driver sends only whole transfers, so zeros must fill the last one of a burst.
        self.tail_s = _FILTER_TAIL_S + transfer_samples / sample_rate

    def connect(self, graph: gr.top_block, transmitter: Any) -> None:
        graph.connect(transmitter, self.sink)

    def is_ready(self) -> bool:
        return True

    def set_clock(self) -> None:
        """Put the host's time on the radio's clock. No burst is waiting."""

    def expect(self, burst: Burst) -> None:
        """Called for each burst in turn, before the Transmitter has it."""

    def judge(self, burst: Burst) -> None:
        """Sets `left` or `fault` of the oldest burst, once one of them is known."""
        burst.left = self._has_had(burst, _UNKNOWN_DELAY_S)

    def finish(self) -> None:
        """No more will be sent."""

    def taken(self) -> int:
        try:
            return int(self.sink.nitems_read(0))
        except RuntimeError:  # The flowgraph has not started yet.
            return 0

    def _has_had(self, burst: Burst, delay_s: float) -> bool:
        """Whether the sink took all of it, and it was due to end, at least `delay_s` ago."""
        now_s = time.time()
        if burst.taken_s is None and self.taken() >= burst.end_sample:
            burst.taken_s = now_s
        end_s = burst.start_s + burst.airtime_s + self.tail_s
        return burst.taken_s is not None and now_s > max(burst.taken_s, end_s) + delay_s
