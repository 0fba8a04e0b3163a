# SPDX-License-Identifier: GPL-3.0-or-later
"""Orbits, passes and predicted Doppler. Nothing here downloads. See docs/satellites.md."""

from .elements import Catalogue, Elements, read_elements
from .gpredict import GpredictServer
from .orbit import Look, Orbit, Pass
from .prediction import CorrectionFeed, Prediction
from .station import Station
from .tables import DopplerFile, RangeFile, write_doppler_file

__all__ = [
    "Catalogue",
    "CorrectionFeed",
    "DopplerFile",
    "Elements",
    "GpredictServer",
    "Look",
    "Orbit",
    "Pass",
    "Prediction",
    "RangeFile",
    "Station",
    "read_elements",
    "write_doppler_file",
]
