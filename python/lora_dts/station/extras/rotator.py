# SPDX-License-Identifier: GPL-3.0-or-later
"""Points an antenna through Hamlib's rotctld."""

from __future__ import annotations

import socket
import threading
from typing import NamedTuple

import numpy as np

from ...errors import RunError, cause_of
from ...orbits import Orbit, Pass
from ...textfile import excerpt
from ..faults import Faults
from ..settings import RotatorSettings

EVERY_S = 1.0
RETRY_S = 5.0

_PART = "rotator"
_SILENCE_S = 5.0
_LEAST_MOVE_DEG = 1.0  # Relays and gears wear, and a beam is far wider.
_COURSE_POINTS = 400
_MAX_LINE_BYTES = 256
_MAX_STATE_LINES = 32


class Reach(NamedTuple):
    min_azimuth_deg: float
    max_azimuth_deg: float
    min_elevation_deg: float
    max_elevation_deg: float


class Course:
    """A pass in a rotator's own angles, which meets no end stop if the rotator can avoid it.

    It uses the overlap of one that turns over 360 degrees, or flips one that tilts to 180.
    """

    def __init__(self, orbit: Orbit, its_pass: Pass, reach: Reach) -> None:
        self._reach = reach
        self._times_s = np.linspace(its_pass.rise_unix_s, its_pass.set_unix_s, _COURSE_POINTS)
        look = orbit.look(self._times_s)
        azimuths = np.unwrap(look.azimuth_deg, period=360)
        ways = [(azimuths + 360 * turns, look.elevation_deg) for turns in (0, -1, 1, -2, 2)]
        if reach.max_elevation_deg >= 180:
            ways += [(azimuth + 180, 180 - elevation) for azimuth, elevation in ways]
        fitting = (
            way
            for way in ways
            if reach.min_azimuth_deg <= way[0].min() and way[0].max() <= reach.max_azimuth_deg
        )
        self._azimuths, self._elevations = next(fitting, ways[0])

    def at(self, unix_s: float) -> tuple[float, float]:
        """Before the pass, where it rises."""
        low, high, lowest, highest = self._reach
        azimuth = float(np.interp(unix_s, self._times_s, self._azimuths))
        if not low <= azimuth <= high:  # It swings round, or waits at the nearer stop.
            azimuth = low + (azimuth - low) % 360
            if azimuth > high:
                azimuth = high if azimuth - high < low + 360 - azimuth else low
        elevation = float(np.interp(unix_s, self._times_s, self._elevations))
        return azimuth, min(max(elevation, lowest), highest)


class Rotator:
    """Has a thread of its own, so that a dead rotator costs nothing else."""

    def __init__(self, settings: RotatorSettings, faults: Faults) -> None:
        self.position: tuple[float, float] | None = None  # as it reports it
        self._settings, self._faults = settings, faults
        self._order: tuple[Orbit, Pass, float] | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._work, name=_PART, daemon=True)
        self._thread.start()

    def follow(self, orbit: Orbit, its_pass: Pass, unix_s: float) -> None:
        self._order = orbit, its_pass, unix_s

    def rest(self) -> None:
        self._order = None

    def close(self) -> None:
        self._closing.set()
        self._thread.join(_SILENCE_S)

    def _work(self) -> None:
        address = self._settings.address
        while not self._closing.is_set():
            try:
                with socket.create_connection(address, _SILENCE_S) as connection:
                    self._steer(Rotctld(connection))
            except (OSError, RunError, ValueError) as error:
                self.position = None
                self._faults.note(_PART, f"rotctld at {address}: {cause_of(error)}")
                self._closing.wait(RETRY_S)

    def _steer(self, server: Rotctld) -> None:
        reach = server.reach()
        followed, course, aim = None, None, None
        while not self._closing.is_set():
            if order := self._order:
                if course is None or followed != order[:2]:
                    followed, course = order[:2], Course(*order[:2], reach)
                wanted = course.at(order[2])
                if aim is None or np.abs(np.subtract(wanted, aim)).max() >= _LEAST_MOVE_DEG:
                    server.command(f"P {wanted[0]:.2f} {wanted[1]:.2f}")
                    aim = wanted
            elif aim:
                server.command("K" if self._settings.park else "S")
                aim = None
            self.position = server.position()
            self._faults.clear(_PART)
            self._closing.wait(EVERY_S)
        if aim:
            server.command("K" if self._settings.park else "S")


class Rotctld:
    """The client's side of the protocol. A reply that does not fit it is a RunError."""

    def __init__(self, connection: socket.socket) -> None:
        self._connection, self._replies = connection, connection.makefile("rb")

    def command(self, line: str) -> None:
        if (reply := self._ask(line)) != "RPRT 0":
            raise RunError(f"it answered {excerpt(reply)} to {line[0]}")

    def position(self) -> tuple[float, float]:
        return self._number(self._ask("p")), self._number(self._line())

    def reach(self) -> Reach:
        """Its protocol's version, its model, four limits, and from version 1 more up to "done"."""
        version, _model = self._number(self._ask("\\dump_state")), self._line()
        reach = Reach._make(self._number(self._line()) for _ in Reach._fields)
        low, high, lowest, highest = reach
        if low > high or lowest > highest:
            raise RunError(
                f"its limits are out of order: azimuth {low:g} to {high:g}, "
                f"elevation {lowest:g} to {highest:g}"
            )
        for _ in range(_MAX_STATE_LINES if version else 0):
            if self._line() == "done":
                break
        return reach

    def _ask(self, line: str) -> str:
        self._connection.sendall(f"{line}\n".encode())
        return self._line()

    def _line(self) -> str:
        if not (line := self._replies.readline(_MAX_LINE_BYTES)):
            raise RunError("it has closed the connection")
        return line.decode(errors="replace").strip()

    @staticmethod
    def _number(reply: str) -> float:
        try:
            if abs(number := float(reply.rpartition("=")[2])) < 1e6:
                return number
        except ValueError:
            pass
        raise RunError(f"it answered {excerpt(reply)} in place of a number")
