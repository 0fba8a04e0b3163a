# SPDX-License-Identifier: GPL-3.0-or-later
"""Where frames go: text, JSON Lines, KISS, LoRaTap pcap, ZeroMQ and the Semtech UDP uplink."""

from ..keywords import explain_keywords
from .base import Frame, Output, Outputs

__all__ = ["Frame", "Output", "Outputs"]
explain_keywords(globals())
