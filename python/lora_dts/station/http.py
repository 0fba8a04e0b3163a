# SPDX-License-Identifier: GPL-3.0-or-later
"""One HTTP request, which follows no redirect and has limits of time and size."""

import socket
import ssl
import time
import urllib.error
import urllib.request
from http.client import HTTPException
from typing import Any

from .. import __version__
from ..errors import RunError

_SILENCE_S = 30.0
_WHOLE_S = 300.0


class Unreachable(RunError):
    """The request cannot have reached the server, so it may be made again."""


class Refused(RunError):
    """The server answered with another status than the one expected."""


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, *_: Any) -> None:
        return None


def request(url: str, form: bytes | None, expected: tuple[int, ...], max_bytes: int) -> bytes:
    """A GET, or with `form` a POST. Any other RunError leaves open whether the server got it."""
    asked = urllib.request.Request(url, form, {"User-Agent": f"gr-lora_dts/{__version__}"})
    deadline_s = time.monotonic() + _WHOLE_S
    try:
        with urllib.request.build_opener(_NoRedirects).open(asked, timeout=_SILENCE_S) as reply:
            if reply.status not in expected:
                raise Refused(f"the server answered with status {reply.status}")
            body = bytearray()
            while piece := reply.read1(1 << 16):
                body += piece
                if len(body) > max_bytes:
                    raise RunError(f"the reply passes the limit of {max_bytes} bytes")
                if time.monotonic() > deadline_s:
                    raise RunError(f"the reply takes over {_WHOLE_S:g} s")
            if reply.length:
                raise RunError("the reply was cut short")
            return bytes(body)
    except urllib.error.HTTPError as error:
        error.close()
        raise Refused(f"the server answered with status {error.code}") from None
    except urllib.error.URLError as error:  # It wraps what fails before the request is out.
        cause = error.reason
        unsent = socket.gaierror | ssl.SSLCertVerificationError | ConnectionRefusedError
        midway = isinstance(cause, ConnectionError | ssl.SSLError) and not isinstance(cause, unsent)
        kind = RunError if midway else Unreachable
        raise kind(f"no connection: {getattr(cause, 'strerror', None) or cause}") from None
    except (OSError, HTTPException) as error:
        raise RunError(f"no whole reply: {error or type(error).__name__}") from None
