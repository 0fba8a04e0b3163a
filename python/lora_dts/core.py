# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks' signal processing on NumPy arrays, for notebooks and sweeps."""

from typing import TYPE_CHECKING, Any

from . import keywords as _keywords
from . import settings as _settings
from ._native.core import *
from .listening import Receiver as Receiver
from .listening import detector_settings as detector_settings
from .scan.arrays import Scanner as Scanner

_keywords.explain_keywords(globals(), also=_settings.SETTINGS)

if TYPE_CHECKING:  # The compiled names have no stubs.

    def __getattr__(name: str) -> Any: ...
