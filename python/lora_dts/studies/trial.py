# SPDX-License-Identifier: GPL-3.0-or-later
"""Random frames from one place on a trajectory to a receiver, with no flowgraph."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._native import core as native
from ..errors import InputError

MODELS = ("paper", "physical")
# A frame is held whole, at 16 bytes a chip or more. Only a preamble of thousands passes this.
MAX_CHIPS = 1 << 25


class Outcomes(NamedTuple):
    """One entry for each frame."""

    symbol_errors: NDArray[np.int32]  # all of a missed frame's symbols count
    lost: NDArray[np.bool_]  # the payload did not arrive intact
    missed: NDArray[np.bool_]  # not detected, or detected with a wrong header


@dataclass(frozen=True)
class Trial:
    """A link at one moment. A bad setting is a ValueError from the constructor.

    The paper's model has known timing and shifts only the carrier. The physical model is end to
    end: its receiver is told the format and `freq_hz`, and nothing of the orbit.
    """

    frame: Any  # core.FrameFormat
    payload_bytes: int
    snr_db: float
    trajectory: Any = None  # core.Trajectory; None for no Doppler
    start_s: float = 0.0  # the trajectory's time at the start of the preamble
    freq_hz: float = 868e6
    clock_ppm: float = 0.0
    model: str = "physical"

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise InputError(f"model must be {' or '.join(MODELS)}, not {self.model!r}")
        self._native()
        chips = native.time_on_air_s(self.frame, self.payload_bytes) * self.frame.bw_hz
        if chips > MAX_CHIPS:
            raise InputError(
                f"a simulated frame may have up to {MAX_CHIPS} chips, and with a preamble of "
                f"{self.frame.preamble} this one has {chips:.0f}"
            )

    def send(
        self,
        estimator: Any,
        frames: int = 1,
        *,
        seed: int = 0,
        first: int = 0,
        fft_padding: int = 8,
        max_lost: int | None = None,
    ) -> Outcomes:
        """Sends the frames numbered from `first`, and stops early once `max_lost` are lost.

        `estimator` is a name or a core.Estimator. A frame's payload, timing and noise depend on
        `seed` and its number alone. Other threads run meanwhile.
        """
        limit = frames if max_lost is None else max_lost
        rows = self._native().send(estimator, fft_padding, seed, first, frames, limit)
        return Outcomes(rows[:, 0].copy(), rows[:, 1] != 0, rows[:, 2] != 0)

    def _native(self) -> Any:
        return native._Trial(
            self.frame,
            self.payload_bytes,
            self.trajectory,
            self.start_s,
            self.freq_hz,
            self.snr_db,
            self.clock_ppm,
            self.model == "physical",
        )
