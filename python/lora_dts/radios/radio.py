# SPDX-License-Identifier: GPL-3.0-or-later
"""What is the same for every radio: checking settings and applying them in the right order."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Literal

from ..errors import InputError
from ..units import format_number
from .gains import overall_range, share_out
from .outlets import Outlet
from .profiles import Gains, Profile
from .tuning import Band, Ranges, choose_center, choose_rate, needed_rate, require

log = logging.getLogger(__name__)

# Decibels overall, decibels for each named stage, or the radio's automatic gain control.
Gain = float | dict[str, float] | Literal["auto"]


class Radio(ABC):
    """One direction of one radio. After `tune`, connect `block` in a flowgraph."""

    block: Any
    sample_rate: float
    center_hz: float

    def __init__(self, name: str, profile: Profile, transmit: bool) -> None:
        self.name = name
        self.profile = profile
        self.transmit = transmit
        self.has_true_timestamps = True
        self._gain_text = ""

    def ranges(self) -> tuple[Ranges, Ranges]:
        """The frequencies and the sample rates that it has."""
        least = self.profile.least_rate
        rates = [(max(low, least), high) for low, high in self._rates() if high >= least]
        return self._frequencies(), rates

    def tune(
        self,
        bands: Sequence[Band],
        sample_rate: float | None = None,
        center_hz: float | None = None,
        ppm: float = 0.0,
    ) -> None:
        """Cover `bands`, choosing the rate and the centre where they are not given.

        `ppm` is the error of the radio's crystal. Few drivers correct for it, and the RTL-SDR's
        only in whole ppm, so it is done here: `sample_rate` and `center_hz` become the true values.
        """
        frequencies, rates = self.ranges()
        if sample_rate is not None:
            require("--rate", sample_rate, rates, "S/s")
        if center_hz is None:
            center_hz = choose_center(bands, sample_rate or max(high for _, high in rates))
            if any(band.low_hz < center_hz < band.high_hz for band in bands):
                log.warning("the sample rate leaves no room to tune away from the DC spike")
        require("the centre frequency", center_hz, frequencies, "Hz")

        crystal = 1 + ppm * 1e-6
        rate = sample_rate or choose_rate(rates, needed_rate(bands, center_hz))
        self.sample_rate = self._set_rate(rate) * crystal
        self.center_hz = self._set_frequency(center_hz / crystal) * crystal

    def set_gain(self, gain: Gain | None) -> None:
        """None is the least power for sending, and for receiving what the maker advises, or else
        two thirds of the range. Stages that `gain` does not name get the maker's advice too.
        """
        gains = self.profile.transmit if self.transmit else self.profile.receive
        names = self._gain_stages()
        if not {*gains.steps, *gains.default} <= {*names}:  # another driver of the same name
            gains = Gains()
        if gain == "auto" and self.transmit:
            raise InputError("--gain auto is for receiving")
        if not self.transmit:
            self._set_automatic_gain(False)
        stages = dict(gains.default)
        if isinstance(gain, dict):
            for word, gain_db in gain.items():
                stage = self._match("--gain: the stage", word, names)
                require(f"--gain {stage}", gain_db, [self._gain_range(stage)], "dB")
                step_db = gains.steps.get(stage, 0)
                stages[stage] = gain_db - gain_db % step_db if step_db > 1 else gain_db
        elif gain != "auto" and (gain is not None or not stages):
            stages = self._overall(gain, gains)
        applied = self._set_gains(stages)
        self._gain_text = ", ".join(f"{s or 'gain'} {db:g} dB" for s, db in applied.items())
        if gain == "auto":
            if not self._set_automatic_gain(True):
                raise InputError(f"--gain auto: {self.name} has no automatic gain control")
            self._gain_text = "automatic gain"

    def _overall(self, gain_db: float | None, gains: Gains) -> dict[str, float]:
        ranges = {stage: self._gain_range(stage) for stage in self._gain_stages()}
        low_db, high_db = overall_range(gains, ranges) if gains.steps else self._gain_range("")
        if gain_db is None:
            gain_db = low_db if self.transmit else low_db + round((high_db - low_db) * 2 / 3)
        require("--gain", gain_db, [(low_db, high_db)], "dB")
        return share_out(gain_db, gains, ranges) if gains.steps else {"": gain_db}

    def _set_gains(self, stages: dict[str, float]) -> dict[str, float]:
        return {stage: self._set_gain(stage, gain_db) for stage, gain_db in stages.items()}

    def set_antenna(self, antenna: str) -> None:
        self._set_antenna(self._match("--antenna", antenna, self._antennas()))

    def set_bias_tee(self, on: bool) -> None:
        raise InputError(f"--bias-tee: {self.name} has no bias tee that its driver can switch")

    def outlet(self) -> Outlet:
        """The way out for a Transmitter's bursts. Call it after `tune`."""
        return Outlet(self.block, self.sample_rate, self.profile.transfer_samples)

    def check(self) -> None:  # noqa: B027
        """Raises RunError if the radio is known to be lost. Most show it only by their silence."""

    def close(self) -> None:  # noqa: B027
        """Lets go of a connection. A driver's device goes with the last reference to `block`."""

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
    def _set_gain(self, stage: str, gain_db: float) -> float:
        """Returns the gain that was set, as nearly as that is known."""

    @abstractmethod
    def _set_automatic_gain(self, on: bool) -> bool:
        """Returns whether the radio has it."""

    @abstractmethod
    def _antennas(self) -> Sequence[str]: ...

    @abstractmethod
    def _set_antenna(self, antenna: str) -> None: ...
