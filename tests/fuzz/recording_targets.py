# SPDX-License-Identifier: GPL-3.0-or-later
"""Fuzz targets for recordings, and for the files of frames that an output appends to."""

import bz2
import contextlib
import gzip
import io
import itertools
import lzma
import math
import struct
import tarfile
import zlib
from pathlib import Path

import pmt
import zstandard
from gnuradio.lora_dts import core, recordings
from gnuradio.lora_dts.errors import InputError
from gnuradio.lora_dts.outputs.kiss import KISS
from gnuradio.lora_dts.outputs.loratap import pcap_format
from gnuradio.lora_dts.outputs.streams import RecordStream, check_appendable
from gnuradio.lora_dts.outputs.text import JSON_LINES
from target_files import Targets, samples, saved

SAMPLES = bytes(range(256)) * 4
_MAX_CHUNKS = 20  # A few compressed bytes can hold any number of samples.
_MAX_FILES = 4
_LOGS = (KISS, pcap_format(), JSON_LINES)
(_FRAME,) = core.Receiver(250e3).finish(core.transmit(b"\xc0\xdb", core.FrameFormat(), 250e3))
_FRAME["utc"] = "2026-03-01T18:30:05.250000Z"


def read_recording(path: Path | list[Path]) -> None:
    with recordings.open_recording(path) as recording:
        recording.describe()
        assert 0 < recording.sample_rate < math.inf
        assert math.isfinite(recording.center_hz or 0)
        assert 0 <= (recording.span_s or 0) < math.inf
        most = _MAX_CHUNKS if recording.sample_count is None else 1000
        count = sum(map(len, itertools.islice(recording.chunks(), most)))
        assert recording.sample_count in (count, None)


def wav(data: bytes, folder: Path) -> None:
    read_recording(saved(data, folder, "recording.wav"))


def sigmf(data: bytes, folder: Path) -> None:
    saved(SAMPLES, folder, "recording.sigmf-data")
    read_recording(saved(data, folder, "recording.sigmf-meta"))


def sigmf_archive(data: bytes, folder: Path) -> None:
    read_recording(saved(data, folder, "recording.sigmf"))


def sdriq(data: bytes, folder: Path) -> None:
    """The header's CRC is put in here, or next to no input would pass it."""
    header = data[:28].ljust(28, b"\0")
    read_recording(saved(header + struct.pack("<I", zlib.crc32(header)) + data[28:], folder, "a"))


def packed(data: bytes, folder: Path) -> None:
    """A compressed file or SatDump's ZIQ, which are told by their content."""
    read_recording(saved(data, folder, "recording_1000SPS.cs16"))


def file_meta(data: bytes, folder: Path) -> None:
    """As headers with the samples between them, and as a file of headers alone."""
    with contextlib.suppress(InputError):
        read_recording(saved(data, folder, "inline"))
    saved(data, folder, "detached.hdr")
    read_recording(saved(SAMPLES, folder, "detached"))


def file_names(data: bytes, folder: Path) -> None:
    """Lines that name the files of one recording."""
    names = data.replace(b"/", b"").replace(b"\0", b"").split(b"\n")[:_MAX_FILES]
    paths = [folder / f"x{name[:200].decode(errors='surrogateescape')}" for name in names]
    try:
        for path in paths:
            path.write_bytes(SAMPLES[:1022])
        read_recording(paths)
    finally:
        for path in paths:
            path.unlink(missing_ok=True)


def frame_log(data: bytes, folder: Path) -> None:
    """An output that appends to a file loses at most its torn end, and leaves it whole."""
    for form in _LOGS:
        path = saved(data, folder, "frames")
        try:
            kept = data[: len(data) - check_appendable(path, form).torn_bytes]
        except InputError:
            continue
        stream = RecordStream(path, form)
        stream.write(_FRAME)
        stream.close()
        assert path.read_bytes().startswith(kept)
        assert path.read_bytes().endswith(form.encode(_FRAME))
        with path.open("rb") as file:
            assert form.inspect(file) == (0, b"")


