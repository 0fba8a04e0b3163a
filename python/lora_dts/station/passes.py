# SPDX-License-Identifier: GPL-3.0-or-later
"""What happens as passes begin and end: the logbook's entry, the commands, the recording."""

from __future__ import annotations

import logging
from collections.abc import Collection, Sequence
from functools import partial

from ..units import format_utc
from .extras.commands import Commands
from .feeds.feed import Stream
from .logbook import Logbook, OpenPass, pass_row
from .settings import StationSettings
from .sky.targets import Target
from .storage.recorder import Recorder

log = logging.getLogger(__name__)

# Radio waves bend over the horizon, and old elements run early or late.
MARGIN_S = 30.0


class Passes:
    """A pass is open from a little before its rise to a little after its set."""

    def __init__(
        self,
        settings: StationSettings,
        simulated: bool,
        logbook: Logbook,
        commands: Commands,
        recorder: Recorder | None,
    ) -> None:
        self.open: dict[Target, OpenPass] = {}  # It is replaced, never changed, for other threads.
        self._settings, self._simulated = settings, simulated
        self._logbook, self._commands, self._recorder = logbook, commands, recorder
        self._recording: set[Target] = set()

    def update(
        self,
        targets: Sequence[Target],
        unix_s: float,
        stream: Stream | None = None,
        heard: Collection[Target] = (),
    ) -> None:
        """`heard` are those that the stream's band holds."""
        for target in targets:
            now, orbit = target.pass_at(unix_s, MARGIN_S), target.orbit
            known = self.open.get(target)
            if known and not (
                now and now.rise_unix_s < known.row.set_unix_s < now.set_unix_s + 600
            ):
                self._end(known)
                known = None
            if not (now and orbit):
                continue
            if not known:
                known = OpenPass(target, pass_row(target, orbit, now, self._simulated))
                self.open = self.open | {target: known}
                self._logbook.note_pass(known)
            if stream and target in heard:
                self._hear(known, stream, unix_s)

    def stream_ended(self) -> None:
        for target in list(self._recording):
            self._stop_recording(target)

    def close(self) -> None:
        for known in self.open.values():
            self._end(known)

    def _hear(self, known: OpenPass, stream: Stream, unix_s: float) -> None:
        target = known.target
        if self._recorder and target not in self._recording:
            self._recording.add(target)
            known.recording = self._recorder.path_for(target.name, unix_s)
            self._recorder.begin(target.name, known.recording, stream, self._simulated)
        if not known.tuned:
            known.tuned = True
            self._logbook.note_pass(known)
            until, peak_deg = format_utc(known.row.set_unix_s, 0), known.row.max_elevation_deg
            log.info("a pass of %s, up to %.0f degrees, until %s", target.name, peak_deg, until)
            self._commands.run("before_pass", self._settings.before_pass, _facts(known))

    def _stop_recording(self, target: Target) -> None:
        self._recording.discard(target)
        if self._recorder:
            self._recorder.end(target.name)

    def _end(self, known: OpenPass) -> None:
        self.open = {target: each for target, each in self.open.items() if each is not known}
        self._stop_recording(known.target)
        then = partial(self._after, known)
        if self._recorder:
            then = partial(self._recorder.after_writing, then)
        self._logbook.end_pass(known, then)

    def _after(self, known: OpenPass) -> None:
        if known.tuned:
            log.info("the pass of %s gave %d frame(s)", known.target.name, known.frames)
            self._commands.run("after_pass", self._settings.after_pass, _facts(known))


def _facts(known: OpenPass) -> dict[str, object]:
    row = known.row
    return {
        "satellite": row.satellite,
        "norad": row.norad,
        "freq_hz": round(row.freq_hz),
        "rise_utc": format_utc(row.rise_unix_s, 0),
        "set_utc": format_utc(row.set_unix_s, 0),
        "max_elevation_deg": round(row.max_elevation_deg, 1),
        "frames": known.frames,
        "recording": known.recording,
    }
