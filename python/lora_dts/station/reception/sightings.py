# SPDX-License-Identifier: GPL-3.0-or-later
"""A frame as one channel saw it, and the ways in which another channel sees it too."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import Any

from ...outputs.base import carrier_hz

# Two channels put a frame within a tenth of a chip and of a bin of the same place.
_PLACE_CHIPS = 2
# A ghost is read through the edge of a filter, and lies up to five bins off its source's line.
_LINE_BINS = 8
# Ghosts are 7 dB down or more, and the image of the worst radio 20. Two transmitters may be level.
_FAINTER_DB = 3
# Images are this far down. A bad frame on the mirrored channel that is not has a sender of its own.
_IMAGE_DB = 15
# What passes a filter's stop band, 75 dB down, or a radio's own spurs, can come out anywhere.
_SPUR_DB = 45


class Copy(Enum):
    """How a transmission comes to be seen again."""

    DUPLICATE = "duplicate"  # at its true place, by another channel whose search reaches there
    IMAGE = "IQ image"  # mirrored about the centre of the samples, by a radio's IQ imbalance
    GHOST = "ghost"  # at a false place, by a channel that hears a part of it


@dataclass(eq=False)
class Sighting:
    """`misfit_hz` is how far the carrier is from where that channel expects it."""

    channel: int
    frame: dict[str, Any]
    misfit_hz: float

    @property
    def good(self) -> bool:
        return bool(self.frame["crc"] != "bad")

    @property
    def time_s(self) -> float:
        return float(self.frame["time_s"])

    @property
    def carrier_hz(self) -> float:
        return carrier_hz(self.frame)

    @property
    def symbol_s(self) -> float:
        return float(2 ** self.frame["sf"] / self.frame["bw_hz"])

    @property
    def end_sample(self) -> int:
        return int(self.frame["sample"] + self.frame["sample_count"])


def copy_kind(source: Sighting, seen: Sighting) -> Copy | None:
    """What `seen` is, if it is `source`'s transmission and `source` has the better claim to it."""
    if source.channel == seen.channel:  # A receiver settles that among its own frames.
        return None
    if seen.frame["crc"] == "ok" and source.frame["crc"] == "ok" and not _agree(source, seen):
        return None
    if _at_same_place(source, seen, mirrored=False):
        fits_better = (source.misfit_hz, source.channel) < (seen.misfit_hz, seen.channel)
        return Copy.DUPLICATE if fits_better else None
    down_db = source.frame["level_dbfs"] - seen.frame["level_dbfs"]
    if down_db < _FAINTER_DB:
        repeats = seen.good and down_db > 0 and _agree(source, seen)
        return Copy.GHOST if repeats and _on_its_line(source, seen) else None
    if _at_same_place(source, seen, mirrored=True):
        return Copy.IMAGE
    if seen.good:
        return Copy.GHOST if _is_readable_ghost(source, seen, down_db) else None
    return Copy.GHOST if _could_cause(source, seen, down_db) else None


def _agree(one: Sighting, other: Sighting) -> bool:
    return bool(one.frame["payload"] == other.frame["payload"])


def _apart(source: Sighting, seen: Sighting, mirrored: bool) -> tuple[float, float] | None:
    """Chips later and bins higher, in the direction of the sweep; None if the chirps differ."""
    a, b = source.frame, seen.frame
    if (a["sf"], a["bw_hz"], a["invert_iq"] != mirrored) != (b["sf"], b["bw_hz"], b["invert_iq"]):
        return None
    higher_hz = seen.carrier_hz - (-source.carrier_hz if mirrored else source.carrier_hz)
    sweep = -1 if b["invert_iq"] else 1
    return (seen.time_s - source.time_s) * a["bw_hz"], sweep * higher_hz * source.symbol_s


def _at_same_place(source: Sighting, seen: Sighting, mirrored: bool) -> bool:
    apart = _apart(source, seen, mirrored)
    return apart is not None and max(map(abs, apart)) <= _PLACE_CHIPS


def _is_readable_ghost(source: Sighting, seen: Sighting, down_db: float) -> bool:
    """A good frame is given up only where it lies just as a ghost must."""
    at_once = abs(seen.time_s - source.time_s) <= source.symbol_s
    return _on_its_line(source, seen) or (at_once and _agree(source, seen) and down_db > _SPUR_DB)


def _on_its_line(source: Sighting, seen: Sighting) -> bool:
    """Some chips later and as many bins up, upchirps fall on the true ones, and read alike."""
    chips = 2 ** source.frame["sf"]
    for mirrored in (False, True):
        if (apart := _apart(source, seen, mirrored)) and max(map(abs, apart)) < chips:
            later, higher = apart
            if (higher - later + _LINE_BINS) % chips <= 2 * _LINE_BINS:
                return True
    return False


def _could_cause(source: Sighting, seen: Sighting, down_db: float) -> bool:
    """The edge of a strong frame gives bad ones at any place, and in either polarity."""
    a, b = source.frame, seen.frame
    if not a["start_s"] <= seen.time_s <= a["start_s"] + a["duration_s"]:
        return False
    # A false carrier can be an eighth of a bandwidth past the end of the true chirps.
    reach_hz = (a["bw_hz"] + b["bw_hz"]) / 2 + b["bw_hz"] / 8
    return bool(
        abs(seen.carrier_hz - source.carrier_hz) < reach_hz
        or (abs(seen.carrier_hz + source.carrier_hz) < reach_hz and down_db > _IMAGE_DB)
        or down_db > _SPUR_DB
    )
