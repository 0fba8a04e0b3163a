# SPDX-License-Identifier: GPL-3.0-or-later
"""What a satellite's payloads say. Layouts are data in satellite files: see docs/telemetry.md."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from .layout import Checksum, Field, Layout, Mark, Values, bears
from .simulated import sample_payload

if TYPE_CHECKING:
    from ..satellites import Satellite

__all__ = [
    "Checksum",
    "Field",
    "Layout",
    "Mark",
    "Values",
    "claims",
    "decode",
    "decode_as_any",
    "sample_payload",
]


def decode(satellite: Satellite, payload: bytes) -> Values | None:
    """The values of the satellite's first layout that the payload fits, or None if it fits none."""
    return next((each.read(payload) for each in satellite.telemetry if each.fits(payload)), None)


def decode_as_any(satellites: Iterable[Satellite], payload: bytes) -> Values:
    """A family shares its layout, so the values can be read where the sender cannot be told."""
    return next(filter(None, (decode(each, payload) for each in satellites)), {})


def claims(satellite: Satellite, payload: bytes) -> bool | None:
    """True if the payload has the satellite's signature, and None if it does not say whose it is.

    False if it is from another of the family: it matches a layout and lacks the signature.
    """
    if not satellite.signature:
        return None
    if bears(payload, satellite.signature):
        return True
    of_the_family = any(each.match and bears(payload, each.match) for each in satellite.telemetry)
    return False if of_the_family else None
