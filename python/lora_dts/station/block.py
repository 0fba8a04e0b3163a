# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's receivers and naming as a block, for a flowgraph that has a source of its own."""

from __future__ import annotations

import time
from pathlib import Path
from typing import Any

import pmt
from gnuradio import gr

from .. import _native
from ..errors import InputError
from ..orbits import Station as Location
from ..outputs.zeromq import make_pdu
from ..recordings.sample_types import Samples
from ..recordings.sink import SampleSink
from ..units import FIRST_DATE_S, format_utc
from .faults import Faults
from .listener import Listener
from .settings import ALL_SATELLITES
from .sky.naming import add_sender
from .sky.schedule import Tuning
from .sky.sources import ElementSources
from .sky.targets import Sky

_RATE_TOLERANCE = 40e-6


class satellite_receiver(gr.hier_block2):
    """Hears every one of `satellites` that the band holds, and gives each transmission once.

    The PDUs of the port `frames` have a station's keys. `satellites` has commas between its names,
    numbers or files. With a file of `elements`, the `station` and the time, Doppler names senders.
    """

    def __init__(
        self,
        sample_rate: float,
        center_hz: float,
        satellites: str = ALL_SATELLITES,
        elements: str = "",
        station: str = "",
        start_time: float | None = None,
    ) -> None:
        stream = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "satellite_receiver", stream, gr.io_signature(0, 0, 0))
        if "://" in elements or bool(elements) != bool(station):
            raise InputError("elements must be a file, and goes together with station")
        names = [name.strip() for name in satellites.split(",") if name.strip()]
        faults = Faults(time.time)
        sources = ElementSources([elements] if elements else [], Path(), time.time, faults)
        sky = Sky(names, sources, Location.parse(station or "0,0"), 0, faults)
        if refused := faults.current():
            raise InputError(refused[0].message.removesuffix("; it is left out"))
        self._sink = _Sink(sample_rate, center_hz, sky, bool(elements), start_time)
        self.connect(self, _native._end_marker(), self._sink)
        _native._export_message_output(self.to_basic_block(), self._sink.to_basic_block(), "frames")


class _Sink(SampleSink):
    def __init__(
        self, rate: float, center_hz: float, sky: Sky, has_orbits: bool, start_time: float | None
    ) -> None:
        super().__init__(rate, self._take, self._note_time)
        self.message_port_register_out(pmt.intern("frames"))
        self._center_hz, self._sky, self._has_orbits = center_hz, sky, has_orbits
        self._given_start_s = self._start_s = start_time
        self._next_s = 0.0
        self._listener = self._listen()

    def _listen(self) -> Listener:
        tuning = Tuning(self._center_hz, frozenset(target.band for target in self._sky.targets))
        listener = Listener(self._sky.targets, tuning, self._sample_rate, {}, self._publish)
        if not listener.targets:
            raise InputError("none of the satellites lies in the band; see to center_hz")
        listener.wanted = listener.targets
        return listener

    def work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        tags = {str(tag.key): tag.value for tag in self.get_tags_in_window(0, 0, len(inputs[0]))}
        self._check(tags, "rx_rate", self._sample_rate, "Sample Rate")
        self._check(tags, "rx_freq", self._center_hz, "Centre Frequency")
        count = super().work(inputs, outputs)
        if self.error:
            raise self.error
        if "stream_end" in tags:
            self._listener.finish()
            self._listener, self._origin, self._next_s = self._listen(), None, 0.0
            self._start_s = self._given_start_s
        return count

    def _check(self, tags: dict[str, Any], key: str, own: float, label: str) -> None:
        said = pmt.to_double(tags[key]) if key in tags and pmt.is_real(tags[key]) else own
        if abs(said - own) > _RATE_TOLERANCE * own:
            self.logger.warn(f"{label} is {own:.10g}, but the stream's tags say {said:.10g}")

    def _note_time(self, time_s: float) -> None:
        self._next_s = time_s
        if self._start_s is None and self._origin and self._origin[0] > FIRST_DATE_S:
            self._start_s = sum(self._origin)

    def _take(self, samples: Samples) -> None:
        if len(samples):
            self._listener.write(samples, self._next_s)
            self._next_s += len(samples) / self._sample_rate

    def _publish(self, frame: dict[str, Any], time_s: float) -> None:
        unix_s = (self._start_s or 0) + time_s
        frame["utc"] = self._start_s and format_utc(unix_s, 6)
        if self._has_orbits and self._start_s:
            self._sky.update(unix_s, at_once=True)
        add_sender(frame, unix_s, [*self._sky.targets, *self._sky.others])
        self.message_port_pub(pmt.intern("frames"), make_pdu(frame))
