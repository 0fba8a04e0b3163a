# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF metadata for a recording under way, and the tar framing of an archive."""

import json
import math
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..files import write_all
from ..units import format_utc
from .sample_types import SampleType

EXTENSION = {"name": "lora_dts", "version": "1.0.0", "optional": True}
# The keys of a frame that version 1 of the extension keeps, each as lora_dts:<key>.
FRAME_KEYS = (
    *("payload", "crc", "time_s", "utc", "sf", "bw_hz", "cr", "ldro", "sync_word", "preamble"),
    *("invert_iq", "snr_db", "level_dbfs", "freq_offset_hz", "freq_rate_hz_s", "clock_ppm"),
    "satellite",
)
TAR_BLOCK_BYTES = 512

_RESERVE_BYTES = 64 << 10
_CAPTURE_BYTES = 256


class Metadata:
    """Collects captures and annotations.

    Annotations wait in a nameless file beside the recording. That keeps memory flat, and the room
    that it gives back at the end takes the finished metadata even when the disk has filled.
    """

    def __init__(
        self, folder: Path, sample_type: SampleType, sample_rate: float, description: str | None
    ) -> None:
        import tempfile

        self._sample_rate = sample_rate
        self._global = {
            "core:datatype": sample_type.sigmf_name,
            "core:sample_rate": sample_rate,
            "core:version": "1.2.0",
            "core:recorder": "gr-lora_dts",
            "core:extensions": [EXTENSION],
        } | ({"core:description": description} if description else {})
        self._gaps = {0: 0.0}  # the seconds from the first sample, at each capture's first sample
        self._spool = tempfile.TemporaryFile(dir=folder, buffering=0)  # noqa: SIM115
        self._reserve(_RESERVE_BYTES)

    def _reserve(self, size_bytes: int) -> None:
        write_all(self._spool.fileno(), b" " * size_bytes + b"\n")

    def set_time(self, sample: int, time_s: float) -> None:
        """A step back, as for a fast crystal, is left out: two samples would share one time."""
        last = next(reversed(self._gaps))
        if (time_s - self._gaps[last]) * self._sample_rate - (sample - last) >= 0.5:
            self._gaps[sample] = time_s
            self._reserve(_CAPTURE_BYTES)

    def annotate(self, frame: Mapping[str, Any], center_hz: float | None) -> None:
        start = max(0, frame["sample"])
        entry = {
            "core:sample_start": start,
            "core:sample_count": max(0, frame["sample"] + frame["sample_count"] - start),
            "core:label": f"LoRa SF{frame['sf']}" if "sf" in frame else "LoRa",
        }
        if "bw_hz" in frame:
            middle_hz = (
                (center_hz or 0) + frame.get("offset_hz", 0) + frame.get("freq_offset_hz", 0)
            )
            entry["core:freq_lower_edge"] = round(middle_hz - frame["bw_hz"] / 2, 1)
            entry["core:freq_upper_edge"] = round(middle_hz + frame["bw_hz"] / 2, 1)
        entry |= {f"lora_dts:{key}": frame[key] for key in FRAME_KEYS if key in frame}
        entry = {k: v for k, v in entry.items() if not isinstance(v, float) or math.isfinite(v)}
        write_all(self._spool.fileno(), json.dumps(entry).encode() + b",   \n")

    def take_annotations(self, sample_count: int) -> list[str]:
        """The annotations as JSON, in order and cut to the samples written. Frees the spool."""
        found = []
        self._spool.seek(0)
        with self._spool, open(self._spool.fileno(), "rb", closefd=False) as lines:
            for line in lines:
                if line.endswith(b"},   \n"):  # not reserved room, nor torn by a full disk
                    entry = json.loads(line.rstrip(b", \n"))
                    room = sample_count - entry["core:sample_start"]
                    entry["core:sample_count"] = min(entry["core:sample_count"], room)
                    if room > 0:
                        found.append((entry["core:sample_start"], json.dumps(entry)))
        return [text for _, text in sorted(found)]

    def render(
        self,
        center_hz: float | None,
        start_time: float | None,
        sample_count: int,
        annotations: list[str],
    ) -> bytes:
        captures = []
        for sample, time_s in self._gaps.items():
            if sample and sample >= sample_count:
                break
            capture: dict[str, Any] = {"core:sample_start": sample}
            if len(self._gaps) > 1:
                capture["core:global_index"] = max(0, round(time_s * self._sample_rate))
            if center_hz is not None:
                capture["core:frequency"] = center_hz
            if start_time is not None:
                capture["core:datetime"] = format_utc(start_time + time_s, 6)
            captures.append(json.dumps(capture))
        header = json.dumps(self._global, indent=2).replace("\n", "\n  ")
        return (
            f'{{\n  "global": {header},\n  "captures": {_array(captures)},\n'
            f'  "annotations": {_array(annotations)}\n}}\n'
        ).encode()


def _array(items: list[str]) -> str:
    return "[\n    " + ",\n    ".join(items) + "\n  ]" if items else "[]"


def tar_header(archive: Path, suffix: str, size_bytes: int) -> bytes:
    """A POSIX.1-2001 member header whose length does not depend on `size_bytes`."""
    import tarfile

    member = tarfile.TarInfo(f"{archive.stem}/{archive.stem}{suffix}")
    member.size, member.mtime = size_bytes, int(time.time())
    member.pax_headers = {"size": f"{size_bytes:020d}"}
    return member.tobuf(tarfile.PAX_FORMAT)
