# SPDX-License-Identifier: GPL-3.0-or-later
"""What is the same for every radio: checking settings and applying them in the right order."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Literal

from ..errors import InputError
from ..units import format_number
from .tuning import Band, Ranges, choose_center, choose_rate, needed_rate, require

log = logging.getLogger(__name__)

# Decibels overall, decibels for each named stage, or the radio's automatic gain control.
Gain = float | dict[str, float] | Literal["auto"]


class Radio(ABC):
    """One direction of one radio. After `tune`, connect `block` in a flowgraph."""

    block: Any
    sample_rate: float
    center_hz: float
    # Whether a sink holds a burst back until the time in its `tx_time` tag.
    timed = False

    def __init__(self, name: str, transmit: bool) -> None:
        self.name = name
        self.transmit = transmit
        self._gain_text = ""

    @property
    def tail_s(self) -> float:
        """The zeros that must follow a frame to push its end out of the radio's filters."""
        return 0.002

    def ranges(self) -> tuple[Ranges, Ranges]:
        """The frequencies and the sample rates that it has."""
        return self._frequencies(), self._rates()

    def tune(
        self,
        bands: Sequence[Band],
        sample_rate: float | None = None,
        center_hz: float | None = None,
        ppm: float = 0.0,
    ) -> None:
        """Cover `bands`, choosing the rate and the centre where they are not given.

        `ppm` is how fast the radio's crystal runs. Few drivers correct for it, and the RTL-SDR's
        only in whole ppm, so it is done here: `sample_rate` and `center_hz` become the true values.
        """
        rates = self._rates()
        if sample_rate is not None:
            require("--rate", sample_rate, rates, "S/s")
        if center_hz is None:
            center_hz = choose_center(bands, sample_rate or max(high for _, high in rates))
            if any(band.low_hz < center_hz < band.high_hz for band in bands):
                log.warning("the sample rate leaves no room to tune away from the DC spike")
        require("the centre frequency", center_hz, self._frequencies(), "Hz")

        crystal = 1 + ppm * 1e-6
        rate = sample_rate or choose_rate(rates, needed_rate(bands, center_hz))
        self.sample_rate = self._set_rate(rate) * crystal
        self.center_hz = self._set_frequency(center_hz / crystal) * crystal

    def set_gain(self, gain: Gain | None) -> None:
        """None is two thirds of the range for receiving, and the least power for sending."""
        if gain == "auto":
            if self.transmit or not self._set_automatic_gain(True):
                raise InputError(f"--gain auto: {self.name} has no automatic gain control")
            self._gain_text = "automatic gain"
            return
        if not self.transmit:
            self._set_automatic_gain(False)
        if gain is None:
            low_db, high_db = self._gain_range("")
            gain = low_db if self.transmit else low_db + round((high_db - low_db) * 2 / 3)
        stages = gain if isinstance(gain, dict) else {"": gain}
        applied = []
        for word, gain_db in stages.items():
            stage = word and self._match("--gain: the stage", word, self._gain_stages())
            require(f"--gain {stage}".strip(), gain_db, [self._gain_range(stage)], "dB")
            self._set_gain(stage, gain_db)
            applied.append(f"{stage or 'gain'} {gain_db:g} dB")
        self._gain_text = ", ".join(applied)

    def set_antenna(self, antenna: str) -> None:
        self._set_antenna(self._match("--antenna", antenna, self._antennas()))

    def set_bias_tee(self, on: bool) -> None:
        raise InputError(f"--bias-tee: {self.name} has no bias tee that its driver can switch")

    def set_clock(self) -> None:  # noqa: B027
        """Put the host's Unix time on the clock of a `timed` radio."""

    def describe(self) -> str:
        center, rate = format_number(self.center_hz, "Hz"), format_number(self.sample_rate, "S/s")
        return f"{self.name} at {center}, {rate}, {self._gain_text}"

    def _match(self, what: str, word: str, names: Sequence[str]) -> str:
        for name in names:
            if name.lower() == word.lower():
                return name
        known = ", ".join(names) or "none"
        raise InputError(f"{what} {word!r} is not on {self.name}, which has {known}")

    @abstractmethod
    def _rates(self) -> Ranges: ...

    @abstractmethod
    def _set_rate(self, sample_rate: float) -> float:
        """Returns the rate that the radio took."""

    @abstractmethod
    def _frequencies(self) -> Ranges: ...

    @abstractmethod
    def _set_frequency(self, freq_hz: float) -> float:
        """Returns the frequency that the radio took."""

    @abstractmethod
    def _gain_stages(self) -> Sequence[str]: ...

    @abstractmethod
    def _gain_range(self, stage: str) -> tuple[float, float]:
        """An empty `stage` is the overall gain, here and in `_set_gain`."""

    @abstractmethod
    def _set_gain(self, stage: str, gain_db: float) -> None: ...

    @abstractmethod
    def _set_automatic_gain(self, on: bool) -> bool:
        """Returns whether the radio has it."""

    @abstractmethod
    def _antennas(self) -> Sequence[str]: ...

    @abstractmethod
    def _set_antenna(self, antenna: str) -> None: ...
