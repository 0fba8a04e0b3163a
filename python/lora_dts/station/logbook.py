# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes a station's passes and frames, and on its own thread names, stores and hands them on."""

from __future__ import annotations

import logging
import threading
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, RunError, cause_of
from ..orbits import Orbit, Pass
from ..satellites import Satellite
from .faults import Faults, Worker
from .sky.naming import add_sender
from .sky.targets import Target
from .storage.store import FrameRow, PassRow, Store

log = logging.getLogger(__name__)

Frame = dict[str, Any]

_MAX_WAITING_FRAMES = 10_000  # for this thread, and again for a disk that is full
_TRACK_POINTS = 61


@dataclass(eq=False)
class OpenPass:
    target: Target
    row: PassRow
    tuned: bool = False
    frames: int = 0
    recording: Path | None = None
    id: int | None = None  # once it is stored


def pass_row(target: Target, orbit: Orbit, its_pass: Pass, simulated: bool) -> PassRow:
    satellite = target.satellite
    freq_hz = satellite.downlink().freq_hz
    times_s = np.linspace(its_pass.rise_unix_s, its_pass.set_unix_s, _TRACK_POINTS)
    look = orbit.look(times_s)
    columns = times_s, look.azimuth_deg, look.elevation_deg, orbit.doppler_hz(times_s, freq_hz)
    track = np.column_stack(columns).round(2).tolist()
    return PassRow(satellite.name, satellite.norad, freq_hz, *its_pass, simulated, track)


class Logbook:
    """A frame goes to `takers` only after it has been stored, or the store has failed.

    What the store cannot take is kept in memory, and offered again with `catch_up`.
    """

    def __init__(
        self, store: Store, known: Sequence[Target], simulated: bool, faults: Faults
    ) -> None:
        self.takers: dict[str, Callable[[Frame, Satellite | None], None]] = {}  # by part
        self._store, self._known, self._simulated, self._faults = store, known, simulated, faults
        self._current: dict[Target, OpenPass] = {}
        self._unstored_passes: deque[OpenPass] = deque(maxlen=_MAX_WAITING_FRAMES)
        self._unstored: deque[tuple[float, OpenPass | None, Frame]] = deque(
            maxlen=_MAX_WAITING_FRAMES
        )
        self._failed = threading.Event()
        try:
            store.open()
        except RunError as error:
            self._fail(error)
        self._worker = Worker("frames", faults, _MAX_WAITING_FRAMES)

    def note_pass(self, its_pass: OpenPass) -> None:
        """When it begins, and again when it is first tuned to."""
        self._worker.submit(partial(self._note_pass, its_pass), droppable=False)

    def end_pass(self, its_pass: OpenPass, then: Callable[[], None]) -> None:
        """Calls then() once its frames have been counted."""
        self._worker.submit(partial(self._current.pop, its_pass.target, None), droppable=False)
        self._worker.submit(then, droppable=False)

    def add_frame(self, frame: Frame, unix_s: float) -> None:
        self._worker.submit(partial(self._add_frame, frame, unix_s))

    def catch_up(self) -> None:
        if self._failed.is_set():
            self._worker.submit(self._save)

    def close(self) -> None:
        self.catch_up()
        self._worker.submit(self._store.close, droppable=False)
        self._worker.close()
        if self._unstored:
            log.warning("%d frame(s) could not be stored", len(self._unstored))

    def _note_pass(self, its_pass: OpenPass) -> None:
        self._current[its_pass.target] = its_pass
        self._unstored_passes.append(its_pass)
        self._save()

    def _add_frame(self, frame: Frame, unix_s: float) -> None:
        target = add_sender(frame, unix_s, self._known)
        frame["simulated"] = self._simulated
        its_pass = self._current.get(target) if target else None
        if its_pass:
            its_pass.frames += frame["crc"] != "bad"
        self._unstored.append((unix_s, its_pass, frame))
        self._save()
        for part, take in self.takers.items():
            try:
                take(frame, target.satellite if target else None)
                self._faults.clear(part, "taking")
            except (RunError, OSError) as error:
                self._faults.note(part, cause_of(error), "taking")

    def _save(self) -> None:
        try:
            self._store.open()
            while self._unstored_passes:
                its_pass = self._unstored_passes[0]
                its_pass.id = its_pass.id or self._store.add_pass(its_pass.row)
                if its_pass.tuned:
                    self._store.mark_tuned(its_pass.id)
                self._unstored_passes.popleft()
            self._store.add_frames(
                FrameRow(t, p.id if p else None, f) for t, p, f in self._unstored
            )
        except (RunError, InputError) as error:  # The second if its file has been replaced.
            return self._fail(error)
        self._unstored.clear()
        self._failed.clear()
        self._faults.clear("store")

    def _fail(self, error: Exception) -> None:
        self._failed.set()
        self._faults.note("store", f"{error}; the last {_MAX_WAITING_FRAMES} frames wait in memory")
