# SPDX-License-Identifier: GPL-3.0-or-later
"""What the blocks in GNU Radio Companion need beyond the signal chain. See docs/blocks.md.

The blocks that need Qt are imported by themselves: `companion.doppler_plot`, `delivery_plot` and
`pass_position`.
"""

from ..station.block import satellite_receiver
from ..studies.planning import LinkBudget
from .correction import file_correction, gpredict_correction, orbit_correction
from .crowd import crowd_source
from .motion import (
    circular_horizons,
    doppler_file_trajectory,
    orbit_horizons,
    orbit_object,
    orbit_trajectory,
    range_file_trajectory,
)
from .printer import frame_printer
from .recording import recording_facts, recording_source
from .script import explain_errors
from .settings import downlink, is_satellite, receiver_settings, transmitter_settings, unix_time

__all__ = [
    "LinkBudget",
    "circular_horizons",
    "crowd_source",
    "doppler_file_trajectory",
    "downlink",
    "explain_errors",
    "file_correction",
    "frame_printer",
    "gpredict_correction",
    "is_satellite",
    "orbit_correction",
    "orbit_horizons",
    "orbit_object",
    "orbit_trajectory",
    "range_file_trajectory",
    "receiver_settings",
    "recording_facts",
    "recording_source",
    "satellite_receiver",
    "transmitter_settings",
    "unix_time",
]
