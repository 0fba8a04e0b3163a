# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps the samples of each pass as SigMF, within a limit on the size of them all."""

from __future__ import annotations

import re
import shutil
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from ...errors import RunError
from ...files import writing
from ...recordings import RecordingWriter, create_recording
from ...recordings.sample_types import Samples
from ...units import format_utc
from ..faults import Faults, Worker
from ..feeds.feed import Stream
from ..settings import RecordSettings

_PART = "recording"
_MAX_WAITING_CHUNKS = 256  # some seconds, and at most a few hundred MB
_METADATA_BYTES = 200_000  # allowed for in each open recording, which writes it last
_SPARE_BYTES = 100 << 20  # of the disk, left for the store
_OURS = re.compile(r"\d{8}T\d{6}Z_[\w-]+\.sigmf-data")


class Recorder:
    """The oldest recordings make room. A pass that alone would pass the limit is cut short."""

    def __init__(self, settings: RecordSettings, folder: Path, faults: Faults) -> None:
        self._settings, self._folder, self._faults = settings, folder, faults
        self._worker = Worker(_PART, faults, _MAX_WAITING_CHUNKS)
        self._begun: set[str] = set()
        self._open: dict[str, RecordingWriter] = {}
        self._left_out: dict[str, int] = {}  # the stream's samples that each of those lacks
        self._room_bytes = 0  # that may be written before the folder must be measured again

    def path_for(self, satellite: str, unix_s: float) -> Path:
        moment = re.sub("[-:]", "", format_utc(unix_s, 0))
        name = re.sub(r"[^A-Za-z0-9-]+", "_", satellite)[:60]
        return self._folder / f"{moment}_{name}.sigmf-meta"

    def begin(self, satellite: str, path: Path, stream: Stream, simulated: bool) -> None:
        self._begun = self._begun | {satellite}
        title = f"{'a simulated' if simulated else 'a'} pass of {satellite}"
        job = partial(self._begin, satellite, path, stream.sample_rate, stream.center_hz, title)
        self._worker.submit(job, droppable=False)

    def end(self, satellite: str) -> None:
        if satellite in self._begun:
            self._begun = self._begun - {satellite}
            self._worker.submit(partial(self._end, satellite), droppable=False)

    def after_writing(self, job: Callable[[], None]) -> None:
        """Calls job() once the recordings that have been ended are whole."""
        self._worker.submit(job, droppable=False)

    def write(self, samples: Samples, unix_s: float, first_sample: int) -> None:
        """`first_sample` counts as a frame's `sample` does."""
        if self._begun:
            self._worker.submit(partial(self._write, samples.copy(), unix_s, first_sample))

    def annotate(self, frame: Mapping[str, Any]) -> None:
        if self._begun:
            self._worker.submit(partial(self._annotate, frame))

    def close(self) -> None:
        self._worker.close()

    def _begin(self, satellite: str, path: Path, rate: float, center_hz: float, title: str) -> None:
        self._room_bytes = 0
        self._make_room(_METADATA_BYTES)
        sample_format = self._settings.sample_format
        self._open[satellite] = create_recording(
            path, rate, sample_format, center_hz, overwrite=True, description=title
        )
        self._faults.clear(_PART)

    def _end(self, satellite: str) -> None:
        if writer := self._open.pop(satellite, None):
            writer.close()

    def _write(self, samples: Samples, unix_s: float, first_sample: int) -> None:
        for satellite, writer in list(self._open.items()):
            try:
                self._make_room(len(samples) * writer.sample_type.size_bytes)
                if writer.start_time is None:
                    writer.start_time = unix_s
                writer.set_time(unix_s - writer.start_time)
                self._left_out[satellite] = first_sample - writer.sample_count
                writer.write(samples)
            except RunError:
                self._end(satellite)
                raise

    def _annotate(self, frame: Mapping[str, Any]) -> None:
        for satellite, writer in self._open.items():
            if writer.sample_count and (sample := frame["sample"] - self._left_out[satellite]) >= 0:
                writer.annotate({**frame, "sample": sample})

    def _make_room(self, size_bytes: int) -> None:
        if self._room_bytes < size_bytes:
            with writing(self._folder):
                self._room_bytes = self._remove_oldest(size_bytes)
        self._room_bytes -= size_bytes

    def _remove_oldest(self, needed_bytes: int) -> int:
        """Until there is that much room. Returns the room. Files of other names are left alone."""
        self._folder.mkdir(exist_ok=True)
        kept = sorted(path for path in self._folder.iterdir() if _OURS.fullmatch(path.name))
        pairs = [
            [p for p in (data, data.with_suffix(".sigmf-meta")) if p.exists()] for data in kept
        ]
        sizes = [sum(path.stat().st_size for path in pair) for pair in pairs]
        by_limit = self._settings.max_bytes - sum(sizes) - _METADATA_BYTES * len(self._open)
        by_disk = shutil.disk_usage(self._folder).free - _SPARE_BYTES
        room_bytes = min(by_limit, by_disk)
        in_use = {writer.files[0] for writer in self._open.values()}
        for pair, size_bytes in zip(pairs, sizes, strict=True):
            if room_bytes < needed_bytes and pair[0] not in in_use:
                room_bytes += size_bytes
                for path in pair:
                    path.unlink()
        if room_bytes < needed_bytes:
            cause = (
                "record.max_size is reached" if by_limit < by_disk else "the disk is nearly full"
            )
            raise RunError(f"the rest of a pass is not recorded: {cause}")
        return min(room_bytes, _SPARE_BYTES)  # Other programs fill the disk too.
