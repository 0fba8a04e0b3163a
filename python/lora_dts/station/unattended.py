# SPDX-License-Identifier: GPL-3.0-or-later
"""A station that runs by itself: it tunes by its schedule, and outlasts each part's faults."""

from __future__ import annotations

import fcntl
import logging
import math
import threading
import time
from collections import Counter
from contextlib import ExitStack, closing
from typing import Any

from ..errors import InputError, cause_of
from ..files import Closable, writing
from ..outputs.opening import open_outputs
from ..radios.tuning import Band, contains, require
from ..recordings.sample_types import Samples
from .extras.commands import Commands
from .extras.rotator import Rotator
from .extras.upload import Upload
from .faults import Faults
from .feeds.feed import Feed, Limits, Stream
from .feeds.radio import RadioFeed
from .listener import Listener
from .logbook import Logbook
from .passes import MARGIN_S, Passes
from .settings import StationSettings
from .sky.schedule import Schedule, Slot, Tuning
from .sky.sources import ElementSources
from .sky.targets import Sky, Target
from .storage.recorder import Recorder
from .storage.store import Store

log = logging.getLogger(__name__)

REOPEN_AFTER_S = (1.0, 2.0, 5.0, 10.0)  # each failure in a row; the last is repeated
SPECTRUM_SAMPLES = 1 << 14

_ASSUMED_LIMITS = Limits([], 2.4e6)  # until the radio has answered
_CLOCK_STEP_S = 2.0  # A smaller one is followed by the stream's own clock.
_CLOCK_NOTICE_S = 3600.0
_CATCH_UP_S = 5.0
_OVERLOAD_OVERFLOWS = 3  # in one tuning; one or two can be another program's doing
_ROTATOR_LEAD_S = 120.0  # A slow one takes that long to turn right round.


