# SPDX-License-Identifier: GPL-3.0-or-later
"""What the readers of TLE and OMM files give for each object."""

from collections.abc import Callable
from typing import Any, NamedTuple


class Record(NamedTuple):
    """Enough to choose an object. A fault in one that is not chosen does no harm."""

    name: str
    norad: int | None
    where: str  # for messages
    fields: Callable[[], dict[str, Any]]  # under an OMM's keys; raises InputError
    # SatNOGS lists a new satellite under a temporary number, with the TLE of its likeliest object.
    tle_norad: int | None = None
