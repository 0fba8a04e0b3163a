# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates against a setting: a curve for each estimator, a panel for each other setting."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..errors import InputError
from .axes import AXES, common, distinct, varied
from .results import Row

MEASURES = {
    "ser": "Symbol error rate",
    "per": "Frame error rate",
    "goodput_bit_s": "Goodput (bit/s)",
}
MAX_PANELS = 24

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_STYLES = {
    "none": ("#999999", "x"),
    "point": ("#0072B2", "o"),
    "linear": ("#E69F00", "s"),
    "midamble-point": ("#009E73", "^"),
    "midamble-linear": ("#CC79A7", "D"),
    "tracking": ("#D55E00", "*"),
    "no Doppler": ("#000000", "+"),
}
_SPARE_STYLES = [("#56B4E9", "P"), ("#5D3A9B", "X"), ("#8C564B", "h"), ("#999900", "<")]


class Layout(NamedTuple):
    x: str
    panels: list[str]  # the settings that tell one panel from another


def layout(rows: Sequence[Row], x: str | None = None) -> Layout:
    """By default, x is the setting with the most values. Refuses a plot of too many panels."""
    keys = [key for key in varied(rows) if key != "estimator"]
    if x is None:
        x = max(reversed(keys), key=lambda key: len(distinct(rows, key)), default="estimator")
    if x not in rows[0]:
        raise InputError(f"these results have no {x} to plot against")
    same = {"snr_db", "esn0_db"} if x in ("snr_db", "esn0_db") else {x}
    panels = [key for key in keys if key not in same]
    if (count := len(distinct(rows, *panels))) > MAX_PANELS:
        raise InputError(
            f"the plot would have {count} panels, one for each {', '.join(panels)}; "
            f"the limit is {MAX_PANELS}"
        )
    return Layout(x, panels)


def curve_name(row: Row) -> str:
    return "no Doppler" if row["estimator"] == "none" and not row["doppler"] else row["estimator"]


def style_of(name: str, spare: int = 0) -> dict[str, Any]:
    colour, marker = _STYLES.get(name, _SPARE_STYLES[spare % len(_SPARE_STYLES)])
    return {"color": colour, "marker": marker, "markersize": 7 if marker in "*+" else 4}


def draw_curves(axes: Any, rows: Sequence[Row], x: str, y: str = "ser") -> None:
    """Bars are 95 % intervals. A point with no errors is a hollow triangle on the lower edge."""
    from matplotlib.transforms import offset_copy

    names = list(dict.fromkeys(map(curve_name, rows)))
    own = [name for name in names if name not in _STYLES]
    words = isinstance(rows[0][x], str | bool)
    for order, name in enumerate(names):
        # In points, so that triangles do not hide each other.
        aside = 1.5 * (order - (len(names) - 1) / 2)
        points = [row for row in rows if curve_name(row) == name and row["frames"]]
        points = points if x == "estimator" else sorted(points, key=lambda row: row[x])
        at = [(AXES[x].word if words else AXES[x].number)(row[x]) for row in points]
        style = style_of(name, own.index(name) if name in own else 0)
        if y == "goodput_bit_s":
            axes.plot(at, [row[y] for row in points], label=name, linewidth=1.2, **style)
            continue
        axes.plot(at, [row[y] or math.nan for row in points], label=name, linewidth=1.2, **style)
        for place, row in zip(at, points, strict=True):
            line = {"color": style["color"], "linewidth": 0.8}
            if row[y]:
                axes.plot([place] * 2, [row[f"{y}_low"], row[f"{y}_high"]], alpha=0.3, **line)
            else:
                edge = offset_copy(axes.get_xaxis_transform(), axes.figure, aside, units="points")
                axes.plot([place], [0.015], "v", fillstyle="none", transform=edge, **line)
    if y != "goodput_bit_s":
        axes.set_ylim(rate_limits(rows, y))
        axes.set_yscale("log")
    if x in ("estimator", "satellite"):
        axes.tick_params(axis="x", labelrotation=30)
    elif type(rows[0][x]) is int:
        axes.locator_params(axis="x", integer=True)
    title = AXES[x].title
    axes.set_xlabel(title if title.startswith("n_") else title[0].upper() + title[1:])
    axes.grid(alpha=0.3)


def rate_limits(rows: Sequence[Row], y: str) -> tuple[float, float]:
    least = min((row[y] for row in rows if row[y]), default=0.01)
    return min(least / 3, 0.05), 1.4


def panel_figure(
    panels: Sequence[tuple[str, Sequence[Row]]], x: str, y: str, columns: int, title: str
) -> Any:
    """Panels that share their y axis and one legend."""
    from matplotlib.figure import Figure

    lines = math.ceil(len(panels) / columns)
    width = max(6.4, 3.7 * columns + 0.6)
    figure = Figure(figsize=(width, 3.1 * lines + 1.1))
    cells = figure.subplots(lines, columns, sharey=True, squeeze=False)
    handles: dict[str, Any] = {}
    for axes, (heading, rows) in zip(cells.flat, panels, strict=False):
        draw_curves(axes, rows, x, y)
        axes.set_title(textwrap.fill(heading, 42), fontsize="medium")
        handles |= {
            name: line for line, name in zip(*axes.get_legend_handles_labels(), strict=True)
        }
    for axes in cells.flat[len(panels) :]:
        axes.remove()
    for axes in cells[:, 0]:
        axes.set_ylabel(MEASURES[y])
    if y != "goodput_bit_s":
        cells[0, 0].set_ylim(rate_limits([row for _, rows in panels for row in rows], y))
    across = min(len(handles), int(width / 1.1))
    figure.legend(
        handles.values(), handles, loc="lower center", ncol=across, frameon=False, fontsize="small"
    )
    figure.suptitle(textwrap.fill(title, int(12 * width)), fontsize="medium")
    legend_inches = 0.1 + 0.2 * math.ceil(len(handles) / across)
    figure.tight_layout(rect=(0, legend_inches / figure.get_figheight(), 1, 1))
    return figure


def sweep_figure(rows: Sequence[Row], x: str | None = None, y: str = "ser") -> Any:
    """A Matplotlib figure of any sweep's rows."""
    x, keys = layout(rows, x)
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(", ".join(AXES[key].phrase(row[key]) for key in keys), []).append(row)
    across = len(distinct(rows, keys[-1])) if keys else 1
    columns = across if across <= 4 else 3
    return panel_figure(list(groups.items()), x, y, columns, common(rows))
