# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the samples of a SigMF 1.x recording: a pair of files, or an archive, read in place.

The sigmf library is not used here: it maps and hashes the whole dataset, and refuses one that is
cut short. The tests hold this module to it.
"""

import itertools
import logging
import re
from pathlib import Path
from typing import Any

from .. import textfile
from ..errors import InputError
from ..units import parse_utc
from .content import COMPRESSED_SUFFIXES, Content, Reader
from .layout import GAIN_OF_24_BITS_IN_32, Capture, Layout
from .sample_types import parse_sample_type

META, DATA, ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"
MAX_METADATA_BYTES = 32 << 20
MAX_ARCHIVE_MEMBERS = 1000
_OVER_THE_LIMIT = MAX_METADATA_BYTES + 1

_log = logging.getLogger(__name__)


def partner(path: Path, suffix: str) -> Path:
    """The other file of a pair, in the same letter case."""
    return path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)


def read_pair(meta_path: Path) -> tuple[Content, Layout]:
    name = str(meta_path)
    document = textfile.load_json(meta_path, MAX_METADATA_BYTES)
    header = _global(document, name)
    dataset = _dataset_name(header, name)
    wanted = meta_path.with_name(dataset) if dataset else partner(meta_path, DATA)
    names = (Path(f"{wanted}{suffix}") for suffix in ("", *COMPRESSED_SUFFIXES))
    data_path = next((path for path in names if path.exists()), None)
    if data_path is None:
        why = "is metadata only" if header.get("core:metadata_only") else "needs its samples"
        raise InputError(f"{name} {why}: there is no {textfile.printable(str(wanted))}")
    content = Content.of_file(data_path)
    plain = data_path.is_file() and not content.compression
    return content, _layout(document, name, 0, data_path.stat().st_size if plain else None)


def read_archive(reader: Reader, name: str) -> Layout:
    import tarfile

    members: dict[Path, tarfile.TarInfo] = {}
    metas: dict[Path, bytes] = {}
    not_tar = InputError(f"{name} is not a SigMF archive (a tar file), or is cut short")
    try:
        archive = tarfile.TarFile(fileobj=_Seekable(reader))  # type: ignore[arg-type]
        for member in itertools.islice(archive, MAX_ARCHIVE_MEMBERS):
            path = Path(member.name)
            if member.isfile() and not path.name.startswith("._"):  # macOS adds a ._ twin.
                members[path] = member
                if path.suffix.lower() == META:
                    metas[path] = b"" if metas else reader.read(min(member.size, _OVER_THE_LIMIT))
    except tarfile.ReadError:
        if not members:  # If it is only cut short, what comes before the cut may be enough.
            raise not_tar from None
    except (tarfile.TarError, ValueError, OverflowError):
        raise not_tar from None
    if not metas:
        raise InputError(f"{name} holds no {META} file; it may be cut short")
    if len(metas) > 1:
        raise InputError(f"{name} holds {len(metas)} recordings; unpack it with tar -xf")
    ((meta_path, text),) = metas.items()
    if len(text) > MAX_METADATA_BYTES:
        raise InputError(
            f"{name}: the metadata is over the limit of {MAX_METADATA_BYTES >> 20} MiB"
        )
    if len(text) < members[meta_path].size:
        raise not_tar

    document = textfile.parse_json(text.decode("utf-8-sig", errors="replace"), name)
    dataset = _dataset_name(_global(document, name), name)
    wanted = meta_path.with_name(dataset) if dataset else partner(meta_path, DATA)
    data = members.get(wanted)
    if data is None:
        raise InputError(f"{name} holds no samples: {textfile.excerpt(wanted.name)} is missing")
    if data.issparse():
        raise InputError(f"{name} holds its samples as a sparse file; unpack it with tar -xf")
    size_bytes = min(data.size, reader.skip_to_end() - data.offset_data)
    if size_bytes < data.size:
        _log.warning("%s is cut short: it has %d of %d bytes", name, size_bytes, data.size)
    return _layout(document, name, data.offset_data, size_bytes)


class _Seekable:
    """What tarfile needs to list an archive, for which it seeks only forward."""

    def __init__(self, reader: Reader) -> None:
        self.read, self.seek = reader.read, reader.skip_to
        self.tell = lambda: reader.position


def _global(document: Any, name: str) -> dict[str, Any]:
    header = document.get("global") if isinstance(document, dict) else None
    if not isinstance(header, dict):
        raise InputError(f"{name} is not SigMF metadata: it has no 'global' object")
    return header


def _dataset_name(header: dict[str, Any], name: str) -> str | None:
    dataset = header.get("core:dataset")
    if dataset is None or (isinstance(dataset, str) and re.fullmatch(r"(?!\.*$)[^/\0]+", dataset)):
        return dataset
    raise InputError(
        f"{name}: core:dataset must be a file name with no folder, not {textfile.excerpt(dataset)}"
    )


def _layout(document: Any, name: str, offset_bytes: int, size_bytes: int | None) -> Layout:
    header = _global(document, name)
    if _index(header, "core:num_channels", name) not in (None, 1):
        raise InputError(f"{name} has {header['core:num_channels']} channels; only 1 can be read")
    extensions = header.get("core:extensions")
    for extension in extensions if isinstance(extensions, list) else []:
        if isinstance(extension, dict) and extension.get("optional") is False:
            needed = textfile.excerpt(extension.get("name"))
            _log.warning("%s needs the SigMF extension %s; reading it without", name, needed)

    layout = Layout("SigMF", offset_bytes=offset_bytes, sample_clock=True)
    if (datatype := header.get("core:datatype")) is not None:
        layout.sample_type = parse_sample_type(str(datatype), f"{name}: core:datatype")
    layout.sample_rate = _number(header, "core:sample_rate", name, 0, 1e12) or None
    if size_bytes is not None:
        layout.size_bytes = max(0, size_bytes - (_index(header, "core:trailing_bytes", name) or 0))

    entries = document.get("captures") or [{}]
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(f"{name}: 'captures' must be a list of objects")
    _follow_sdrangel(header, entries, name, layout)
    captures = [_capture(entry, name) for entry in entries]
    captures.sort(key=lambda capture: capture.sample_start)
    # Indices count from core:offset, though some programs count them from the file's start.
    first_index = _index(header, "core:offset", name) or 0
    if captures[0].sample_start >= first_index:
        for capture in captures:
            capture.sample_start -= first_index
    if captures[0].sample_start > 0:
        captures.insert(0, Capture(center_hz=captures[0].center_hz))
    layout.captures = captures
    return layout


def _follow_sdrangel(
    header: dict[str, Any], entries: list[dict[str, Any]], name: str, layout: Layout
) -> None:
    """Its 32-bit samples hold 24 bits, whatever rx_bits is: sdrbase/dsp/sigmffilerecord.cpp."""
    if "sdrangel:rx_bits" in header and layout.sample_type and layout.sample_type[0] == "i32":
        layout.gain = GAIN_OF_24_BITS_IN_32
    rates = {_number(entry, "sdrangel:sample_rate", name, 0, 1e12) or 0 for entry in entries} - {0}
    if len(rates) > 1:
        raise InputError(f"{name}: its captures have different values of sdrangel:sample_rate")
    layout.sample_rate = rates.pop() if rates else layout.sample_rate


def _capture(entry: dict[str, Any], name: str) -> Capture:
    start_time = None
    if (stamp := entry.get("core:datetime")) not in (None, ""):
        try:
            start_time = parse_utc(stamp if re.match(r"\s*\d{4}", stamp) else "")
        except (InputError, TypeError):
            _log.warning(
                "%s: ignoring core:datetime %s, which is not ISO 8601; --start gives the time",
                *(name, textfile.excerpt(stamp)),
            )
    return Capture(
        sample_start=_index(entry, "core:sample_start", name) or 0,
        header_bytes=_index(entry, "core:header_bytes", name) or 0,
        center_hz=_number(entry, "core:frequency", name, -1e12, 1e12),
        start_time=start_time,
        global_index=_index(entry, "core:global_index", name),
    )


def _number(entry: dict[str, Any], key: str, name: str, low: float, high: float) -> float | None:
    value = entry.get(key)
    if value is None:
        return None
    try:
        if not isinstance(value, bool) and low <= float(value) <= high:
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(
        f"{name}: {key} must be a number from {low:g} to {high:g}, not {textfile.excerpt(value)}"
    )


def _index(entry: dict[str, Any], key: str, name: str) -> int | None:
    value = _number(entry, key, name, 0, 2**63)
    if value is None:
        return None
    if not value.is_integer():
        raise InputError(f"{name}: {key} must be a whole number, not {value}")
    # A count of samples since 1970 is too long for a float.
    return int(entry[key] if isinstance(entry[key], int) else value)
