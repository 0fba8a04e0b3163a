# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a set of outputs from their settings."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..files import check_destination
from ..textfile import FilePath
from .addresses import Address
from .base import Outputs
from .kiss import KISS, encode_kiss
from .loratap import pcap_format
from .streams import RecordFormat, RecordStream, check_appendable
from .text import JSON_LINES, TEXT

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class OutputSettings:
    """Each is named as the option of `lora-dts rx` is. A file named "-" is standard output."""

    json: bool = False
    quiet: bool = False
    jsonl: str | None = None
    kiss: str | None = None
    pcap: str | None = None
    kiss_server: Address | None = None
    zmq: Address | None = None
    wait_for_client: bool = False
    semtech: Address | None = None
    gateway_id: str | None = None
    rssi_offset: float = 0.0
    keep_bad_crc: bool = False


@contextmanager
def open_outputs(
    settings: OutputSettings,
    live: bool = False,
    freq_known: bool = True,
    inputs: Iterable[FilePath] = (),
) -> Iterator[Outputs]:
    """Opens every output that is named. No file is touched until all the checks have passed.

    `live` says that the input cannot wait. `inputs` are the run's other files, which no output may
    be. `freq_known` says that frames will have `freq_hz`.
    """
    streams = _plan_streams(settings, inputs)
    if settings.wait_for_client and settings.kiss_server is None and settings.zmq is None:
        raise InputError("--wait-for-client needs --kiss-server or --zmq")
    if settings.gateway_id is not None and settings.semtech is None:
        raise InputError("--gateway-id needs --semtech")
    if settings.semtech is not None and not freq_known:
        raise InputError("--semtech needs the channel's frequency; give --freq")
    with Outputs() as outputs:
        waits = _open_network(settings, outputs)
        for path, form in streams:
            shows_crc = form in (TEXT, JSON_LINES)
            outputs.add(RecordStream(path, form, live), shows_crc or settings.keep_bad_crc)
        if settings.wait_for_client:
            _log.info("waiting for a client")
            for wait in waits:
                wait()
        yield outputs


def _plan_streams(
    settings: OutputSettings, inputs: Iterable[FilePath]
) -> list[tuple[Path | None, RecordFormat]]:
    named = {
        "--json": ("-" if settings.json else None, JSON_LINES),
        "--jsonl": (settings.jsonl, JSON_LINES),
        "--kiss": (settings.kiss, KISS),
        "--pcap": (settings.pcap, pcap_format(settings.rssi_offset)),
    }
    printing = [option for option, (name, _) in named.items() if name == "-"]
    if len(printing) > 1:
        raise InputError(f"{' and '.join(printing)} cannot share standard output; choose one")
    streams: list[tuple[Path | None, RecordFormat]] = []
    taken = list(inputs)
    for name, form in named.values():
        if name is not None and name != "-":
            check_destination(path := Path(name), taken)
            check_appendable(path, form)
            taken.append(path)
            streams.append((path, form))
    # Named pipes first: opening one is the only check of it, and creates nothing.
    streams.sort(key=lambda stream: not (stream[0] and stream[0].is_fifo()))
    if printing or not settings.quiet:
        streams.append((None, named[printing[0]][1] if printing else TEXT))
    return streams


def _open_network(settings: OutputSettings, outputs: Outputs) -> list[Callable[[], None]]:
    """Returns, for each server, a function that waits for its first client."""
    waits = []
    if settings.kiss_server is not None:
        from .tcp_server import TcpServer

        server = TcpServer(settings.kiss_server, encode_kiss, "KISS server")
        outputs.add(server, settings.keep_bad_crc)
        waits.append(server.wait_for_client)
    if settings.zmq is not None:
        from .zeromq import ZmqPublisher

        outputs.add(publisher := ZmqPublisher(settings.zmq), settings.keep_bad_crc)
        waits.append(publisher.wait_for_client)
    if settings.semtech is not None:
        from .semtech import SemtechUplink, parse_gateway_id

        uplink = SemtechUplink(
            settings.semtech, parse_gateway_id(settings.gateway_id), settings.rssi_offset
        )
        outputs.add(uplink, settings.keep_bad_crc)
    return waits
