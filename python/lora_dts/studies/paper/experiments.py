# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures 10 to 17 as grids, and two studies of what the paper leaves open."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..counts import noncoherent_ser, spreading_gain_db
from ..grid import PAPER_ESN0_DB, Point, grid
from ..results import Row
from ..sweep_plot import panel_figure
from .scenario import CASES, ESTIMATORS, POSITIONS_S, SFS, Table

QUICK_FRAMES = 100
FULL_FRAMES = 3000

_COMPARED = (*ESTIMATORS, "tracking")
_AT_14_DB = f"Es/N0 = {PAPER_ESN0_DB:g} dB"

Results = Mapping[Point, Row]


@dataclass(frozen=True)
class Effort:
    """`frames` is for SF12 under the paper's model. Other points get what costs about the same."""

    frames: int = QUICK_FRAMES
    fine: bool = False  # closer points along each curve
    seed: int = 0
    model: str = "paper"

    def points(self, sf: int, model: str | None = None, **settings: Any) -> list[Point]:
        model = model or self.model
        root = {7: 4, 10: 2, 12: 1}[sf]
        frames = self.frames * root**2 / (4 if model == "physical" else 1)
        usual: dict[str, Any] = {"estimator": _COMPARED, "ldro": False}
        return grid(
            frames=max(1, round(frames)),
            errors=max(1, self.frames * root // 2),
            seed=self.seed,
            model=model,
            sf=sf,
            **usual | settings,
        )

    def reference(self, sf: int, **settings: Any) -> list[Point]:
        return self.points(sf, estimator="none", doppler=False, **settings)

    def snrs_db(self, sf: int) -> range:
        """Es/N0 from 8 to 18 dB."""
        first = round(8 - spreading_gain_db(sf))
        return range(first, first + 11, 1 if self.fine else 2)


class Panel(NamedTuple):
    heading: str
    curves: Sequence[Point]
    levels: Sequence[Point] = ()  # These do not depend on x, so they are drawn right across.


class Experiment(NamedTuple):
    points: list[Point]
    present: Callable[[Results], Any]  # gives a Matplotlib figure or a Table


def _figure(title: str, x: str, columns: int, panels: list[Panel], y: str = "ser") -> Experiment:
    def rows_of(panel: Panel, results: Results) -> list[Row]:
        rows = [results[point] for point in panel.curves]
        ends = min(row[x] for row in rows), max(row[x] for row in rows)
        rows += [results[point] | {x: end} for point in panel.levels for end in ends]
        return sorted(rows, key=lambda row: (*_COMPARED, "none").index(row["estimator"]))

    def draw(results: Results) -> Any:
        drawn = [(panel.heading, rows_of(panel, results)) for panel in panels]
        figure = panel_figure(drawn, x, y, columns, title)
        if (x, y) == ("snr_db", "ser"):
            for axes, (_, rows) in zip(figure.axes, drawn, strict=True):
                _draw_theory(axes, rows[0]["sf"], [row[x] for row in rows])
        return figure

    points = (point for panel in panels for point in (*panel.curves, *panel.levels))
    return Experiment(list(dict.fromkeys(points)), draw)


def _draw_theory(axes: Any, sf: int, snrs_db: list[float]) -> None:
    at = np.linspace(min(snrs_db), max(snrs_db), 41)
    rates = [noncoherent_ser(sf, snr_db + spreading_gain_db(sf)) for snr_db in at]
    axes.plot(at, rates, ":", color="black", linewidth=1)


def against_snr(effort: Effort, case: str) -> Experiment:
    panels = [
        Panel(
            f"SF{sf}",
            effort.points(sf, position_s=CASES[case], snr_db=effort.snrs_db(sf))
            + effort.reference(sf, snr_db=effort.snrs_db(sf)),
        )
        for sf in SFS
    ]
    title = f"{case}, {effort.model} model. Dotted: the formula for no Doppler"
    return _figure(title, "snr_db", 3, panels)


def against_position(effort: Effort) -> Experiment:
    positions_s = sorted([*POSITIONS_S, *([-137.25, -45.75] if effort.fine else [])])
    panels = [
        Panel(f"SF{sf}", effort.points(sf, position_s=positions_s), effort.reference(sf))
        for sf in (7, 12)
    ]
    return _figure(f"{_AT_14_DB}, {effort.model} model", "position_s", 2, panels)


def against_ldro(effort: Effort) -> Experiment:
    both = [False, True]
    panels = [
        Panel(case, effort.points(12, position_s=at_s, ldro=both) + effort.reference(12, ldro=both))
        for case, at_s in CASES.items()
    ]
    return _figure(f"SF12, {_AT_14_DB}, {effort.model} model", "ldro", 2, panels)


def against_payload(effort: Effort) -> Experiment:
    sizes = [3, 9, 15, 21, 27, 39, 51] if effort.fine else [3, 15, 27, 51]
    panels = [
        Panel(
            f"{case}, SF{sf}",
            effort.points(sf, position_s=at_s, payload_bytes=sizes)
            + effort.reference(sf, payload_bytes=sizes),
        )
        for case, at_s in CASES.items()
        for sf in (7, 12)
    ]
    return _figure(f"{_AT_14_DB}, {effort.model} model", "payload_bytes", 2, panels)


def against_interval(effort: Effort) -> Experiment:
    intervals = [1, 2, 3, 4, 6, 8, 12, 16] if effort.fine else [1, 2, 4, 6, 12]
    panels = [
        Panel(
            f"{case}, SF{sf}",
            effort.points(
                sf, position_s=at_s, estimator=ESTIMATORS[2:], midamble_interval=intervals
            ),
            effort.points(sf, position_s=at_s, estimator=[*ESTIMATORS[:2], "tracking"])
            + effort.reference(sf),
        )
        for case, at_s in CASES.items()
        for sf in SFS
    ]
    title = f"{_AT_14_DB}, {effort.model} model. Level lines have no midambles"
    return _figure(title, "midamble_interval", 3, panels)


def both_models(effort: Effort) -> Experiment:
    snrs_db = effort.snrs_db(10)
    panels = [
        Panel(
            f"{case}, {model} model",
            effort.points(10, model, position_s=at_s, snr_db=snrs_db)
            + effort.reference(10, model=model, snr_db=snrs_db),
        )
        for case, at_s in CASES.items()
        for model in ("paper", "physical")
    ]
    return _figure("Frames lost at SF10", "snr_db", 2, panels, "per")


def _rate(row: Row) -> str:
    return f"{row['ser']:#.2g}" if row["ser"] else "0"


def rates_table(effort: Effort) -> Experiment:
    """Symbol error rates at 14 dB with sub-bin estimates, with whole bins, and end to end."""
    variants: dict[str, dict[str, Any]] = {
        "paper": {"model": "paper"},
        "whole bins": {"model": "paper", "fft_padding": 1},
        "physical": {"model": "physical"},
    }
    lines = {
        (variant, f"{sf}{', LDRO' * ldro}", case[-1]): effort.points(
            sf, ldro=ldro, position_s=at_s, **settings
        )
        + effort.reference(sf, ldro=ldro, **settings)
        for variant, settings in variants.items()
        for sf, ldro in [(7, False), (10, False), (12, False), (12, True)]
        for case, at_s in CASES.items()
    }

    def tabulate(results: Results) -> Table:
        return [["model", "SF", "case", *_COMPARED, "no Doppler"]] + [
            [*names, *(_rate(results[point]) for point in points)]
            for names, points in lines.items()
        ]

    points = (point for line in lines.values() for point in line)
    return Experiment(list(dict.fromkeys(points)), tabulate)
