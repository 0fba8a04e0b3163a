# SPDX-License-Identifier: GPL-3.0-or-later
"""One frame for each transmission, from the receivers of several channels on one stream."""

from __future__ import annotations

import bisect
import heapq
import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from ... import core
from .sightings import Copy, Sighting, copy_kind

MAX_SIGHTINGS = 20_000  # in memory: 30 MB, and a minute of the densest crowd that can be received

# A lone frame comes out up to 512 chips after its end, and a receiver works in steps of 256.
_PROMPT_CHIPS = 768
_FILTER_BANK_S = 2e-3  # its longest block
# A preamble may wait for 32 symbols behind a stronger one, and its header takes 12 more.
_DETECTION_SYMBOLS = 64
_LONGEST_PAYLOAD_BYTES = 255
_PLAIN_OFFSET = 40e-6  # of the frequency: Doppler, and two crystals
# What a frame owes to its decoding, and not to its place.
_READING = ("payload", "crc", "wrong_chance", "cut", "cr", "ldro", "sync_word", "duration_s")
_BY_TIME = attrgetter("time_s")


class Decision(NamedTuple):
    sighting: Sighting
    duplicates: list[Sighting]  # of channels that fit less well


class Arbiter:
    """Holds each frame until every receiver has passed it, then gives it or drops it as a copy.

    `channels` are the receivers' core.DetectorSettings. With `prompt`, a good frame near its
    channel waits only as long as a lone one can take to come out, and a copy that cancellation
    frees later is dropped even if its channel fits better. Without, frames come out in the order of
    their ends, and the order in which the receivers give them changes nothing. A single channel's
    frames do not wait. Threads must take turns.
    """

    def __init__(self, channels: Sequence[Any], prompt: bool) -> None:
        self.dropped: Counter[Copy] = Counter()
        self._alone = len(channels) == 1
        rate = channels[0].sample_rate
        # A ghost can end long before its source does, which may itself be freed late.
        self._patience = math.ceil(rate * max(map(_latest_s, channels)))
        lone_s = _FILTER_BANK_S + max(_PROMPT_CHIPS / channel.bw_hz for channel in channels)
        self._patience_if_good = math.ceil(rate * lone_s) if prompt else self._patience
        self._known: list[Sighting] = []  # by time, the decided ones too
        self._waiting: list[tuple[tuple[int, float, int], int, Sighting]] = []  # a heap
        self._decided: set[Sighting] = set()
        self._given: set[Sighting] = set()  # those whose transmission has come out as a good frame
        self._longest_s = 0.0
        self._arrivals = itertools.count()

    def add(self, sighting: Sighting) -> None:
        if self._alone:
            self._waiting.append(((0, 0.0, 0), next(self._arrivals), sighting))
            return
        due = sighting.end_sample + (
            self._patience_if_good if _is_plain(sighting) else self._patience
        )
        order = (due, sighting.time_s, sighting.channel)
        heapq.heappush(self._waiting, (order, next(self._arrivals), sighting))
        bisect.insort(self._known, sighting, key=_BY_TIME)
        self._longest_s = max(self._longest_s, sighting.frame["duration_s"])

    def release(self, passed_sample: float = math.inf) -> Iterator[Decision]:
        """The frames that are settled, once all receivers have given what they had at that sample.

        With no sample, the input has ended.
        """
        while self._waiting and (
            self._waiting[0][0][0] <= passed_sample or len(self._waiting) > MAX_SIGHTINGS // 2
        ):
            sighting = heapq.heappop(self._waiting)[-1]
            if self._alone:
                yield Decision(sighting, [])
            elif sighting not in self._decided and (decision := self._decide(sighting)):
                yield decision
        self._forget(passed_sample)

    def _decide(self, sighting: Sighting) -> Decision | None:
        if not sighting.good and (source := self._source_of(sighting)):
            self._drop(source, sighting)
            return None
        # The best claim may be some steps away, as for the ghost of an image.
        chain = [sighting]
        while (source := self._source_of(chain[-1])) and source not in chain:
            chain.append(source)
        head = chain[-1]
        copies = [each for each in self._near(head) if copy_kind(head, each)]
        members = list(dict.fromkeys([*chain, *copies]))
        for copy, source in [*itertools.pairwise(chain), *((each, head) for each in copies)]:
            self._drop(source, copy)

        reading = _best_reading(head, members)
        repeated = not self._given.isdisjoint(members)
        if repeated and head not in self._decided:  # A copy has gone out in its place.
            self.dropped[Copy.DUPLICATE] += 1
        self._decided.add(head)
        if repeated or reading.good:
            self._given.update(members)
        if repeated:
            return None
        frame = head.frame | {key: reading.frame[key] for key in _READING if key in reading.frame}
        duplicates = [each for each in copies if copy_kind(head, each) is Copy.DUPLICATE]
        return Decision(Sighting(head.channel, frame, head.misfit_hz), duplicates)

    def _drop(self, source: Sighting, copy: Sighting) -> None:
        if copy not in self._decided and (kind := copy_kind(source, copy)):
            self._decided.add(copy)
            self.dropped[kind] += 1

    def _source_of(self, seen: Sighting) -> Sighting | None:
        """Of those with a better claim, the one at the same place, or else the strongest."""
        reach_s = seen.symbol_s if seen.good else self._longest_s
        return min(
            (each for each in self._near(seen, reach_s) if copy_kind(each, seen)),
            key=lambda each: (
                copy_kind(each, seen) is not Copy.DUPLICATE,
                -each.frame["level_dbfs"],
                each.channel,
            ),
            default=None,
        )

    def _near(self, sighting: Sighting, reach_s: float | None = None) -> list[Sighting]:
        reach_s = reach_s or sighting.symbol_s
        first = bisect.bisect_left(self._known, sighting.time_s - reach_s, key=_BY_TIME)
        last = bisect.bisect_right(self._known, sighting.time_s + reach_s, key=_BY_TIME)
        return self._known[first:last]

    def _forget(self, passed_sample: float) -> None:
        """A copy can come a whole patience late, and is decided after another."""
        count = 0
        for each in self._known:
            stale = each.end_sample + 2 * self._patience < passed_sample
            if not (stale or len(self._known) - count > MAX_SIGHTINGS):
                break
            count += 1
        self._decided.difference_update(self._known[:count])
        self._given.difference_update(self._known[:count])
        del self._known[:count]