class Station(Closable):
    """`run` receives until `stop` is called. A StationView shows it to other threads."""

    def __init__(self, settings: StationSettings, feed: Feed | None = None) -> None:
        self.settings = settings
        self.feed = feed or RadioFeed(settings.radio)
        self.faults = Faults(self.feed.now)
        self.state = "idle"  # or "receiving", or "lost"
        self.counts: Counter[str] = Counter()  # overflows, reopened, and what was dropped
        self.stream: Stream | None = None
        self.listening: tuple[Target, ...] = ()
        self.scanning = False
        self.latest: tuple[Stream, Samples] | None = None  # for the spectrum
        self.started_s = time.monotonic()
        self._stopping = threading.Event()
        self._limits: Limits | None = None
        self._tuning: Tuning | None = None
        self._until_unix_s = math.inf
        self._stepped_s = self._caught_up_s = 0.0
        with ExitStack() as cleanup:
            self._open_parts(cleanup)
            self._cleanup = cleanup.pop_all()
        self.sky.update(self.feed.now(), at_once=True)
        self._plan()

    def _open_parts(self, cleanup: ExitStack) -> None:
        """They close in the reverse order, so that each can still hand on what it holds."""
        settings, faults, simulated = self.settings, self.faults, self.feed.simulated
        data, place = settings.data, settings.location
        self.sources = ElementSources(settings.elements, data / "elements", self.feed.now, faults)
        self.sky = Sky(settings.satellites, self.sources, place, settings.min_elevation_deg, faults)
        self._claim_folder(cleanup)
        outputs = cleanup.enter_context(open_outputs(settings.outputs, live=True))
        commands = cleanup.enter_context(closing(Commands(settings.folder, faults)))
        self.rotator = self._recorder = upload = None
        if settings.rotator:
            self.rotator = cleanup.enter_context(closing(Rotator(settings.rotator, faults)))
        if settings.record:
            self._recorder = Recorder(settings.record, data / "passes", faults)
            cleanup.callback(self._recorder.close)
        if settings.upload:
            upload = cleanup.enter_context(closing(Upload(settings.upload, place, faults)))
        self.logbook = Logbook(
            Store(data), [*self.sky.targets, *self.sky.others], simulated, faults
        )
        cleanup.callback(self.logbook.close)
        takers = self.logbook.takers
        takers["outputs"] = lambda frame, _: outputs.write(frame)
        if recorder := self._recorder:
            takers["recording"] = lambda frame, _: recorder.annotate(frame)
        if upload:
            takers["upload"] = lambda frame, sender: upload.offer(frame, sender) if sender else None
        self.passes = Passes(settings, simulated, self.logbook, commands, self._recorder)
        cleanup.callback(self.passes.close)

    def _claim_folder(self, cleanup: ExitStack) -> None:
        data = self.settings.data
        with writing(data):
            data.mkdir(parents=True, exist_ok=True)
            lock = cleanup.enter_context((data / "lock").open("a"))
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another station is running on {data}") from None
        except OSError:  # Some network file systems have no locks.
            pass

    def stop(self) -> None:
        """From any thread."""
        self._stopping.set()

    def close(self) -> None:
        self.stop()
        self._cleanup.close()

    def run(self, duration_s: float | None = None) -> None:
        """Raises InputError if the radio refuses its settings before it has ever received."""
        self._until_unix_s = math.inf if duration_s is None else self.feed.now() + duration_s
        self.sources.keep_fresh(self._stopping)
        failures = 0
        while not self._stopping.is_set():
            try:
                self._receive()
                failures = 0
                continue
            except Exception as error:  # Drivers raise what they like.
                if isinstance(error, InputError) and not self.counts["tunings"]:
                    raise
                failures = 0 if self.state == "receiving" else failures + 1
                self.state, self._limits = "lost", None
                self.faults.note("radio", f"{cause_of(error)}; it will be opened again")
            until_s = time.monotonic() + REOPEN_AFTER_S[min(failures, len(REOPEN_AFTER_S) - 1)]
            while time.monotonic() < until_s and not self._stopping.wait(0.2):
                self._attend()
                self.passes.update(self.sky.targets, self.feed.now())

    def _receive(self) -> None:
        """One tuning."""
        if not self._limits:
            self._limits = self.feed.limits()
            self._plan()
        if not self.schedule.slots:
            raise InputError("the radio covers the frequency of none of the station's satellites")
        self._attend()
        tuning = self._tuning = self._tuning_at(self.feed.now())
        settings: dict[str, Any] = {"live": not self.feed.simulated}
        if self.settings.max_wrong_chance is not None:
            settings["max_wrong_chance"] = self.settings.max_wrong_chance
        with self.feed.open(tuning) as stream:
            true = tuning._replace(center_hz=stream.center_hz)
            deliver = self.logbook.add_frame
            scan = self.settings.scan
            search = {"sf": scan.sf, "bw_hz": scan.bw_hz} if scan else None
            listener = Listener(
                self.sky.targets, true, stream.sample_rate, settings, deliver, search
            )
            self.stream = stream
            try:
                self._tick(stream, listener)
                stream.run(
                    lambda samples, unix_s: self._write(stream, listener, samples, unix_s),
                    lambda: self._tick(stream, listener),
                )
            finally:
                self.stream, self.listening, self.latest = None, (), None
                self.scanning = False
                listener.finish()
                self.passes.stream_ended()
                self.counts["overflows"] += stream.overflows()
                self.counts.update(listener.dropped())

    def _write(self, stream: Stream, listener: Listener, samples: Samples, unix_s: float) -> None:
        if not self.latest:
            self.counts["reopened"] += self.state == "lost" and self.counts["tunings"] > 0
            self.counts["tunings"] += 1
            self.state = "receiving"
            self.faults.clear("radio")
        self.latest = stream, samples[-SPECTRUM_SAMPLES:].copy()
        if self._recorder:
            self._recorder.write(samples, unix_s, listener.samples)
        listener.write(samples, unix_s)

    def _tick(self, stream: Stream, listener: Listener) -> bool:
        """Whether this tuning is to go on."""
        if self._attend() or self._stopping.is_set():
            return False
        unix_s = self.feed.now()
        slot = self.schedule.slot_at(unix_s)
        if self._tuning_at(unix_s) != self._tuning:
            return False
        self.passes.update(self.sky.targets, unix_s, stream, listener.targets)
        wanted = [
            t for t in listener.targets if t in slot.wanted or not t.orbit or t in self.passes.open
        ]
        self.listening = listener.wanted = self._affordable(wanted, stream)
        affordable = stream.overflows() < _OVERLOAD_OVERFLOWS
        self.scanning = listener.scanning = affordable and self._may_scan(unix_s)
        if self.rotator:
            _point(self.rotator, slot, self.schedule.slot_at(unix_s + _ROTATOR_LEAD_S), unix_s)
        return True

    def _may_scan(self, unix_s: float) -> bool:
        is_due = (target.pass_at(unix_s, MARGIN_S) for target in self.sky.targets)
        return self.settings.scan is not None and not any(is_due)

    def _tuning_at(self, unix_s: float) -> Tuning:
        scan = self.settings.scan
        if not (scan and scan.center_hz and self._may_scan(unix_s)):
            return self.schedule.slot_at(unix_s).tuning
        frequencies, rate = self._limits or _ASSUMED_LIMITS
        require("scan.center", scan.center_hz, frequencies, "Hz")
        return Tuning(scan.center_hz, frozenset([Band.filling(scan.center_hz, rate)]))

    def _affordable(self, wanted: list[Target], stream: Stream) -> tuple[Target, ...]:
        """A satellite that may not even be up must not cost the samples of one that is."""
        if stream.overflows() < _OVERLOAD_OVERFLOWS:
            self.faults.clear("processor")
            return tuple(wanted)
        self.faults.note(
            "processor",
            "samples are being lost, so satellites with no elements give way to those in view; "
            "list fewer satellites, or lower radio.rate",
        )
        first = min((t.rank or 0 for t in wanted if t.orbit), default=math.inf)
        return tuple(t for t in wanted if t.orbit or (t.rank or 0) < first)

    def _attend(self) -> bool:
        """Follows the elements and the clock. True if the clock has stepped."""
        if self.feed.now() >= self._until_unix_s:
            self.stop()
        step_s, running_s = self.feed.clock_step_s(), time.monotonic()
        if stepped := abs(step_s) > _CLOCK_STEP_S:
            self._stepped_s = running_s
            self.faults.note(
                "clock", f"it stepped by {step_s:+.0f} s, so earlier times may be wrong"
            )
        elif self._stepped_s and running_s > self._stepped_s + _CLOCK_NOTICE_S:
            self.faults.clear("clock")
        if self.sky.update(self.feed.now(), at_once=stepped) or stepped:
            self._plan()
        if running_s > self._caught_up_s + _CATCH_UP_S:
            self._caught_up_s = running_s
            self.logbook.catch_up()
        return stepped

    def _plan(self) -> None:
        frequencies, rate = self._limits or _ASSUMED_LIMITS
        reached, beyond = [], []
        for target in self.sky.targets:
            link = target.satellite.downlink()
            if link.bw_hz <= rate and (not frequencies or contains(frequencies, link.freq_hz)):
                reached.append(target)
            else:
                beyond.append(target.name)
        if beyond:
            self.faults.note("satellites", f"beyond the radio's range: {', '.join(beyond)}")
        now = self._tuning if self.stream else None
        self.schedule = Schedule(reached, rate, self.feed.now(), now)


def _point(rotator: Rotator, slot: Slot, soon: Slot, unix_s: float) -> None:
    """At the most important satellite that is tuned to, or else at where the next will rise."""
    for each, margin_s in ((slot, 0.0), (soon, _ROTATOR_LEAD_S)):
        for target in each.wanted:
            if (orbit := target.orbit) and (its_pass := target.pass_at(unix_s + margin_s)):
                return rotator.follow(orbit, its_pass, unix_s)
    rotator.rest()
