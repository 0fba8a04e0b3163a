# SPDX-License-Identifier: GPL-3.0-or-later
"""The project's own parsers as fuzz targets: any bytes give a result or an InputError.

A target takes the bytes and a scratch folder. It also uses what was parsed, since a value that
slips through a parser fails only later.
"""

import contextlib
import io
import itertools
import math
import struct
import tarfile
from pathlib import Path

import numpy as np
from gnuradio.lora_dts import core, orbits, recordings, satellites, units
from gnuradio.lora_dts.errors import InputError
from gnuradio.lora_dts.outputs.addresses import parse_address
from gnuradio.lora_dts.outputs.semtech import parse_gateway_id
from gnuradio.lora_dts.radios.select import parse_device
from gnuradio.lora_dts.recordings.names import read_name
from gnuradio.lora_dts.station.station_file import read_station_file

TESTS = Path(__file__).resolve().parents[1]
SAMPLES = bytes(range(256)) * 4


def saved(data, folder, name):
    path = folder / name
    path.write_bytes(data)
    return path


def elements(data, folder):
    path = saved(data, folder, "elements.txt")
    for choice in ({}, {"norad": 25544}, {"name": "norbi"}):
        with contextlib.suppress(InputError):
            found = orbits.read_elements(path, near_unix_s=1.7e9, **choice)
            assert str(found).isprintable()
            units.format_utc(found.epoch_unix_s)
            found.satrec()


def satellite(data, folder):
    name = "satellite.json" if data.startswith((b"{", b"[")) else "satellite.yaml"
    found = satellites.read_satellite(saved(data, folder, name))
    assert found.name.isprintable()
    keywords = found.transmitter_keywords()
    core.FrameFormat(**{key: keywords[key] for key in keywords if hasattr(core.FrameFormat, key)})
    found.receiver_keywords()


def station(data, folder):
    assert read_station_file(saved(data, folder, "station.yaml")).name.isprintable()


def table(data, folder):
    path = saved(data, folder, "table.txt")
    for reader in (orbits.DopplerFile, orbits.RangeFile):
        with contextlib.suppress(InputError):
            found = reader(path)
            times_s = np.linspace(found.times_s[0] - 1, found.times_s[-1] + 1, 9)
            assert np.isfinite(found.range_m(times_s, 437e6)).all()


def read_recording(path):
    with recordings.open_recording(path) as recording:
        recording.describe()
        assert 0 < recording.sample_rate < math.inf
        assert math.isfinite(recording.center_hz or 0)
        count = sum(map(len, itertools.islice(recording.chunks(), 1000)))
        assert count == recording.sample_count


def wav(data, folder):
    read_recording(saved(data, folder, "recording.wav"))


def sigmf(data, folder):
    saved(SAMPLES, folder, "recording.sigmf-data")
    read_recording(saved(data, folder, "recording.sigmf-meta"))


def sigmf_archive(data, folder):
    read_recording(saved(data, folder, "recording.sigmf"))


def option(data, _):
    text = data.decode(errors="surrogateescape").replace("\0", "")  # As a command line gives it.
    for parse in (
        units.parse_number,
        lambda text: units.format_utc(units.parse_utc(text)),
        orbits.Station.parse,
        parse_device,
        parse_gateway_id,
        lambda text: parse_address(text, "--option"),
        lambda text: read_name(Path(text)),
    ):
        with contextlib.suppress(InputError):
            parse(text)


def _files(*patterns):
    return [path.read_bytes() for pattern in patterns for path in sorted(TESTS.glob(pattern))]


def _wav_seeds():
    def chunk(name, body):
        return name + struct.pack("<I", len(body)) + body

    def header(tag, bits):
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


def _archive_seed(meta):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, body in (("a/a.sigmf-meta", meta), ("a/a.sigmf-data", SAMPLES)):
            member = tarfile.TarInfo(name)
            member.size = len(body)
            archive.addfile(member, io.BytesIO(body))
    return buffer.getvalue()[:5120]


_META = _files("recordings/data/*.sigmf-meta")
_OPTIONS = (
    "868.1MHz|2026-03-01T18:30:00+01:00|52.2N,0.1E,30|JO02be|driver=rtlsdr,serial=1|[::1]:1700|"
    "AA555A0000000101|gqrx_20260301_183000_437000000_1000000_fc.raw|"
    "SDRSharp_20260301_183000Z_437000kHz_IQ.wav|2026-03-01_18-30-00_1000000SPS_437000000Hz.cs16"
)

# Each target, with valid inputs to start from.
TARGETS = {
    "elements": (elements, _files("orbits/samples/one.*", "orbits/samples/two.*")),
    "satellite": (satellite, _files("orbits/samples/*.yaml", "orbits/samples/tinygs.json")),
    "station": (station, _files("unattended/samples/*.yaml")),
    "table": (table, [b"# t f\n1700000000.5\t9000\n1700000001.5 8900\n", b"s;m\n0;5,5\n1;6\n2;8"]),
    "wav": (wav, _wav_seeds()),
    "sigmf": (sigmf, _META),
    "sigmf_archive": (sigmf_archive, [_archive_seed(meta) for meta in _META]),
    "option": (option, [text.encode() for text in _OPTIONS.split("|")]),
}