def _is_plain(sighting: Sighting) -> bool:
    """Good, and where its channel expects it. One far off may be the ghost of a frame to come."""
    frame = sighting.frame
    near_hz = max(frame["bw_hz"] / 8, _PLAIN_OFFSET * frame.get("freq_hz", 0))
    return sighting.good and sighting.misfit_hz <= near_hz


def _best_reading(head: Sighting, members: list[Sighting]) -> Sighting:
    """The channel that fits best may have read it worst, as when another frame lay on it there."""
    # With no CRC, a ghost's payload is as likely garbled as not.
    trusted = [
        each
        for each in members
        if each.frame["crc"] == "ok"
        or (each.good and copy_kind(head, each) in (Copy.DUPLICATE, Copy.IMAGE))
    ]
    best = min(
        [head, *trusted],
        key=lambda each: (
            ("ok", "none", "bad").index(each.frame["crc"]),
            each.frame.get("wrong_chance", 0),
            -each.frame["snr_db"],
            each.channel,
        ),
    )
    return head if head.good and head.frame["payload"] == best.frame["payload"] else best


def _latest_s(channel: Any) -> float:
    """From a frame's end until any other that overlaps it has come out of this channel."""
    slowest = core.FrameFormat(
        sf=max(channel.sfs),
        bw_hz=channel.bw_hz,
        cr="4/8",
        ldro=True,
        midamble_interval=channel.midamble_interval,
    )
    longest_s: float = core.time_on_air_s(slowest, _LONGEST_PAYLOAD_BYTES)
    return float(longest_s + _DETECTION_SYMBOLS * slowest.symbol_s + channel.longest_delay_s)


class Progress:
    """How far a Receiver block has got, as seen from behind the frames that are on their way."""

    def __init__(self, block: Any) -> None:
        self.frames_taken = 0  # for the block's frame handler to count
        self._block = block
        self._passed = 0
        self._mark = {"frames": 0, "samples": 0}

    def passed_sample(self) -> int:
        """Every frame that had come out by this sample has been taken."""
        if self.frames_taken >= self._mark["frames"]:
            self._passed, self._mark = self._mark["samples"], self._block.statistics()
        if self.frames_taken >= self._mark["frames"]:
            self._passed = self._mark["samples"]
        return self._passed
