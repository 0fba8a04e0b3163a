# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of a link budget."""

import argparse
from typing import Any

from ...studies.planning import LinkBudget
from . import values

# LinkBudget's field: option, unit, range, help.
_BUDGET = {
    "tx_power_dbm": ("--tx-power", "dBm", -50, 80, "at the transmitter's output"),
    "tx_gain_dbi": ("--tx-gain", "dBi", -50, 80, "of the sending antenna"),
    "rx_gain_dbi": ("--rx-gain", "dBi", -50, 80, "of the receiving antenna"),
    "losses_db": ("--losses", "dB", 0, 100, "polarisation, cables, atmosphere and margin"),
    "noise_figure_db": ("--noise-figure", "dB", -15, 50, "the system's noise over 290 K"),
}


def add_budget_options(parser: argparse.ArgumentParser, description: str | None = None) -> None:
    group = parser.add_argument_group("link budget", description)
    for field, (name, unit, low, high, text) in _BUDGET.items():
        group.add_argument(
            name,
            dest=field,
            type=values.number(low, high, unit),
            metavar=unit.upper(),
            help=f"{text} (default {getattr(LinkBudget, field):g})",
        )


def given_budget(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of LinkBudget that the user gave."""
    return {field: vars(args)[field] for field in _BUDGET if vars(args)[field] is not None}
