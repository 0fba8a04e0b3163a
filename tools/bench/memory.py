# SPDX-License-Identifier: GPL-3.0-or-later
"""Two measures of memory, for finding leaks."""

from __future__ import annotations

import ctypes
import re
from pathlib import Path


class _HeapCounts(ctypes.Structure):
    """glibc's `struct mallinfo2`."""

    _names = "arena ordblks smblks hblks hblkhd usmblks fsmblks uordblks fordblks keepcost"
    _fields_ = [(name, ctypes.c_size_t) for name in _names.split()]


def allocated_mb() -> float:
    """What this process has taken from malloc and not freed."""
    count = ctypes.CDLL(None).mallinfo2
    count.restype = _HeapCounts
    counts = count()
    return float(counts.uordblks + counts.hblkhd) / 1e6


def resident_mb(pid: int | str = "self") -> float | None:
    """Heap and stacks, with what malloc keeps for later. None once the process has ended.

    GNU Radio's ring buffers have a fixed size and are left out. Each is mapped twice, and a page
    counts again in the total whenever a read first happens to reach it across the ring's end.
    """
    found = re.search(r"RssAnon:\s*(\d+) kB", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) * 1024 / 1e6 if found else None
