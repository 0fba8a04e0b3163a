# SPDX-License-Identifier: GPL-3.0-or-later
"""What to listen for, as keywords, and the receiver for NumPy arrays."""

from __future__ import annotations

import threading
from collections.abc import Iterable
from typing import Any

from ._native import core as native
from .settings import SETTINGS, bind, signature, to_native

# Arrays have no tags, and so no time of day.
_RECEIVER = [name for name in SETTINGS if name != "start_time"]
DETECTOR = [name for name in _RECEIVER if SETTINGS[name].detector]
# How far from the channel's centre a search can reach.
MAX_OFFSET_BANDWIDTHS = SETTINGS["max_offset_hz"].high / SETTINGS["bw_hz"].high


def detector_settings(*arguments: Any, **keywords: Any) -> Any:
    """Checked settings for a Detector. A bad one is a ValueError that names it and its range.

    docs/blocks.md lists the keywords. estimator only gives downchirps and midamble_interval their
    defaults.
    """
    return to_native(bind(DETECTOR, arguments, keywords))


detector_settings.__signature__ = signature(DETECTOR)  # type: ignore[attr-defined]


class Receiver:
    """The whole receiver with no flowgraph. It takes the Receiver block's keywords but start_time.

    Frames are dicts with the keys of `lora-dts rx --json`. Threads that share one take turns.
    With `estimates`, each also has the estimator's own estimate under that key.
    """

    def __init__(
        self,
        sample_rate: float,
        sf: int | str | Iterable[int] = 7,
        bw_hz: float = 125e3,
        *,
        estimator: Any = "tracking",
        fft_padding: int = 8,
        estimates: bool = False,
        **keywords: Any,
    ) -> None:
        keywords |= {"estimator": estimator, "fft_padding": fft_padding}
        settings = to_native(bind(_RECEIVER, (sample_rate, sf, bw_hz), keywords))
        self._chain = native._ReceiveChain(settings, estimator)
        self._estimates = bool(estimates)
        self._turn = threading.RLock()

    def push(self, samples: Any) -> list[dict[str, Any]]:
        """The frames that have come out. A lone one does so a little after its last sample."""
        with self._turn:
            return list(self._chain.push(samples, self._estimates))

    def finish(self, samples: Any = ()) -> list[dict[str, Any]]:
        """Takes the last samples, ends the input, and returns every frame not yet returned."""
        with self._turn:
            return self.push(samples) + list(self._chain.finish(self._estimates))

    def statistics(self) -> dict[str, int]:
        """Counts of samples, preambles, frames and retries so far."""
        with self._turn:
            return dict(self._chain.statistics())