def _wav_seeds() -> list[bytes]:
    def chunk(name: bytes, body: bytes) -> bytes:
        return name + struct.pack("<I", len(body)) + body

    def header(tag: int, bits: int) -> bytes:
        return struct.pack("<HHIIHH", tag, 2, 250_000, 250_000 * bits // 4, bits // 4, bits)

    extensible = header(0xFFFE, 32) + struct.pack("<HHIH14x", 22, 32, 3, 3)
    auxi = chunk(b"auxi", struct.pack("<8H16xI28x", 2026, 3, 0, 1, 18, 30, 0, 0, 437_000_000))
    xml = '<?xml version="1.0"?><SDR-XML-Root><Definition RadioCenterFreq="437000000"/>'
    xml = chunk(b"auxi", (xml + "</SDR-XML-Root>").encode("utf-16-le"))
    data = chunk(b"data", SAMPLES[:64])
    sizes = chunk(b"ds64", struct.pack("<QQQI", 136, 64, 16, 0))
    return [
        chunk(b"RIFF", b"WAVE" + chunk(b"fmt ", header(1, 16)) + auxi + data),
        chunk(b"RIFF", b"WAVE" + chunk(b"fmt ", extensible) + xml + data),
        chunk(b"RF64", b"WAVE" + sizes + chunk(b"fmt ", header(1, 8)) + data),
    ]


def _archive_seed(meta: bytes) -> bytes:
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, body in (("a/a.sigmf-meta", meta), ("a/a.sigmf-data", SAMPLES)):
            member = tarfile.TarInfo(name)
            member.size = len(body)
            archive.addfile(member, io.BytesIO(body))
    return buffer.getvalue()[:5120]


def _packed_seeds() -> list[bytes]:
    body = SAMPLES[:64]
    return [
        *(pack(body) for pack in (gzip.compress, zstandard.compress, lzma.compress, bz2.compress)),
        gzip.compress(_wav_seeds()[0]),
        b"ZIQ_" + struct.pack("<?BQQ", False, 16, 1000, 2) + b"{}" + body,
        b"ZIQ_" + struct.pack("<?BQQ", True, 8, 1000, 0) + zstandard.compress(body),
    ]


def _file_meta_seed(body: bytes) -> bytes:
    """Two segments of eight cf32 samples, with a gap between them."""

    def header(whole_s: int) -> bytes:
        extra = pmt.serialize_str(pmt.to_pmt({"rx_freq": 437e6}))
        fields = pmt.to_pmt({"version": 0, "rx_rate": 1000.0, "size": 8, "type": 5, "cplx": True})
        for key, value in {
            "rx_time": pmt.make_tuple(pmt.from_uint64(whole_s), pmt.from_double(0.25)),
            "strt": pmt.from_uint64(149 + len(extra)),
            "bytes": pmt.from_uint64(64),
        }.items():
            fields = pmt.dict_add(fields, pmt.intern(key), value)
        return bytes(pmt.serialize_str(fields) + extra)

    return header(1772389805) + body + header(1772389807) + body


_META = samples("recordings/data/*.sigmf-meta")
_SDRIQ = [struct.pack("<IQQI4x", 1000, 436_703_000, 1772389805250, bits) for bits in (16, 24)]
_NAMES = [
    b"gqrx_20260301_183000_437000000_1000_fc.raw\ngqrx_20260301_183009_437000100_1000_fc.raw",
    b"2026-03-01_18-30-00-250_1000SPS_437000000Hz.cs16\n2026-03-01_18-30-02_1000SPS.cs16",
    b"norbi_436_703MHz_1_024Msps_9.cu8\nnorbi_436_703MHz_1_024Msps_10.cu8",
    b"RTL-20260301_183000-433_92MHz-1MSps.complex16s\ng001_433.9M_1000k.cs8",
    b"baseband_437000000Hz_18-30-00_01-03-2026_2Msps.cf32",
]

TARGETS: Targets = {
    "wav": (wav, _wav_seeds()),
    "sigmf": (sigmf, _META),
    "sigmf_archive": (sigmf_archive, [_archive_seed(meta) for meta in _META]),
    "sdriq": (sdriq, [header + SAMPLES[:64] for header in _SDRIQ]),
    "packed": (packed, _packed_seeds()),
    "file_meta": (file_meta, [_file_meta_seed(SAMPLES[:64]), _file_meta_seed(b"")]),
    "file_names": (file_names, _NAMES),
    "frame_log": (frame_log, [form.header + 2 * form.encode(_FRAME) for form in _LOGS]),
}
