# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a store, also while a station writes to it. All but `every_frame` take an index's time."""

from __future__ import annotations

import json
import math
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ...errors import RunError
from ...textfile import FilePath
from ...units import format_utc
from .store import FILE_NAME, PassRow, has_tables

Json = dict[str, Any]

_LAST_ID = 2**63 - 1
_SKY_EVERY = 3  # of the points of a track
_EXPORT_ROWS = 10_000  # at a time, since a long read would let the writer's log grow


def describe_pass(row: PassRow, pass_id: int | None, tuned: bool, frames: int) -> Json:
    return {
        "id": pass_id,
        "satellite": row.satellite,
        "norad": row.norad,
        "freq_hz": row.freq_hz,
        "rise_utc": format_utc(row.rise_unix_s, 0),
        "peak_utc": format_utc(row.peak_unix_s, 0),
        "set_utc": format_utc(row.set_unix_s, 0),
        "max_elevation_deg": round(row.max_elevation_deg, 1),
        "simulated": bool(row.simulated),
        "tuned": bool(tuned),
        "frames": frames,
        "sky": [point[1:3] for point in row.track[::_SKY_EVERY]],
    }


class Queries:
    """Safe from any thread. A store that does not exist yet is empty."""

    def __init__(self, folder: FilePath) -> None:
        self.path = Path(folder).absolute() / FILE_NAME

    def frames(
        self,
        limit: int,
        before: int | None = None,
        satellite: str | None = None,
        pass_id: int | None = None,
    ) -> list[Json]:
        """The newest first, with ids under `before`. Each has its `id` and `pass_id`."""
        terms = {"id < ?": _id(before), "satellite = ?": satellite}
        if pass_id is not None:  # The + keeps the planner off the index that selects less.
            terms = {
                "id < ?": _id(before),
                "+satellite = ?": satellite,
                "pass_id = ?": _id(pass_id),
            }
        given = {term: value for term, value in terms.items() if value is not None}
        query = f"SELECT id, pass_id, frame FROM frames WHERE {' AND '.join(given)}"
        return list(
            map(_frame, self._rows(f"{query} ORDER BY id DESC LIMIT ?", *given.values(), limit))
        )

    def every_frame(
        self, satellite: str | None = None, since_s: float = -math.inf, until_s: float = math.inf
    ) -> Iterator[Json]:
        """In the order of their arrival."""
        last = 0
        while rows := self._rows(
            "SELECT id, pass_id, frame FROM frames "
            "WHERE id > ? AND unix_s >= ? AND unix_s < ? AND satellite = coalesce(?, satellite) "
            "ORDER BY id LIMIT ?",
            *(last, since_s, until_s, satellite, _EXPORT_ROWS),
        ):
            yield from map(_frame, rows)
            last = rows[-1][0]

    def past_passes(self, limit: int, before: int | None = None) -> list[Json]:
        """Those that have begun, the newest first."""
        return [described for described, _ in self._passes("id < ?", _id(before), limit)]

    def pass_track(self, pass_id: int) -> tuple[Json, list[Json]] | None:
        """A pass, and its course as it was predicted when it began."""
        for described, row in self._passes("id = ?", _id(pass_id), 1):
            keys = ("azimuth_deg", "elevation_deg", "doppler_hz")
            return described, [
                {"utc": format_utc(unix_s), **dict(zip(keys, rest, strict=True))}
                for unix_s, *rest in row.track
            ]
        return None

    def telemetry(self, satellite: str, since_unix_s: float | None, limit: int) -> list[Json]:
        """`utc` and `telemetry`, oldest first. Of more than `limit`, a sample even over time."""
        since_s = -math.inf if since_unix_s is None else since_unix_s
        later = "FROM frames WHERE has_telemetry AND satellite = ? AND unix_s >= ? ORDER BY unix_s"
        found = self._rows(f"SELECT id, unix_s {later} LIMIT ?", satellite, since_s, limit + 1)
        if len(found) > limit:
            ((last_s,),) = self._rows(f"SELECT unix_s {later} DESC LIMIT 1", satellite, since_s)
            step_s = (last_s - found[0][1]) / max(1, limit - 1)
            with self._connection() as database:
                assert database
                found = [
                    database.execute(f"SELECT id {later} LIMIT 1", (satellite, unix_s)).fetchone()
                    for unix_s in (last_s - step_s * index for index in range(limit))
                ]
        rows = self._rows(
            "SELECT frame FROM frames WHERE id IN (SELECT value FROM json_each(?)) ORDER BY unix_s",
            json.dumps([row[0] for row in found]),
        )
        frames = (json.loads(text) for (text,) in rows)
        return [{"utc": frame["utc"], "telemetry": frame["telemetry"]} for frame in frames]

    def totals(self) -> list[Json]:
        return [
            {
                "satellite": satellite,
                "frames": frames,
                "bad_frames": bad_frames,
                "last_utc": None if last_s is None else format_utc(last_s),
            }
            for satellite, frames, bad_frames, last_s in self._rows("SELECT * FROM totals")
        ]

    def _passes(self, term: str, value: int, limit: int) -> Iterator[tuple[Json, PassRow]]:
        columns = f"id, tuned, frames, {', '.join(PassRow._fields)}"
        query = f"SELECT {columns} FROM passes WHERE {term} ORDER BY id DESC LIMIT ?"
        for pass_id, tuned, frames, *fields, track in self._rows(query, value, limit):
            row = PassRow._make([*fields, json.loads(track)])
            yield describe_pass(row, pass_id, tuned, frames), row

    def _rows(self, query: str, *values: object) -> Sequence[Any]:
        with self._connection() as database:
            return database.execute(query, values).fetchall() if database else []

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection | None]:
        if not self.path.exists():
            yield None
            return
        try:
            with closing(sqlite3.connect(f"{self.path.as_uri()}?mode=ro", uri=True)) as database:
                yield database if has_tables(database, self.path) else None
        except sqlite3.Error as error:
            raise RunError(f"cannot read {self.path}: {error}") from None


def _id(value: int | None) -> int:
    return _LAST_ID if value is None else max(0, min(value, _LAST_ID))


def _frame(row: Sequence[Any]) -> Json:
    return {"id": row[0], "pass_id": row[1], **json.loads(row[2])}
