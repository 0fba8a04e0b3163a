# SPDX-License-Identifier: GPL-3.0-or-later
"""Fuzz targets for what is typed, piped in, or sent by another program. None opens a socket."""

import argparse
import contextlib
import functools
import importlib
import io
import json
import math
import sqlite3
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from gnuradio.lora_dts import companion, orbits, units
from gnuradio.lora_dts.cli.main import COMMANDS
from gnuradio.lora_dts.cli.parser import Parser
from gnuradio.lora_dts.cli.tx.payloads import read_payloads
from gnuradio.lora_dts.errors import InputError, RunError
from gnuradio.lora_dts.orbits import gpredict as rigctld
from gnuradio.lora_dts.outputs.addresses import parse_address
from gnuradio.lora_dts.outputs.semtech import parse_gateway_id
from gnuradio.lora_dts.radios.rtl_tcp import read_greeting, server_address
from gnuradio.lora_dts.radios.select import parse_device
from gnuradio.lora_dts.recordings.names import read_name
from gnuradio.lora_dts.station.extras.rotator import Course, Rotctld
from gnuradio.lora_dts.station.storage.queries import Queries
from gnuradio.lora_dts.web import create_app
from target_files import TESTS, Targets
from werkzeug.test import create_environ

_FREQ_HZ = 437e6
_ORBIT = orbits.Orbit(
    orbits.read_elements(TESTS / "orbits/samples/two.tle", name="norbi"), orbits.Station(52, 6)
)
_PASS = _ORBIT.passes(_ORBIT.elements.epoch_unix_s, 86400)[0]


def _as_typed(data: bytes) -> str:
    """As a command line gives it."""
    return data.decode(errors="surrogateescape").replace("\0", "")


def option(data: bytes, _: Path) -> None:
    text = _as_typed(data)
    for parse in (
        units.parse_number,
        lambda text: units.format_utc(units.parse_utc(text)),
        lambda text: units.format_utc(companion.unix_time(text) or 0),
        orbits.Station.parse,
        lambda text: server_address(parse_device(text)[1]),
        parse_gateway_id,
        lambda text: parse_address(text, "--option"),
        lambda text: read_name(Path(text)),
    ):
        with contextlib.suppress(InputError):
            parse(text)


def _argument_readers() -> list[Callable[[str], Any]]:
    """Of every option of every command, but for --estimator, which would run a file."""
    readers = {}
    for name, _ in COMMANDS.values():
        parser = Parser()
        importlib.import_module(f"gnuradio.lora_dts.cli.{name}").add_arguments(parser)
        readers |= {each.type: each.dest for each in parser._actions if each.type}
    return [read for read, dest in readers.items() if dest != "estimator"]


_READERS = _argument_readers()


def argument(data: bytes, _: Path) -> None:
    """To any other exception, argparse adds no reason."""
    for read in _READERS:
        with contextlib.suppress(argparse.ArgumentTypeError):
            value = read(_as_typed(data[:100]))
            assert not isinstance(value, float) or math.isfinite(value)


def tx_input(data: bytes, _: Path) -> None:
    for form in ("hex", "text", "raw"):
        with contextlib.suppress(InputError):
            for payload in read_payloads(io.BufferedReader(io.BytesIO(data)), form):
                assert 1 <= len(payload) <= 255


def gpredict(data: bytes, _: Path) -> None:
    shifts_hz: list[float] = []
    rig = rigctld.Rig(_FREQ_HZ, shifts_hz.append)
    for command, last_word in rigctld.commands(io.BytesIO(data)):
        assert rig.answer(command, last_word).isascii()
    assert all(abs(hz) < 1.001e-6 * rigctld.MAX_DOPPLER_PPM * _FREQ_HZ for hz in shifts_hz)


