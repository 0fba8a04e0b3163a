# SPDX-License-Identifier: GPL-3.0-or-later
"""The interface of a feed."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import NamedTuple

from ...radios.tuning import Ranges
from ...recordings.sample_types import Samples
from ..sky.schedule import Tuning


class Limits(NamedTuple):
    frequencies: Ranges  # empty if they are not known
    sample_rate: float  # the highest to use


class Stream(ABC):
    """The samples of one tuning, with its true centre and rate."""

    center_hz: float
    sample_rate: float

    @abstractmethod
    def run(self, write: Callable[[Samples, float], None], tick: Callable[[], bool]) -> None:
        """Gives `write` samples and their Unix time, until `tick` returns False.

        `tick` is called several times a second on this thread; `write` may be on another.
        """

    def overflows(self) -> int:
        return 0


class Feed(ABC):
    """A RunError from it, or from its streams, means that the radio is lost."""

    simulated = False

    @abstractmethod
    def now(self) -> float:
        """The station's clock, in Unix seconds."""

    def clock_step_s(self) -> float:
        """How far that clock has been set since the last call."""
        return 0.0

    @abstractmethod
    def limits(self) -> Limits: ...

    @abstractmethod
    def open(self, tuning: Tuning) -> AbstractContextManager[Stream]: ...
