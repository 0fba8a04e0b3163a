# SPDX-License-Identifier: GPL-3.0-or-later
"""Where to tune, and when, to cover the most satellites in view, by priority."""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from ...orbits import Pass
from ...radios import Band
from ...radios.tuning import choose_center, needed_rate
from .targets import Target, band_of

# A new tuning also takes in those that rise during its first pass or this soon after it.
_FORESIGHT_S = 300.0


class Tuning(NamedTuple):
    center_hz: float
    bands: frozenset[Band]  # that it covers


class Slot(NamedTuple):
    start_unix_s: float
    tuning: Tuning
    wanted: tuple[Target, ...]  # those that it is tuned for, the most important first


class Schedule:
    """`rate` is the highest sample rate, and `now` the present tuning, kept while it serves."""

    def __init__(
        self, targets: Sequence[Target], rate: float, unix_s: float, now: Tuning | None = None
    ) -> None:
        self._rate = rate
        self._targets = sorted(targets, key=lambda target: target.rank or 0)
        self._passes = sorted(
            ((each, target) for target in self._targets for each in target.passes),
            key=lambda entry: entry[0].rise_unix_s,
        )
        moments = {t for each, _ in self._passes for t in (each.rise_unix_s, each.set_unix_s)}
        self.slots: list[Slot] = []
        for start_s in [unix_s, *sorted(t for t in moments if t > unix_s)] if targets else []:
            self.slots.append(self._plan(start_s, now))
            now = self.slots[-1].tuning
        self._starts = [slot.start_unix_s for slot in self.slots]

    def slot_at(self, unix_s: float) -> Slot:
        return self.slots[max(0, bisect.bisect_right(self._starts, unix_s) - 1)]

    def covers(self, target: Target, its_pass: Pass) -> bool:
        """Whether the radio will be tuned to any of that pass."""
        first = max(0, bisect.bisect_right(self._starts, its_pass.rise_unix_s) - 1)
        last = bisect.bisect_left(self._starts, its_pass.set_unix_s)
        return any(target.band in slot.tuning.bands for slot in self.slots[first:last])

    def _plan(self, unix_s: float, now: Tuning | None) -> Slot:
        coming = [(each, target) for each, target in self._passes if each.set_unix_s > unix_s]
        up = {target for each, target in coming if each.rise_unix_s <= unix_s}
        in_view = [target for target in self._targets if target in up]
        unknown = [target for target in self._targets if not target.orbit]
        # With an empty sky, it waits where the next one will rise.
        first = in_view or unknown or [target for _, target in coming[:1]] or self._targets[:1]
        tiers = _by_rank(first) + (_by_rank(unknown) if in_view else [])
        wanted = self._best(tiers)
        # One with no orbit is not worth a retune in another's pass.
        needed = [target for target in wanted if target in first]
        if now and _score(_by_rank(first), {t for t in first if t.band in now.bands}) >= _score(
            _by_rank(first), set(needed)
        ):
            kept = [target for tier in tiers for target in tier if target.band in now.bands]
            return Slot(unix_s, now, tuple(kept))
        until_s = next((p.set_unix_s for p, target in coming if target is wanted[0]), unix_s)
        soon = [target for each, target in coming if each.rise_unix_s < until_s + _FORESIGHT_S]
        return Slot(unix_s, self._tune(wanted, soon), tuple(wanted))

    def _best(self, tiers: list[list[Target]]) -> list[Target]:
        """The most of the first tier that one tuning covers, then of the second, and so on."""
        targets = [target for tier in tiers for target in tier]
        bands = {target: target.band for target in targets}

        def above(lowest: Band) -> set[Target]:
            return {
                target
                for target, band in bands.items()
                if band == lowest or (band.low_hz >= lowest.low_hz and self._fit([lowest, band]))
            }

        best = max(map(above, dict.fromkeys(bands.values())), key=lambda s: _score(tiers, s))
        return [target for target in targets if target in best]

    def _tune(self, wanted: list[Target], soon: list[Target]) -> Tuning:
        bands = [target.band for target in wanted]
        for link in itertools.chain(*(t.satellite.transmitters for t in (*wanted, *soon))):
            if self._fit([*bands, band_of(link)]):
                bands.append(band_of(link))
        return Tuning(choose_center(bands, self._rate), frozenset(bands))

    def _fit(self, bands: list[Band]) -> bool:
        low_hz, high_hz = math.inf, -math.inf
        for band in bands:
            low_hz, high_hz = min(low_hz, band.low_hz), max(high_hz, band.high_hz)
        return needed_rate([Band(low_hz, high_hz)], (low_hz + high_hz) / 2) <= self._rate


def _by_rank(targets: list[Target]) -> list[list[Target]]:
    return [list(tier) for _, tier in itertools.groupby(targets, key=lambda target: target.rank)]


def _score(tiers: list[list[Target]], covered: set[Target]) -> list[int]:
    return [len(covered.intersection(tier)) for tier in tiers]
