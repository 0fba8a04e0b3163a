# SPDX-License-Identifier: GPL-3.0-or-later
"""A real radio as a station's feed. It is opened anew for each tuning, so nothing stale is left."""

from __future__ import annotations

import gc
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from ...errors import RunError
from ...radios import open_radio
from ...radios.settings import RadioSettings, tuned_radio
from ...radios.tuning import choose_rate
from ...recordings.sample_types import Samples
from ...recordings.sink import SampleSink
from ..reception.inputs import RadioInput
from ..reception.runner import Runner
from ..sky.schedule import Tuning
from .feed import Feed, Limits, Stream

# An RTL-SDR drops samples above this, and each receiver's work grows with the rate.
_USUAL_MAX_RATE = 2.4e6
_CHUNK_SAMPLES = 1 << 15


class RadioFeed(Feed):
    def __init__(self, settings: RadioSettings) -> None:
        self._settings = settings
        self._boot_unix_s = self.now() - time.monotonic()

    def now(self) -> float:
        return time.time()

    def clock_step_s(self) -> float:
        before_s, self._boot_unix_s = self._boot_unix_s, self.now() - time.monotonic()
        return self._boot_unix_s - before_s

    def limits(self) -> Limits:
        gc.collect()
        with closing(open_radio(self._settings.device)) as radio:
            frequencies, rates = radio.ranges()
        return Limits(
            frequencies, self._settings.sample_rate or choose_rate(rates, _USUAL_MAX_RATE)
        )

    @contextmanager
    def open(self, tuning: Tuning) -> Iterator[Stream]:
        gc.collect()  # SoapySDR would hand out the lost device again while any block holds it.
        with tuned_radio(
            self._settings, [*tuning.bands], tuning.center_hz, transmit=False
        ) as radio:
            stream = _RadioStream(RadioInput(radio, self._settings))
            try:
                yield stream
            finally:
                stream.release()


class _RadioStream(Stream):
    def __init__(self, source: RadioInput) -> None:
        assert source.center_hz
        self.center_hz, self.sample_rate = source.center_hz, source.sample_rate
        self._source: RadioInput | None = source
        self._overflows = 0
        self._dated_s, self._samples_since = 0.0, 0

    def overflows(self) -> int:
        return self._overflows

    def release(self) -> None:
        self._source = None

    def run(self, write: Callable[[Samples, float], None], tick: Callable[[], bool]) -> None:
        source, runner = self._source, Runner(takes_signals=False)
        assert source
        asked = threading.Event()

        def take(samples: Samples) -> None:
            if len(samples):
                time_s = self._dated_s + self._samples_since / self.sample_rate
                self._samples_since += len(samples)
                write(samples, (source.first_sample_time() or 0) + time_s)

        def each_tick() -> None:
            self._overflows = source.monitor.totals().overflows
            source.tick(0, {"samples": 0, "retries_shed": 0})
            if not tick():
                asked.set()
                runner.stop()

        sink = SampleSink(self.sample_rate, take, self._set_time)
        sink.set_output_multiple(_CHUNK_SAMPLES)
        runner.graph.connect(source.connect(runner.graph), sink)
        runner.run(each_tick, source.drain)
        if sink.error:
            raise sink.error
        if not asked.is_set():
            raise RunError("lost the radio: its stream has ended")

    def _set_time(self, time_s: float) -> None:
        self._dated_s, self._samples_since = time_s, 0
