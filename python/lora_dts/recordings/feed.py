# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes one stream of samples that lie in compressed files, or in several files."""

import itertools
import socket
import threading
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import InputError, RunError
from .content import BLOCK_BYTES, Content, Reader


class Extent(NamedTuple):
    """Bytes of samples that lie side by side."""

    content: Content
    offset_bytes: int
    size_bytes: int | None  # None: up to an end that is not known


class Feed:
    """A thread sends the extents, in turn, to `outlet`. It ends when nobody has that open."""

    def __init__(self, extents: Sequence[Extent]) -> None:
        self.error: Exception | None = None  # set before the stream ends
        self.outlet, self._inlet = socket.socketpair()
        threading.Thread(target=self._run, args=(extents,), name="feed", daemon=True).start()

    def _run(self, extents: Sequence[Extent]) -> None:
        with self._inlet:
            for content, own in itertools.groupby(extents, lambda extent: extent.content):
                try:
                    with content.reader() as reader:
                        for extent in own:
                            self._send(reader, extent)
                except (BrokenPipeError, ConnectionResetError):
                    return
                except OSError as error:
                    self.error = RunError(f"cannot read {content.name}: {error.strerror}")
                    return
                except InputError as error:
                    self.error = error
                    return

    def _send(self, reader: Reader, extent: Extent) -> None:
        reader.skip_to(extent.offset_bytes)
        end = 1 << 63 if extent.size_bytes is None else extent.offset_bytes + extent.size_bytes
        while block := reader.read(min(end - reader.position, BLOCK_BYTES)):
            self._inlet.sendall(block, socket.MSG_NOSIGNAL)
