# SPDX-License-Identifier: GPL-3.0-or-later
"""The store's format, and its one writer."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InputError, RunError

FILE_NAME = "station.sqlite"
FORMAT_VERSION = 1

_APPLICATION_ID = 0x4C445453  # "LDTS"
_SCHEMA = f"""
BEGIN;
CREATE TABLE passes (
    id INTEGER PRIMARY KEY,
    satellite TEXT NOT NULL,
    norad INTEGER,
    freq_hz REAL NOT NULL,
    rise_unix_s REAL NOT NULL,
    peak_unix_s REAL NOT NULL,
    set_unix_s REAL NOT NULL,
    max_elevation_deg REAL NOT NULL,
    simulated INTEGER NOT NULL,
    track TEXT NOT NULL,  -- JSON: rows of Unix seconds, azimuth, elevation and Doppler
    tuned INTEGER NOT NULL DEFAULT 0,
    frames INTEGER NOT NULL DEFAULT 0  -- good ones
);
CREATE INDEX passes_by_satellite ON passes (satellite, set_unix_s);
CREATE TABLE frames (
    id INTEGER PRIMARY KEY,
    unix_s REAL NOT NULL,
    satellite TEXT NOT NULL,
    pass_id INTEGER REFERENCES passes,
    good INTEGER NOT NULL,
    has_telemetry INTEGER NOT NULL,
    frame TEXT NOT NULL  -- JSON, with every key
);
CREATE INDEX frames_by_satellite ON frames (satellite);
CREATE INDEX frames_by_pass ON frames (pass_id);
CREATE INDEX telemetry_by_time ON frames (satellite, unix_s) WHERE has_telemetry;
CREATE TABLE totals (
    satellite TEXT PRIMARY KEY,
    frames INTEGER NOT NULL,
    bad_frames INTEGER NOT NULL,
    last_unix_s REAL
);
CREATE TRIGGER count_frame AFTER INSERT ON frames BEGIN
    INSERT INTO totals
    VALUES (new.satellite, new.good, NOT new.good, iif(new.good, new.unix_s, NULL))
    ON CONFLICT (satellite) DO UPDATE SET
        frames = frames + new.good,
        bad_frames = bad_frames + NOT new.good,
        last_unix_s = iif(new.good, new.unix_s, last_unix_s);
    UPDATE passes SET frames = frames + new.good WHERE id = new.pass_id;
END;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""
_MAX_LOG_BYTES = 16 << 20  # The write-ahead log is cut back to this, once no reader needs it.


class PassRow(NamedTuple):
    satellite: str
    norad: int | None
    freq_hz: float
    rise_unix_s: float
    peak_unix_s: float
    set_unix_s: float
    max_elevation_deg: float
    simulated: bool
    track: list[list[float]]


class FrameRow(NamedTuple):
    unix_s: float
    pass_id: int | None
    frame: Mapping[str, Any]


def has_tables(database: sqlite3.Connection, path: Path) -> bool:
    """False for a new file. Refuses one of another program, or of a later release."""
    try:
        owner, version, tables = database.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_application_id, pragma_user_version"
        ).fetchone()
    except sqlite3.DatabaseError as error:
        if isinstance(error, sqlite3.OperationalError):
            raise
        raise InputError(f"{path} is not a station's store: {error}") from None
    if tables and owner != _APPLICATION_ID:
        raise InputError(f"{path} is not a station's store, but another program's database")
    if tables and version != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}; this release reads {FORMAT_VERSION}"
        )
    return bool(tables)


class Store:
    """What a call has written is on the disk when it returns. Threads must take turns.

    A call that fails raises RunError and changes nothing, and the next one tries afresh.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        self._database: sqlite3.Connection | None = None

    def open(self) -> None:
        with self._transaction():
            pass

    def close(self) -> None:
        if database := self._database:
            self._database = None
            database.close()

    def add_pass(self, row: PassRow) -> int:
        """Returns its id. A pass that is stored already, as before a restart, keeps its own."""
        with self._transaction() as database:
            known = database.execute(
                "SELECT id FROM passes "
                "WHERE satellite = ? AND set_unix_s > ? AND rise_unix_s < ? AND simulated = ?",
                (row.satellite, row.rise_unix_s, row.set_unix_s, row.simulated),
            ).fetchone()
            if known:
                return int(known[0])
            added = database.execute(
                f"INSERT INTO passes ({', '.join(row._fields)}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                (*row[:-1], json.dumps(row.track)),
            )
            return added.lastrowid or 0

    def mark_tuned(self, pass_id: int) -> None:
        with self._transaction() as database:
            database.execute("UPDATE passes SET tuned = 1 WHERE id = ?", (pass_id,))

    def add_frames(self, rows: Iterable[FrameRow]) -> None:
        with self._transaction() as database:
            database.executemany(
                "INSERT INTO frames VALUES (NULL, ?, ?, ?, ?, ?, ?)",
                (
                    (
                        *(unix_s, frame["satellite"], pass_id),
                        *(frame["crc"] != "bad", bool(frame.get("telemetry"))),
                        json.dumps(frame, separators=(",", ":")),
                    )
                    for unix_s, pass_id, frame in rows
                ),
            )

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            database = self._database or self._connect()
            with database:
                yield database
        except sqlite3.Error as error:
            self.close()
            raise RunError(f"cannot write {self.path}: {error}") from None

    def _connect(self) -> sqlite3.Connection:
        database = self._database = sqlite3.connect(self.path, check_same_thread=False)
        try:
            is_new = not has_tables(database, self.path)
        except InputError:
            self.close()
            raise
        # With a write-ahead log, no reader waits for the writer, nor it for them.
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("PRAGMA synchronous = FULL")
        database.execute(f"PRAGMA journal_size_limit = {_MAX_LOG_BYTES}")
        if is_new:
            database.executescript(_SCHEMA)
        return database
