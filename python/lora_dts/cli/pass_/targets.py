# SPDX-License-Identifier: GPL-3.0-or-later
"""The satellites that `lora-dts pass` is asked about."""

import argparse
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from ...errors import InputError
from ...orbits import Catalogue, Elements, Orbit
from ...satellites import Satellite, find_satellite, shipped_satellites
from ..common import orbit_options

_NAMES_SHOWN = 5

_log = logging.getLogger(__name__)


class Target(NamedTuple):
    name: str
    orbit: Orbit
    freq_hz: float | None

    def keys(self) -> dict[str, Any]:
        return {"satellite": self.name, "norad": self.orbit.elements.norad}


def chosen_targets(args: argparse.Namespace) -> list[Target]:
    """Those of --satellite and --norad. One of each is one satellite, with that object's orbit."""
    catalogue = orbit_options.catalogue(args)
    words, numbers = args.satellite or [], args.norad or []
    everything = "all" in map(str.lower, words)
    if words and numbers and (everything or len(words + numbers) > 2):
        raise InputError(
            "--norad picks the orbit of one --satellite; for several, give one of them"
        )
    if everything:
        targets = _shipped(args, catalogue)
        words = [word for word in words if word.lower() != "all"]
    else:
        targets = []
    alone = len(words) == 1 and not everything
    targets += [_named(args, catalogue, word, alone) for word in words]
    if not targets:
        chosen = (catalogue.elements(norad, None, args.start_time) for norad in numbers or [None])
        targets = [_target(args, elements) for elements in chosen]
    return list({(target.name, target.orbit.elements): target for target in targets}.values())


@contextmanager
def skipping(one_of_several: bool) -> Iterator[None]:
    """An orbit that has decayed is no reason to leave out the others."""
    try:
        yield
    except InputError as error:
        if not one_of_several:
            raise
        _log.warning("%s; it is left out", error)


def _shipped(args: argparse.Namespace, catalogue: Catalogue) -> list[Target]:
    targets, missing = [], []
    for satellite in shipped_satellites():
        try:
            targets.append(
                _target(args, catalogue.elements_of(satellite, args.start_time), satellite)
            )
        except InputError:
            missing.append(satellite.name)
    if not targets:
        raise InputError(f"{args.elements} has none of the satellites of `lora-dts satellites`")
    if missing:
        shown = ", ".join(missing[:_NAMES_SHOWN]) + ", ..." * (len(missing) > _NAMES_SHOWN)
        _log.warning("%s has no usable elements for %d: %s", args.elements, len(missing), shown)
    return targets


def _named(args: argparse.Namespace, catalogue: Catalogue, word: str, alone: bool) -> Target:
    norad = args.norad[0] if args.norad else None
    try:
        satellite = find_satellite(word)
    except InputError:
        if os.path.isfile(word):
            raise
        norad = norad or (int(word) if word.isdecimal() else None)
        return _target(args, catalogue.elements(norad, word, args.start_time))
    if norad:
        return _target(args, catalogue.elements(norad, None, args.start_time), satellite)
    return _target(
        args, catalogue.elements_of(satellite, args.start_time, or_only=alone), satellite
    )


def _target(
    args: argparse.Namespace, elements: Elements, satellite: Satellite | None = None
) -> Target:
    name = satellite.name if satellite else elements.name or str(elements)
    freq_hz = args.freq_hz or (satellite.downlink().freq_hz if satellite else None)
    return Target(name, Orbit(elements, args.station), freq_hz)
