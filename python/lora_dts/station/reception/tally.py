# SPDX-License-Identifier: GPL-3.0-or-later
"""What became of everything that a run heard."""

from collections import Counter, deque
from collections.abc import Mapping
from typing import Any

from ...outputs.base import Fate, fate_of
from .sightings import Copy

_KEPT_FAILURES = 64  # for advice, which needs no more than a sample of them

_FATES = {
    Fate.BAD_CRC: "with a bad CRC",
    Fate.DOUBTFUL: "withheld as doubtful (--max-wrong-chance)",
    Fate.CUT: "cut by the end of the input",
}
_COPIES = {
    Copy.DUPLICATE: "duplicate{s} from another channel",
    Copy.IMAGE: "IQ image{s}",
    Copy.GHOST: "ghost{s} of a stronger frame",
}
_DROPPED_BY_RECEIVERS = {
    "filtered": "with another sync word",
    "headers_failed": "preamble{s} with no readable header",
    "expired": "freed too late for --cancel-delay, or in too great a crowd",
}


class Tally:
    """Counts the frames that have come out, by their fate."""

    def __init__(self) -> None:
        self.fates: Counter[Fate] = Counter()
        self.failures: deque[Mapping[str, Any]] = deque(maxlen=_KEPT_FAILURES)

    @property
    def good(self) -> int:
        return self.fates[Fate.GOOD]

    def add(self, frame: Mapping[str, Any]) -> None:
        fate = fate_of(frame)
        self.fates[fate] += 1
        if fate is not Fate.GOOD:
            self.failures.append(frame)

    def describe_losses(self, counts: Mapping[str, int], copies: Mapping[Copy, int]) -> str:
        """The rest of a sentence that has counted the good frames.

        `counts` sums the receivers' statistics, and `copies` is what the Arbiter dropped.
        """
        own = {Copy.IMAGE: counts.get("images", 0), Copy.GHOST: counts.get("copies", 0)}
        copies = Counter(copies) + Counter(own)
        text = "".join(f", and {each}" for each in _counted(self.fates, _FATES))
        if dropped := _counted(copies, _COPIES) + _counted(counts, _DROPPED_BY_RECEIVERS):
            text += f"; dropped {', '.join(dropped)}"
        if shed := counts.get("retries_shed"):
            text += f"; retries shed {shed}, to keep up with the input"
        if shed_s := counts.get("shed_s"):
            text += f"; part of the search was shed for {shed_s:.3g} s, to keep up with the input"
        return text


def _counted(counts: Mapping[Any, int], names: Mapping[Any, str]) -> list[str]:
    return [
        f"{count} {name.format(s='s' * (count != 1))}"
        for key, name in names.items()
        if (count := counts.get(key))
    ]
