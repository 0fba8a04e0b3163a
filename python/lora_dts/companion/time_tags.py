# SPDX-License-Identifier: GPL-3.0-or-later
"""`rx_time` tags, for Python blocks."""

from __future__ import annotations

import math
from typing import Any

import pmt

KEY = pmt.intern("rx_time")


def seconds_in(tag: Any) -> float | None:
    """The time of a well-formed tag."""
    if not pmt.is_tuple(tag.value) or pmt.length(tag.value) != 2:
        return None
    parts = pmt.to_python(tag.value)
    return float(sum(parts)) if all(isinstance(part, int | float) for part in parts) else None


def value_of(unix_s: float, later_s: float = 0) -> Any:
    whole_s = math.floor(unix_s)
    carry_s, fraction_s = divmod(unix_s - whole_s + later_s, 1)
    return pmt.make_tuple(pmt.from_uint64(whole_s + int(carry_s)), pmt.from_double(fraction_s))
