# SPDX-License-Identifier: GPL-3.0-or-later
"""The scanner for NumPy arrays."""

from __future__ import annotations

from typing import Any

from .._native import core as native
from .cost import check_cost
from .settings import scan_settings, signature


class Scanner:
    """Every frame in a band, with no flowgraph. It takes the Scanner block's keywords but
    start_time, and its methods are those of a Receiver.
    """

    def __init__(self, *arguments: Any, estimates: bool = False, **keywords: Any) -> None:
        given = signature(leave_out=["start_time"]).bind(*arguments, **keywords).arguments
        settings = scan_settings(given)
        check_cost(settings)
        self._scanner = native._Scanner(settings)
        self._estimates = bool(estimates)

    __init__.__signature__ = signature("self", leave_out=["start_time"])  # type: ignore[attr-defined]

    def push(self, samples: Any) -> list[dict[str, Any]]:
        """The frames that have come out, as dicts with the keys of `lora-dts rx --json`."""
        return list(self._scanner.push(samples, self._estimates))

    def finish(self, samples: Any = ()) -> list[dict[str, Any]]:
        """Takes the last samples, ends the input, and returns every frame not yet returned."""
        return self.push(samples) + list(self._scanner.finish(self._estimates))

    def statistics(self) -> dict[str, float]:
        """A Receiver's counts, and the receivers started, copies dropped and search shed."""
        return dict(self._scanner.statistics())
