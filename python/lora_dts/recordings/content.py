# SPDX-License-Identifier: GPL-3.0-or-later
"""The bytes of a file, a compressed file or a pipe, read from the start and only forward."""

import io
import logging
import os
import re
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError

COMPRESSED_SUFFIXES = (".gz", ".zst", ".zstd", ".xz", ".bz2")
BLOCK_BYTES = 1 << 20

_SIGNATURES = {
    "gzip": rb"\x1f\x8b\x08[\x00-\x1f]",
    "zstd": rb"\x28\xb5\x2f\xfd|\x50\x2a\x4d\x18\x04\0\0\0",  # pzstd starts with a skippable frame
    "xz": rb"\xfd7zXZ\x00",
    "bzip2": rb"BZh[1-9]1AY&SY",
}
# Zstandard can expand 32,768 times, and gives all that its input holds at once.
_ZSTD_INPUT_BYTES = 2048

_log = logging.getLogger(__name__)


class Reader:
    """Reads forward, can look ahead, and takes no more from a pipe than it was asked for."""

    def __init__(self, file: io.RawIOBase | io.BufferedIOBase, size_bytes: int | None) -> None:
        self.size_bytes = size_bytes  # known only for a plain file
        self.position = 0
        self.cut_short = False  # compressed data ended in the middle
        self._file = file
        # With `read`, a decompressor would drop what it has when it meets a cut.
        self._read_some = getattr(file, "read1", file.read)
        self._ahead = b""

    def peek(self, size: int) -> bytes:
        pieces = [self._ahead]
        missing = size - len(self._ahead)
        try:
            while missing > 0 and (more := self._read_some(min(missing, BLOCK_BYTES))):
                pieces.append(more)
                missing -= len(more)
        except EOFError:
            self.cut_short = True
        self._ahead = b"".join(pieces)
        return self._ahead[:size]

    def read(self, size: int) -> bytes:
        """Fewer bytes only at the end."""
        data = self.peek(size)
        self._ahead = self._ahead[len(data) :]
        self.position += len(data)
        return data

    def skip_to(self, position: int) -> None:
        """Stops at the end, if that comes first."""
        if self.size_bytes is not None:
            self._ahead = b""
            self.position = self._file.seek(min(position, self.size_bytes))
        while self.position < position and self.read(min(position - self.position, BLOCK_BYTES)):
            pass

    def skip_to_end(self) -> int:
        self.skip_to(1 << 63)
        return self.position


@dataclass(frozen=True)
class Content:
    """Where bytes are kept. A file can be read any number of times, and a pipe once."""

    name: str
    path: Path | None  # None for standard input
    compression: str | None = None
    compressed_from: int = 0  # the length of a header that lies ahead of the compressed data
    open_ended: bool = False  # its writer never marks the end of the compressed data

    @classmethod
    def of_file(cls, path: Path) -> "Content":
        """Tells compression by the first bytes, since files get renamed."""
        compression = None
        if path.is_file():
            with path.open("rb") as file:
                head = file.read(16)
            compression = next((k for k, sign in _SIGNATURES.items() if re.match(sign, head)), None)
        if compression is None and path.suffix.lower() in COMPRESSED_SUFFIXES:
            raise InputError(
                f"{path} is named as a compressed file, but is not one; "
                f"if it has been unpacked, take {path.suffix} off its name"
            )
        return cls(str(path), path, compression)

    def open_descriptor(self) -> int:
        return os.dup(0) if self.path is None else os.open(self.path, os.O_RDONLY)

    @contextmanager
    def reader(self, descriptor: int | None = None) -> Iterator[Reader]:
        """Reads from `descriptor` if it is given, and leaves that open."""
        own = descriptor is None
        with io.FileIO(self.open_descriptor() if descriptor is None else descriptor, "r", own) as f:
            if self.compression is None:
                status = os.fstat(f.fileno())
                reader = Reader(f, status.st_size if stat.S_ISREG(status.st_mode) else None)
                reader.position = 0 if reader.size_bytes is None else f.tell()
                yield reader
                return
            f.seek(self.compressed_from)
            unpacked, damage = _unpack(io.BufferedReader(f), self.compression)
            try:
                yield (reader := Reader(unpacked, None))
            except damage as error:
                if getattr(error, "errno", None):
                    raise
                raise InputError(f"{self.name} is damaged: {self.compression}: {error}") from None
            if reader.cut_short and not self.open_ended:
                _log.warning("%s is cut short; reading the samples that are there", self.name)


def unpacked_name(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in COMPRESSED_SUFFIXES else path


def _unpack(
    file: BinaryIO, compression: str
) -> tuple[io.BufferedIOBase, tuple[type[Exception], ...]]:
    """The unpacked bytes, and what reading them raises where they are damaged."""
    if compression == "gzip":
        import gzip

        return gzip.GzipFile(fileobj=file), (OSError, zlib.error)
    if compression == "bzip2":
        import bz2

        return bz2.BZ2File(file), (OSError,)
    if compression == "xz":
        import lzma

        return lzma.LZMAFile(file), (lzma.LZMAError,)
    import zstandard

    return _ZstdFile(file), (zstandard.ZstdError,)


class _ZstdFile(io.BufferedIOBase):
    """Raises EOFError at a cut, as the other three do. The library's own reader ends silently."""

    def __init__(self, file: BinaryIO) -> None:
        self._blocks = self._unpack(file)
        self._block = io.BytesIO()

    def read1(self, size: int = -1) -> bytes:
        while not (data := self._block.read(size)):
            if (block := next(self._blocks, None)) is None:
                break
            self._block = io.BytesIO(block)
        return data

    @staticmethod
    def _unpack(file: BinaryIO) -> Iterator[bytes]:
        import zstandard

        context = zstandard.ZstdDecompressor(max_window_size=1 << 31)  # for zstd --long
        frame, packed = None, b""
        while packed := packed or file.read(_ZSTD_INPUT_BYTES):
            frame = frame or context.decompressobj()
            yield frame.decompress(packed)
            frame, packed = (None, frame.unused_data) if frame.eof else (frame, b"")
        if frame:
            raise EOFError
