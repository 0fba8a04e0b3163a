# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds out what kind of file holds a recording, and where in it the samples lie."""

import logging
import os
import re
import stat
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from . import file_meta, headers, sigmf_reader, wav
from .content import Content, Reader, unpacked_name
from .layout import Layout

_AUDIO = (
    "is audio, and LoRa can be received only from IQ samples. "
    "SatNOGS's .ogg, for one, is the sound of an FM receiver; record the baseband"
)
_ARCHIVE = "is an archive; unpack it first"
# What is not read, by its first bytes and by its suffix.
_REFUSED = (
    (rb"OggS\0|fLaC[\0\x80]|ID3[\x02-\x04]\0", ".ogg .oga .opus .mp3 .flac .m4a .aac", _AUDIO),
    (rb"PK\x03\x04.\0|7z\xbc\xaf\x27\x1c|Rar!\x1a\x07", ".zip .7z .rar", _ARCHIVE),
    (rb".{257}ustar[\0 ]", ".tar .tgz .coco", _ARCHIVE),
    (rb"ZIQ2", ".ziq2", "is SatDump's experimental ZIQ2; convert it there to cs16 or ZIQ"),
)
_HEAD_BYTES = 512
# What these suffixes promise at the start of the file.
_HEADERS = {".wav": "WAV", ".sdriq": "SDRangel", ".ziq": "ZIQ"}

_log = logging.getLogger(__name__)


@dataclass
class Container:
    name: str
    files: list[Path]  # the one with the samples first
    content: Content
    layout: Layout
    # Of what cannot be opened again: standard input or a pipe, left at its first sample.
    descriptor: int | None = None


def open_container(path: Path | None, known_raw: bool) -> Container:
    """None is standard input. `known_raw` says that the sample format is known from elsewhere."""
    name = "standard input" if path is None else str(path)
    try:
        container = Container(name, [], Content(name, None), Layout())
        if path is None or not _read_beside(_existing(path), container):
            _read_inside(container, known_raw)
        elif not container.files[0].is_file():
            container.descriptor = container.content.open_descriptor()
        return container
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None


def _existing(path: Path) -> Path:
    if not path.exists() and (meta := Path(f"{path}{sigmf_reader.META}")).exists():
        return meta
    if stat.S_ISDIR(path.stat().st_mode):
        raise InputError(f"{path} is a folder; name a recording in it")
    return path


def _read_beside(path: Path, container: Container) -> bool:
    """Sets the files and the content. Returns whether a second file gave the layout."""
    plain = unpacked_name(path)
    if plain.suffix.lower() in (sigmf_reader.META, sigmf_reader.DATA):
        meta = sigmf_reader.partner(plain, sigmf_reader.META)
        if meta.exists():
            container.content, container.layout = sigmf_reader.read_pair(meta)
            container.files = [Path(container.content.name), meta]
            return True
        if plain == meta:
            raise InputError(f"{path}: unpack the metadata; the samples can stay compressed")
        _log.warning("there is no %s; reading %s as raw samples", meta, path.name)

    if path.suffix == file_meta.DETACHED and path.with_suffix("").exists():
        path = plain = path.with_suffix("")
    container.files, container.content = [path], Content.of_file(path)
    header = Path(f"{plain}{file_meta.DETACHED}")
    if not (header.is_file() and path.is_file()):
        return False
    with Content.of_file(header).reader() as reader:
        if not file_meta.is_file_meta(reader.peek(file_meta.HEADER_BYTES)):
            return False
        container.layout = file_meta.read_file_meta(reader, str(header), inline=False)
    container.layout.size_bytes = None if container.content.compression else path.stat().st_size
    container.files.append(header)
    return True


def _read_inside(container: Container, known_raw: bool) -> None:
    content = container.content
    descriptor = content.open_descriptor()
    try:
        if os.isatty(descriptor):
            raise InputError(f"{content.name} is a terminal; pipe samples into it, or name a file")
        is_pipe = not stat.S_ISREG(os.fstat(descriptor).st_mode)
        with content.reader(descriptor) as reader:
            _sniff(reader, container, known_raw, is_pipe)
        if is_pipe or content.path is None:
            container.descriptor = os.dup(descriptor)
    finally:
        os.close(descriptor)


def _sniff(reader: Reader, container: Container, known_raw: bool, is_pipe: bool) -> None:
    """Goes by content, since files get renamed."""
    name, path = container.name, container.content.path
    suffix = unpacked_name(path).suffix.lower() if path else ""
    if suffix == sigmf_reader.ARCHIVE:
        if is_pipe:
            raise InputError(f"{name}: a SigMF archive must be a file, not a pipe")
        container.layout = sigmf_reader.read_archive(reader, name)
        return
    if is_pipe and known_raw and suffix not in _HEADERS:
        return  # What is read from a pipe cannot be put back.
    head = reader.peek(headers.SDRIQ_BYTES if is_pipe else _HEAD_BYTES)
    if not head:
        raise InputError(f"{name} is {'cut short' if reader.cut_short else 'empty'}")

    if reader.position == 0 and wav.is_wav(head):
        container.layout = wav.read_wav(reader, name)
    elif headers.is_sdriq(head):
        container.layout = headers.read_sdriq(reader, name)
    elif headers.is_ziq(head) and path:
        container.content, container.layout = headers.read_ziq(reader, container.content)
    elif file_meta.is_file_meta(head):
        container.layout = file_meta.read_file_meta(reader, name, inline=True)
    else:
        for signature, suffixes, reason in _REFUSED:
            if re.match(signature, head, re.DOTALL) or suffix in suffixes.split():
                raise InputError(f"{name} {reason}")
        if suffix in _HEADERS and (is_pipe or not known_raw):
            raise InputError(
                f"{name} has no {_HEADERS[suffix]} header, or a damaged one; "
                "to read it as raw samples, give --format and --rate"
            )
        container.layout.offset_bytes = reader.position
        if reader.size_bytes is not None:
            container.layout.size_bytes = reader.size_bytes - reader.position
