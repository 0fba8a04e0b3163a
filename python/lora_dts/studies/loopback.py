# SPDX-License-Identifier: GPL-3.0-or-later
"""The Transmitter, the Doppler Channel and the Receiver, joined in a flowgraph."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import core
from .._native import doppler_channel
from ..receiver import receiver
from ..transmitter import transmitter
from .own_estimator import OwnEstimator, with_own_estimator

_GAP_SYMBOLS = 4.37  # Not whole, so that each frame meets the receiver's windows differently.


@dataclass(frozen=True)
class Loopback:
    """A train of frames with random payloads, centred on one moment of a pass."""

    frame: Any  # core.FrameFormat
    payload_bytes: int
    frames: int
    estimator: str | OwnEstimator
    trajectory: Any
    position_s: float
    freq_hz: float
    snr_db: float
    sample_rate: float
    path_loss: bool = False
    clock_ppm: float = 0.0

    @property
    def period_s(self) -> float:
        """From the start of one frame to that of the next."""
        gap_s = _GAP_SYMBOLS * self.frame.symbol_s
        return float(core.time_on_air_s(self.frame, self.payload_bytes) + gap_s)

    @property
    def samples(self) -> float:
        return self.frames * self.period_s * self.sample_rate

    def connect(
        self, graph: Any, seed: list[int], on_error: Callable[[Exception], None] | None = None
    ) -> Tally:
        """Fills a gr.top_block, which ends by itself after the last frame.

        `on_error` hears at once of a failure of a user's estimator. The tally raises it too.
        """
        errors: list[Exception] = []

        def fail(error: Exception) -> None:
            errors.append(error)
            if on_error:
                on_error(error)

        frame, rng = self.frame, np.random.default_rng(seed)
        gap_s, period_s = _GAP_SYMBOLS * frame.symbol_s, self.period_s
        sender = transmitter(self.sample_rate, **frame.keywords(), gap_s=gap_s)
        channel = doppler_channel(
            self.sample_rate,
            self.freq_hz,
            self.trajectory,
            start_s=self.position_s - self.frames * period_s / 2,
            bw_hz=frame.bw_hz,
            snr_db=self.snr_db,
            path_loss=self.path_loss,
            clock_ppm=self.clock_ppm,
            seed=int(rng.integers(2**63)),
        )
        pilots = {"downchirps": frame.downchirps, "midamble_interval": frame.midamble_interval}
        listener = receiver(
            self.sample_rate,
            frame.sf,
            frame.bw_hz,
            self.freq_hz,
            invert_iq=frame.invert_iq,
            implicit_bytes=self.payload_bytes if frame.implicit_header else 0,
            cr=frame.cr,
            crc=frame.crc,
            sx127x_sf6=frame.sx127x_sf6,
            **with_own_estimator({"estimator": self.estimator, **pilots}, fail),
        )
        graph.connect(sender, channel, listener)

        payloads = [rng.bytes(self.payload_bytes) for _ in range(self.frames)]
        for payload in payloads:
            sender.send(payload)
        sender.finish()
        tally = Tally(payloads, period_s, (sender, channel, listener), errors)
        listener.set_frame_handler(tally.heard.append)
        return tally


class Tally:
    """What was sent and what was heard. It keeps the Python half of the blocks alive."""

    def __init__(
        self, sent: list[bytes], period_s: float, blocks: tuple[Any, ...], errors: list[Exception]
    ) -> None:
        self.heard: list[dict[str, Any]] = []
        self._sent = sent
        self._period_s = period_s
        self._blocks = blocks
        self._errors = errors

    def samples_heard(self) -> int:
        return int(self._blocks[-1].statistics()["samples"])

    def received(self) -> int:
        """Frames that came out intact, each at the time when it was sent."""
        if self._errors:
            raise self._errors[0]
        heard = {
            (int(frame["time_s"] // self._period_s), frame["payload"])
            for frame in self.heard
            if frame["crc"] != "bad"
        }
        return sum((i, payload.hex()) in heard for i, payload in enumerate(self._sent))


def sample_rate_for(bw_hz: float, shift_hz: float) -> float:
    """A whole number of samples per chip, two at least, that holds the shifted signal."""
    return bw_hz * math.ceil(1.1 + 2 * abs(shift_hz) / bw_hz)
