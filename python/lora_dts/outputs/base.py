# SPDX-License-Identifier: GPL-3.0-or-later
"""The interface of an output, and the set that serves several."""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Mapping
from enum import Enum, auto
from typing import Any

from ..errors import RunError
from ..files import Closable
from ..units import parse_utc

Frame = Mapping[str, Any]

# At the end of a run, how long clients get to take what is still waiting for them.
LINGER_S = 2.0


class Fate(Enum):
    """All but the first have a `crc` of "bad"."""

    GOOD = auto()
    BAD_CRC = auto()
    DOUBTFUL = auto()  # it passed its CRC, or has none, but is too likely to be wrong
    CUT = auto()  # by the end of the input


def fate_of(frame: Frame) -> Fate:
    if frame["crc"] != "bad":
        return Fate.GOOD
    if frame.get("cut"):
        return Fate.CUT
    return Fate.DOUBTFUL if frame.get("wrong_chance", 1) < 1 else Fate.BAD_CRC


def payload_of(frame: Frame) -> bytes:
    return bytes.fromhex(frame["payload"])


def unix_time_of(frame: Frame) -> float | None:
    return parse_utc(frame["utc"]) if frame.get("utc") else None


def carrier_hz(frame: Frame) -> float:
    """From the centre of the samples."""
    return float(frame["offset_hz"] + frame["freq_offset_hz"])


def channel_level_dbfs(frame: Frame) -> float:
    """Of the signal and the noise together, which is what a radio's RSSI reads."""
    return float(frame["level_dbfs"] + 10 * math.log10(1 + 10 ** (-frame["snr_db"] / 10)))


class Output(ABC):
    @abstractmethod
    def write(self, frame: Frame) -> None: ...

    @abstractmethod
    def close(self) -> None: ...


class Outputs(Closable):
    """Gives each frame to every output. `write` is safe from any thread."""

    def __init__(self) -> None:
        self._outputs: list[tuple[Output, bool]] = []
        self._lock = threading.Lock()

    def add(self, output: Output, bad_crc: bool = False) -> None:
        """The output gets frames with a bad CRC only if `bad_crc` is set."""
        self._outputs.append((output, bad_crc))

    def write(self, frame: Frame) -> None:
        """An output that fails does not keep the frame from the others: its error comes last."""
        errors = []
        with self._lock:
            for output, bad_crc in self._outputs:
                try:
                    if bad_crc or frame["crc"] != "bad":
                        output.write(frame)
                except (RunError, BrokenPipeError) as error:
                    errors.append(error)
        if errors:
            raise errors[0]

    def close(self) -> None:
        errors = []
        with self._lock:
            while self._outputs:
                try:
                    self._outputs.pop()[0].close()
                except (RunError, BrokenPipeError) as error:
                    errors.append(error)
        if errors:
            raise errors[0]
