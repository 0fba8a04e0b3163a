# SPDX-License-Identifier: GPL-3.0-or-later
"""The Scanner block."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from gnuradio import gr

from .. import _native
from ..setters import FIXED_ONCE_MADE, add_setters, refuse_unknown
from ..settings import real_number
from .cost import check_cost
from .settings import DEFAULTS, scan_settings, signature

_CHANGEABLE = DEFAULTS.keys() - FIXED_ONCE_MADE


def _affordable(given: Mapping[str, Any]) -> Any:
    settings = scan_settings(given)
    check_cost(settings)
    return settings


class scanner(gr.hier_block2):  # type: ignore[misc]
    """Complex samples in; a PDU out of the message port `frames` for each frame in the band.

    docs/scan.md lists the keywords.
    """

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        gr.hier_block2.__init__(
            self, "scanner", gr.io_signature(1, 1, gr.sizeof_gr_complex), gr.io_signature(0, 0, 0)
        )
        given = self._given = DEFAULTS | signature().bind(*arguments, **keywords).arguments
        start = given["start_time"]
        self._scanner = _native._frame_scanner(
            _affordable(given), None if start is None else real_number("start_time", start)
        )
        self._publisher = _native._frame_receiver.make_publisher()
        self.connect(self, self._scanner, self._publisher)
        for port in ("frames", "estimates"):
            _native._export_message_output(self.to_basic_block(), self._publisher, port)

    __init__.__signature__ = signature("self")  # type: ignore[attr-defined]

    def set_frame_handler(
        self, handler: Callable[[dict[str, Any]], None] | None, estimates: bool = False
    ) -> None:
        """As the Receiver's."""
        self._publisher.set_frame_handler(handler, estimates)

    def configure(self, **changes: Any) -> None:
        """Changes any settings but sample_rate and start_time. Frames in the air are lost."""
        refuse_unknown(changes, _CHANGEABLE, "scanner")
        if (given := self._given | changes) != self._given:
            self._scanner.configure(_affordable(given))
            self._given = given

    def statistics(self) -> dict[str, float]:
        """The Receiver's counts, and the receivers started, copies dropped and search shed."""
        return dict(self._scanner.statistics())


add_setters(scanner, _CHANGEABLE)
