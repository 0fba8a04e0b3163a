# SPDX-License-Identifier: GPL-3.0-or-later
"""Hosts and ports as users type them."""

import re
import socket
from typing import NamedTuple

from ..errors import InputError

LOOPBACK = "127.0.0.1"

_ADDRESS = re.compile(r"(?:\[([\w:.%]+)\]|([\w.*-]*))(?::(\d{1,5}))?", re.ASCII)


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_address(text: str, option: str = "", default_port: int | None = None) -> Address:
    """Reads PORT, HOST:PORT or [IPV6]:PORT, and HOST where there is a default port."""
    word = text.strip().removeprefix("tcp://").removeprefix("udp://")
    match = _ADDRESS.fullmatch(f":{word}" if word.isdigit() else word)
    port = (int(match[3]) if match[3] else default_port) if match and word else None
    if match is None or port is None or port > 65535:
        form = "[HOST:]PORT" if default_port is None else "HOST[:PORT]"
        where = f"{option}: " if option else ""
        raise InputError(f"{where}{text!r} is not {form} with a port up to 65535")
    host = match[1] or match[2] or LOOPBACK
    return Address("0.0.0.0" if host == "*" else host, port)


def listen(address: Address, name: str) -> socket.socket:
    """A listening TCP socket for the server that a message would call "the `name`"."""
    try:
        family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
        return socket.create_server(address, family=family)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise InputError(f"the {name} cannot listen on {address}: {cause}") from None
