# SPDX-License-Identifier: GPL-3.0-or-later
"""A crowd of devices under one satellite: its traffic, its samples, and a channel's capacity."""

from ..keywords import explain_keywords
from .air import Crowd
from .traffic import Traffic, Uplink

__all__ = ["Crowd", "Traffic", "Uplink"]
explain_keywords(globals())
