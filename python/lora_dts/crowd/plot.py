# SPDX-License-Identifier: GPL-3.0-or-later
"""Delivery and throughput against load."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..studies.result_files import Row
from .capacity import RECEIVERS

_STYLES: dict[str, dict[str, Any]] = {
    "aloha": {"color": "0.55", "linestyle": ":"},
    "chip": {"color": "tab:red", "marker": "s", "markersize": 3},
    "no_cancel": {"color": "tab:orange", "marker": "^", "markersize": 4},
    "cancel": {"color": "tab:blue", "marker": "o", "markersize": 4, "linewidth": 2.2, "zorder": 3},
    "ideal": {"color": "black", "linestyle": "--", "linewidth": 1},
}


def capacity_figure(rows: Sequence[Row], title: str, share: float) -> Any:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9.5, 4), layout="constrained")
    delivery, throughput = figure.subplots(1, 2, sharex=True)
    loads = [row["load"] for row in rows]
    for key, name in reversed(RECEIVERS.items()):
        delivery.plot(loads, [100 * row[f"{key}_delivery"] for row in rows], **_STYLES[key])
        rates = [row[f"{key}_bit_s"] / 1e3 or None for row in rows]
        throughput.plot(loads, rates, label=name, **_STYLES[key])
    delivery.axhline(100 * share, color="0.8", linewidth=0.8, zorder=1)
    delivery.set(ylabel="Frames delivered (%)", ylim=(-2, 103), xscale="log")
    throughput.set(ylabel="Throughput (kbit/s of payload)", yscale="log")
    for axis in (delivery.xaxis, throughput.yaxis):
        axis.set_major_formatter("{x:g}")
    for axes in (delivery, throughput):
        axes.set_xlabel("Load (mean frames on the air)")
        axes.grid(alpha=0.3)
    throughput.legend(frameon=False)
    figure.suptitle(title, fontsize=10)
    return figure
