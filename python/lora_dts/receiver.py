# SPDX-License-Identifier: GPL-3.0-or-later
"""The Frame Detector and the Receiver, with their keywords."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from gnuradio import gr

from . import _native
from .listening import DETECTOR
from .setters import FIXED_ONCE_MADE, add_setters, refuse_unknown
from .settings import SETTINGS, bind, real_number, signature, to_native


def _start_s(start_time: Any) -> float | None:
    return None if start_time is None else real_number("start_time", start_time)


def _differ(before: Any, after: Any) -> bool:
    """Whether a search with the settings `before` must make way for one with those `after`."""
    fields = [each.field for each in SETTINGS.values() if each.field not in (None, "fft_padding")]
    return any(getattr(before, str(name)) != getattr(after, str(name)) for name in fields)


class frame_detector(_native._frame_detector):  # type: ignore[misc]
    """Finds frames at any sample rate, and passes each on as a burst.

    It takes the keywords of core.detector_settings, and start_time: the first sample's Unix time.
    """

    def __init__(
        self,
        sample_rate: float,
        sf: int | str | Iterable[int] = 7,
        bw_hz: float = 125e3,
        *,
        start_time: float | None = None,
        **keywords: Any,
    ) -> None:
        given = bind(DETECTOR, (sample_rate, sf, bw_hz), keywords)
        super().__init__(to_native(given), _start_s(start_time))
        self._given = given

    def configure(self, **changes: Any) -> None:
        """Changes settings while the graph runs. If any differs, frames in the air are lost."""
        refuse_unknown(changes, set(DETECTOR) - FIXED_ONCE_MADE, "detector")
        given = bind(DETECTOR, (), self._given | changes)
        if _differ(to_native(self._given), after := to_native(given)):
            self._configure(after)
        self._given = given


class receiver(gr.hier_block2):  # type: ignore[misc]
    """Complex samples in; a PDU for each frame out of the message port `frames`.

    docs/blocks.md lists the keywords. estimator is a name from core.estimator_names or a
    core.CarrierEstimator.
    """

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        gr.hier_block2.__init__(
            self, "receiver", gr.io_signature(1, 1, gr.sizeof_gr_complex), gr.io_signature(0, 0, 0)
        )
        given = self._given = bind(SETTINGS, arguments, keywords)
        self._chain = _native._frame_receiver(
            to_native(given), given["estimator"], _start_s(given["start_time"])
        )
        self._publisher = self._chain.make_publisher()
        self.connect(self, self._chain, self._publisher)
        _native._export_message_output(self.to_basic_block(), self._publisher, "frames")
        _native._export_message_output(self.to_basic_block(), self._publisher, "estimates")

    __init__.__signature__ = signature(SETTINGS, "self")  # type: ignore[attr-defined]

    def set_frame_handler(
        self, handler: Callable[[dict[str, Any]], None] | None, estimates: bool = False
    ) -> None:
        """Calls handler(frame) on a scheduler thread for each frame. The graph waits for it.

        With `estimates`, each frame has the estimator's own estimate under that key.
        """
        self._publisher.set_frame_handler(handler, estimates)

    def configure(self, **changes: Any) -> None:
        """Changes any settings but sample_rate and start_time. If one is refused, none changes."""
        refuse_unknown(changes, SETTINGS.keys() - FIXED_ONCE_MADE, "receiver")
        given = bind(SETTINGS, (), self._given | changes)
        after = to_native(given)
        self._chain.use(given["estimator"], after.fft_padding)
        if _differ(to_native(self._given), after):
            self._chain.configure(after)
        self._given = given

    def _share(self, bank: Any) -> None:
        settings = to_native(self._given)
        settings._share(bank)
        self._chain.configure(settings)

    def statistics(self) -> dict[str, int]:
        """Counts of samples, preambles, frames and retries so far."""
        return dict(self._chain.statistics())


def share_front_end(receivers: Sequence[receiver]) -> None:
    """Has receivers on one stream cut their channels from one filter bank, which saves time.

    Call it before the graph starts, for that one run. A receiver whose settings change goes back
    to a bank of its own.
    """
    if len(receivers) > 1:
        bank = _native.core._FilterBank(receivers[0]._given["sample_rate"])
        for each in receivers:
            each._share(bank)


add_setters(frame_detector, set(DETECTOR) - FIXED_ONCE_MADE)
add_setters(receiver, SETTINGS.keys() - FIXED_ONCE_MADE)
