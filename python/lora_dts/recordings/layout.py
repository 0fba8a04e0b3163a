# SPDX-License-Identifier: GPL-3.0-or-later
"""What a container or a file name says about a recording. None stands for "does not say"."""

from dataclasses import dataclass, field

from .sample_types import SampleType

# SDRangel keeps 24 bits in the low end of a 32-bit integer.
GAIN_OF_24_BITS_IN_32 = 256.0


@dataclass
class Capture:
    """Samples taken with no break and no retuning. A capture ends where the next one starts."""

    sample_start: int = 0
    header_bytes: int = 0  # to skip before its samples
    center_hz: float | None = None
    start_time: float | None = None  # Unix seconds
    global_index: int | None = None  # sample_start, had no sample been lost


@dataclass
class Layout:
    kind: str = "raw"
    sample_type: SampleType | None = None
    sample_rate: float | None = None
    offset_bytes: int = 0
    size_bytes: int | None = None  # None for a pipe or a compressed file
    captures: list[Capture] = field(default_factory=lambda: [Capture()])
    gain: float = 1.0  # brings the samples' full scale to that of their type
    sample_clock: bool = False  # its times count samples, and are not readings of a host's clock
    zone_known: bool = True  # False where some programs write local time, and others UTC