def rotctld(data: bytes, _: Path) -> None:
    """The replies to one round of steering. The antenna is never sent past its limits."""
    server = Rotctld(SimpleNamespace(makefile=lambda _: io.BytesIO(data), sendall=len))
    try:
        reach = server.reach()
        server.command("P 0 0")
        assert all(map(math.isfinite, server.position()))
    except RunError as error:
        assert str(error).isprintable()
        return
    course = Course(_ORBIT, _PASS, reach)
    for azimuth_deg, elevation_deg in map(course.at, _PASS[:3]):
        assert reach.min_azimuth_deg <= azimuth_deg <= reach.max_azimuth_deg
        assert reach.min_elevation_deg <= elevation_deg <= reach.max_elevation_deg


def rtl_tcp(data: bytes, _: Path) -> None:
    """The greeting, five bytes at a time. None of the samples behind it is taken."""
    stream = io.BytesIO(data)
    with contextlib.suppress(RunError):
        assert read_greeting(lambda most: stream.read(min(most, 5)), "it").frequencies_hz
        assert stream.tell() == 12


class _StoreAlone(Queries):
    """The view of a station that has only its store."""

    def status(self) -> dict[str, Any]:
        return {}

    spectrum = status

    def coming_passes(self) -> list[Any]:
        return []


@functools.cache
def _page(folder: Path) -> Any:
    view = _StoreAlone(folder)
    with contextlib.closing(sqlite3.connect(view.path)) as store:
        store.executescript((TESTS / "unattended/samples/version-1.sql").read_text())
    return create_app(view)


def page(data: bytes, folder: Path) -> None:
    """A route under /api with its query, and behind a space the Host header."""
    request, _, host = data.decode("latin-1").partition(" ")
    path, _, query = request.partition("?")
    environment = {"PATH_INFO": f"/api/{path}", "QUERY_STRING": query}
    environment["HTTP_HOST"] = host or "localhost"
    said: list[str] = []
    answer = _page(folder)(create_environ() | environment, lambda status, _: said.append(status))
    body = b"".join(answer)
    assert not said[0].startswith("5"), body
    if not said[0].startswith("308"):  # to the same route with single slashes
        json.loads(body)


def _seeds(text: str) -> list[bytes]:
    return [each.encode() for each in text.split("|")]


_OPTIONS = (
    "868.1MHz|2026-03-01T18:30:00+01:00|52.2N,0.1E,30|JO02be|driver=rtlsdr,serial=1|[::1]:1700|"
    "AA555A0000000101|gqrx_20260301_183000_437000000_1000000_fc.raw|rtl_tcp=[::1]:1234,port=5|"
    "SDRSharp_20260301_183000Z_437000kHz_IQ.wav|2026-03-01_18-30-00_1000000SPS_437000000Hz.cs16"
)
_ARGUMENTS = "7,9|125k,250k|-20:-10:0.5|868.3M:9:250k|550km|0x1424|4/5|LNA=24,VGA=20|48:69|ci16_be"
_GPREDICT = b"AOS\nF  437008000\nf\nI 435000000\n\\dump_state\n\\set_freq VFOA 436999000.5\nq\n"
_ROTCTLD = [
    b"1\n1\nmin_az=-180.0\nmax_az=450.0\nmin_el=0.0\nmax_el=180.0\ndone\nRPRT 0\n12.5\n30\n",
    b"0\n1\n0\n360\n0\n90\nRPRT 0\n0\n0\n",
]
_REQUESTS = (
    "frames?limit=5&before=9&satellite=Norbi&pass=1|passes?limit=1&before=2 [::1]:8073|passes/1|"
    "telemetry?satellite=Norbi&since=2026-03-01T18:30:00Z&limit=1 127.0.0.1:8073|status"
)

TARGETS: Targets = {
    "option": (option, _seeds(_OPTIONS)),
    "argument": (argument, _seeds(_ARGUMENTS)),
    "tx_input": (tx_input, [b"# two\n0x48 0x69\r\n\n01:a5\n", "hi\nthere".encode("utf-16")]),
    "gpredict": (gpredict, [_GPREDICT]),
    "rotctld": (rotctld, _ROTCTLD),
    "rtl_tcp": (rtl_tcp, [b"RTL0\0\0\0\5\0\0\0\x1d\x7f\x80"]),
    "page": (page, _seeds(_REQUESTS)),
}
