# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the samples in a WAV or RF64 file (EBU Tech 3306), whatever its lengths claim.

libsndfile is not used: it stops at a length that is too short, as in a file past 4 GiB or from a
recorder that was killed, and it does not say where the samples lie.
"""

import logging
import struct

from ..errors import InputError
from .auxi import read_auxi
from .content import Reader
from .layout import Layout
from .sample_types import SampleType

MAX_CHUNKS = 1000
MAX_HEADER_BYTES = 16 << 20

_MAX_AUXI_BYTES = 64 << 10
_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_COMPONENTS = {
    (_PCM, 8): "u8",
    (_PCM, 16): "i16",
    (_PCM, 24): "i24",
    (_PCM, 32): "i32",
    (_FLOAT, 32): "f32",
    (_FLOAT, 64): "f64",
}

_log = logging.getLogger(__name__)


def is_wav(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and head[8:12] == b"WAVE"


def read_wav(reader: Reader, name: str) -> Layout:
    """Leaves a pipe at its first sample."""
    order = ">" if reader.read(12).startswith(b"RIFX") else "<"
    layout = Layout("WAV")

    def take(size: int) -> bytes:
        if reader.position + size > MAX_HEADER_BYTES:
            raise InputError(f"{name}: no samples in the first {MAX_HEADER_BYTES >> 20} MiB")
        data = reader.read(size)
        if len(data) < size:
            raise InputError(f"{name} is cut short: it ends inside its WAV header")
        return data

    long_size = None
    for _ in range(MAX_CHUNKS):
        tag, size = struct.unpack(order + "4sI", take(8))
        if tag == b"data":
            break
        body = take(size + size % 2)
        if tag == b"fmt " and size >= 16:
            layout.sample_type, layout.sample_rate = _read_format(body, order, name)
        elif tag == b"ds64" and size >= 16:
            (long_size,) = struct.unpack_from("<Q", body, 8)
        elif tag == b"auxi":
            read_auxi(body[:_MAX_AUXI_BYTES], layout)
    else:
        raise InputError(f"{name}: no samples in the first {MAX_CHUNKS} WAV chunks")
    if layout.sample_type is None:
        raise InputError(f"{name}: the WAV header has no format chunk before the samples")

    layout.offset_bytes = reader.position
    if reader.size_bytes is not None:
        claimed = long_size if size == 0xFFFFFFFF and long_size is not None else size
        layout.size_bytes = claimed
        if not _read_last_chunks(reader, reader.size_bytes, order, layout, claimed):
            layout.size_bytes = reader.size_bytes - layout.offset_bytes
            _log.warning(
                "%s: the WAV header gives %d bytes of samples; reading the %d that are there",
                *(name, claimed, layout.size_bytes),
            )
    return layout


def _read_format(body: bytes, order: str, name: str) -> tuple[SampleType, float | None]:
    code, channels, rate, _, _, bits = struct.unpack_from(order + "HHIIHH", body)
    if code == _EXTENSIBLE and len(body) >= 28:
        (code,) = struct.unpack_from(order + "I", body, 24)
    if channels != 2:
        raise InputError(
            f"{name} has {channels} channel(s), and an IQ recording has 2; "
            "record the baseband, not the audio"
        )
    # Samples of 12 or 20 bits fill the top of a whole number of bytes.
    component = _COMPONENTS.get((code, -(-bits // 8) * 8))
    if component is None:
        raise InputError(
            f"{name} has WAV format {code} with {bits} bits; "
            "only PCM of 8 to 32 bits and floats of 32 or 64 can be read"
        )
    return SampleType(component, order == ">"), float(rate) or None


def _read_last_chunks(
    reader: Reader, file_bytes: int, order: str, layout: Layout, claimed_bytes: int
) -> bool:
    """Whether nothing but whole chunks follows the samples: the sign of a true length."""
    position = layout.offset_bytes + claimed_bytes
    for _ in range(MAX_CHUNKS):
        if position >= file_bytes - position % 2:
            return position <= file_bytes
        reader.skip_to(position + position % 2)
        header = reader.read(8)
        if len(header) < 8 or not all(32 <= byte < 127 for byte in header[:4]):
            return False
        tag, size = struct.unpack(order + "4sI", header)
        position = reader.position + size
        if tag == b"auxi":
            read_auxi(reader.read(min(size, _MAX_AUXI_BYTES)), layout)
    return False
