# SPDX-License-Identifier: GPL-3.0-or-later
"""Serves the page from threads of its own, so that no browser can hold up the station."""

from __future__ import annotations

import ipaddress
import logging
import threading
from typing import TYPE_CHECKING, Any

from waitress import create_server, wasyncore

from ..files import Closable
from ..outputs.addresses import LOOPBACK, Address, listen
from .app import create_app

if TYPE_CHECKING:
    from ..station.view import StationView

_THREADS = 2  # They share the interpreter with reception, and more would only take turns.
_IDLE_S = 30  # A browser that stops reading loses its connection after this.
_MAX_REQUEST_BYTES = 16 << 10  # No route takes a body, and a browser's cookies fit.


def serve(view: StationView, host: str = LOOPBACK, port: int = 0) -> PageServer:
    """Listens from now until `close`. Port 0 takes a free one, which `url` then has."""
    return PageServer(view, Address(host, port))


class PageServer(Closable):
    def __init__(self, view: StationView, address: Address) -> None:
        listener = listen(address, "page")
        host, port = listener.getsockname()[:2]
        bound = ipaddress.ip_address(host)
        self.url = f"http://{Address(LOOPBACK if bound.is_unspecified else host, port)}/"
        # Requests wait their turn whenever the page loads, which Waitress takes for an overload.
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self._sockets: dict[int, Any] = {}
        self._server = create_server(
            create_app(view, local_only=bound.is_loopback),
            self._sockets,
            sockets=[listener],
            threads=_THREADS,
            channel_timeout=_IDLE_S,
            max_request_header_size=_MAX_REQUEST_BYTES,
            max_request_body_size=_MAX_REQUEST_BYTES,
            asyncore_use_poll=True,
            log_socket_errors=False,
            clear_untrusted_proxy_headers=True,
            ident="lora-dts",
        )
        self._thread = threading.Thread(target=self._server.run, name="page", daemon=True)
        self._thread.start()

    def close(self) -> None:
        if self._thread.is_alive():
            self._server.task_dispatcher.shutdown()
            # The server's loop ends when it has no socket left, and only its thread may close them.
            self._server.trigger.pull_trigger(lambda: wasyncore.close_all(self._sockets))
            self._thread.join()
