# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether a scan fits the machine, and what to narrow if it does not."""

from __future__ import annotations

import logging
from typing import Any

from ..errors import InputError
from ..machine import usable_bytes, usable_cores

log = logging.getLogger(__name__)

_MEMORY_SHARE = 0.5  # The rest is for the frames' own receivers, and for other programs.
_LIVE_SHARE = 0.8  # of the cores, as a live scan aims to use
_SLOW_RATIO = 3  # of a recording's length: worth a word before the user waits for it


def check_cost(settings: Any) -> None:
    """Refuses a scan that would not fit in memory, and warns of one that cannot keep up."""
    cores, memory_bytes = settings.cost()
    if memory_bytes > _MEMORY_SHARE * usable_bytes():
        raise InputError(
            f"this search needs {memory_bytes / 1e9:.1f} GB of memory, and the machine has "
            f"{usable_bytes() / 1e9:.1f} GB. {what_to_narrow(settings)}"
        )
    usable = min(usable_cores(), settings.threads or usable_cores())
    if settings.receiver.live and cores > _LIVE_SHARE * usable:
        log.warning(
            "this search needs about %.1f cores and has %d, so part of it will be left undone, "
            "inverted IQ first. %s",
            cores,
            usable,
            what_to_narrow(settings),
        )
    elif cores > _SLOW_RATIO * usable:
        log.warning(
            "this search will take about %.0f times as long as its input lasts. %s",
            cores / usable,
            what_to_narrow(settings),
        )


def what_to_narrow(settings: Any) -> str:
    ways = ["the range of frequencies or the sample rate"]
    if len(settings.searched_bws_hz()) > 1:
        ways.append("the bandwidths (the narrowest costs the most)")
    if len(settings.receiver.sfs) > 1:
        ways.append("the SFs (the highest costs the most)")
    if settings.receiver.invert_iq is None:
        ways.append("the IQ polarity (one costs half)")
    return f"Narrow {', or '.join(ways)}"
