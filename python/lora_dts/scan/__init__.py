# SPDX-License-Identifier: GPL-3.0-or-later
"""Receiving with no settings: every LoRa frame in a band. docs/scan.md explains it."""
