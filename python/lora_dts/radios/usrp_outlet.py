# SPDX-License-Identifier: GPL-3.0-or-later
"""Timed bursts on a USRP, and what its sink reports of them on the port async_msgs."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr, uhd

from .outlets import Burst, Outlet

_PORT = "async_msgs"
_FAULTS = {
    "time_error": "it reached the USRP after its time",
    "underflow": "the USRP ran out of samples",
    "underflow_in_packet": "the USRP ran out of samples",
    "seq_error": "a packet was lost on its way to the USRP",
    "seq_error_in_burst": "a packet was lost on its way to the USRP",
}
# gr-uhd sleeps for 0.1 s between its looks for events.
_REPORT_DELAY_S = 0.5
# An event's time is that of the radio's clock, which has drifted a little from the host's.
_CLOCK_ERROR_S = 0.001


class UsrpOutlet(Outlet):
    timed = True
    lead_s = 0.3

    def __init__(self, sink: Any, sample_rate: float) -> None:
        super().__init__(sink, sample_rate)
        self._unanswered: list[Burst] = []  # in order; only `judge` and `expect` change the list
        self._acknowledges = False  # The first USRPs do not.
        self._events = _Events(self._take_event)

    def connect(self, graph: gr.top_block, transmitter: Any) -> None:
        super().connect(graph, transmitter)
        if _PORT in pmt.write_string(self.sink.message_ports_out()):
            graph.msg_connect(self.sink, _PORT, self._events, "in")

    def set_clock(self) -> None:
        self.sink.set_time_now(uhd.time_spec(time.time()), 0)

    def expect(self, burst: Burst) -> None:
        self._unanswered.append(burst)

    def judge(self, burst: Burst) -> None:
        if not (burst.left or burst.fault) and self._has_had(burst, _REPORT_DELAY_S):
            burst.left = not self._acknowledges
            burst.fault = None if burst.left else "the USRP did not confirm it"
        if burst.left or burst.fault:
            self._unanswered.remove(burst)

    def _take_event(self, codes: list[str], time_s: float) -> None:
        begun = [b for b in list(self._unanswered) if b.start_s <= time_s + _CLOCK_ERROR_S]
        fault = next((_FAULTS[code] for code in codes if code in _FAULTS), None)
        # A late burst is reported when it comes, by when the next may be due as well.
        for burst in begun if "time_error" in codes else begun[-1:]:
            if fault and not burst.left:
                burst.fault = burst.fault or fault
        if "burst_ack" in codes:
            self._acknowledges = True
            for burst in [b for b in begun if b.start_s + b.airtime_s <= time_s][-1:]:
                burst.left = not burst.fault


class _Events(gr.basic_block):
    """Reads (uhd_async_msg . {event_code: (...), time_spec: (seconds . fraction)})."""

    def __init__(self, take: Callable[[list[str], float], None]) -> None:
        gr.basic_block.__init__(self, "usrp_events", None, None)
        self._take = take
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.read)

    def read(self, message: Any) -> None:
        codes, stamp = (
            pmt.dict_ref(pmt.cdr(message), pmt.intern(key), pmt.PMT_NIL)
            for key in ("event_code", "time_spec")
        )
        time_s = time.time()
        if not pmt.is_null(stamp):
            time_s = pmt.to_long(pmt.car(stamp)) + pmt.to_double(pmt.cdr(stamp))
        self._take([str(pmt.nth(i, codes)) for i in range(pmt.length(codes))], time_s)
