# SPDX-License-Identifier: GPL-3.0-or-later
"""Source -> [Doppler Correction ->] Receiver, once for each channel -> one stream of frames."""

from __future__ import annotations

import logging
import math
import threading
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

from ...files import Closable
from ...receiver import receiver, share_front_end
from .arbiter import Arbiter, Progress
from .channels import Channel, merge_twins, place
from .doppler import Doppler, DopplerSettings
from .inputs import Input
from .namer import Namer
from .runner import Runner
from .sightings import Sighting
from .tally import Tally

log = logging.getLogger(__name__)

Frame = dict[str, Any]


class Reception(Closable):
    """The flowgraph of one run. Making it checks every setting and creates no file.

    Each of `takers` gets every frame, bad ones too, from one thread at a time. The run ends after
    `count` good frames. With `estimates`, each of `estimate_takers` gets every frame too, and the
    estimator's own estimate through it.
    """

    def __init__(
        self,
        source: Input,
        channels: Sequence[Channel],
        doppler: DopplerSettings = DopplerSettings(),  # noqa: B008 (it is frozen)
        count: int | None = None,
        estimates: bool = False,
    ) -> None:
        placed = place(list(channels), source.sample_rate, source.center_hz)
        self.channels = merge_twins(placed, doppler.by_orbit)
        self.source = source
        self.runner = Runner()
        self.tally = Tally()
        self.takers: list[Callable[[Frame], None]] = []
        self.estimate_takers: list[Callable[[Frame, Any], None]] = []
        self._estimates = estimates
        self._count = count
        self._sinks: list[Any] = []
        self._lock = threading.Lock()
        self._samples = source.connect(self.runner.graph)
        with ExitStack() as cleanup:
            connect = partial(self.runner.graph.connect, self._samples)
            self.doppler = Doppler(doppler, source, connect, cleanup)
            self._receivers = self._listen_to_all()
            self._cleanup = cleanup.pop_all()
        self._namer = Namer(self.channels, self.doppler)
        self._progress = [Progress(block) for block in self._receivers]
        searches = [channel.search(source.sample_rate) for channel in self.channels]
        self._arbiter = Arbiter(searches, prompt=source.span_s is None)

    def close(self) -> None:
        self._cleanup.close()

    def attach(self, sink: Any) -> None:
        """Gives a SampleSink the samples. Its error ends the run, and is its owner's to raise."""
        self.runner.graph.connect(self._samples, sink)
        self._sinks.append(sink)

    def run(self, tick: Callable[[], None] = lambda: None) -> None:
        """Until the input ends, `runner.stop` is called, or a signal comes."""

        def each_tick() -> None:
            self.source.tick(self.tally.good, self.counts())
            self.doppler.tick()
            with self._lock:
                self._release(min(each.passed_sample() for each in self._progress))
            tick()
            if any(sink.error for sink in self._sinks):
                self.runner.stop()

        ends_itself = self.source.span_s is not None
        try:
            self.runner.run(each_tick, None if ends_itself else self.source.drain)
        finally:
            if self._lock.acquire(timeout=1):  # An output may be stuck, and hold it for ever.
                try:
                    self._release(math.inf)
                finally:
                    self._lock.release()

    def counts(self) -> Counter[str]:
        """The sum of the receivers' statistics."""
        counts: Counter[str] = Counter()
        for block in self._receivers:
            counts.update(block.statistics())
        return counts

    def summary(self) -> str:
        """The good frames, the bad ones, and all that was dropped."""
        losses = self.tally.describe_losses(self.counts(), self._arbiter.dropped)
        return self.source.summary(self.tally.good) + losses

    def _listen_to_all(self) -> list[Any]:
        source, blocks = self.source, []
        by_stream: defaultdict[Any, list[receiver]] = defaultdict(list)
        for index, channel in enumerate(self.channels):
            block = channel.block(
                source.sample_rate, self.runner.stop, start_time=source.start_time, live=source.live
            )
            block.set_frame_handler(partial(self._take, index), self._estimates)
            stream = self.doppler.correction(channel) or self._samples
            self.runner.graph.connect(stream, block)
            log.info("%s", channel.describe(source.sample_rate))
            blocks.append(block)
            if isinstance(block, receiver):
                by_stream[stream].append(block)
        for sharing in by_stream.values():
            share_front_end(sharing)
        return blocks

    def _take(self, index: int, frame: Frame) -> None:
        """Runs on the scheduler's threads."""
        try:
            with self._lock:
                misfit_hz = self.doppler.misfit_hz(self.channels[index], frame)
                self._arbiter.add(Sighting(index, frame, misfit_hz))
                self._progress[index].frames_taken += 1
                self._release(min(each.passed_sample() for each in self._progress))
        except Exception as error:
            self.runner.stop(error)

    def _release(self, passed_sample: float) -> None:
        for decision in self._arbiter.release(passed_sample):
            if self.tally.good == self._count:
                continue
            frame = dict(decision.sighting.frame)
            estimates = frame.pop("estimates", None)
            with self.source.paused():
                frame |= self._namer.keys_of(decision)
                self.tally.add(frame)
                for take in self.takers:
                    take(frame)
                for take_both in self.estimate_takers:
                    take_both(frame, estimates)
            if self.tally.good == self._count:
                self.runner.stop()
