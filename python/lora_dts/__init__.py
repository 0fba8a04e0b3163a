# SPDX-License-Identifier: GPL-3.0-or-later
"""LoRa links to and from low-orbit satellites.

The GNU Radio blocks are here, in lower case. `core` has the same signal processing for NumPy
arrays, with no flowgraph.
"""

from typing import TYPE_CHECKING, Any

from . import core as core
from . import keywords as _keywords
from ._native import *
from ._native import __version__ as __version__
from .receiver import frame_detector as frame_detector
from .receiver import receiver as receiver
from .receiver import share_front_end as share_front_end
from .scan.block import scanner as scanner
from .transmitter import transmitter as transmitter

_keywords.explain_keywords(globals(), also=("tx_time", "uplink_time_s"))

if TYPE_CHECKING:  # The compiled names have no stubs.

    def __getattr__(name: str) -> Any: ...
