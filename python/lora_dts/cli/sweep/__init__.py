# SPDX-License-Identifier: GPL-3.0-or-later
"""`lora-dts sweep`: error rates over a grid of settings."""

import argparse
import json
import logging
from collections.abc import Sequence
from pathlib import Path

from ...errors import InputError
from ...files import NewPlot
from ...studies.axes import AXES, common, varied
from ...studies.grid import grid
from ...studies.results import Row, read_results
from ...studies.sweep_plot import layout, sweep_figure
from ..common import sweep_runner, values
from ..common.columns import print_columns
from . import grid_options

_MEASURES = {"ser": "ser", "per": "per", "goodput": "goodput_bit_s"}

_log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="GRID.yaml", help="settings; an option wins over the file"
    )
    grid_options.add_grid_options(parser)
    add = parser.add_argument_group("results").add_argument
    add("--json", action="store_true", help="print one JSON object for each point")
    add("--out", metavar="FILE", help="keep results as .csv or .jsonl; the same command resumes")
    add("--from", dest="source", metavar="FILE", help="run nothing: print or plot these results")
    add("--plot", metavar="FILE", help="draw the results as .png, .pdf or .svg")
    add(
        "--x",
        type=values.checked(grid_options.axis_key),
        metavar="SETTING",
        help="the plot's x axis, like snr or position (default: the one with the most values)",
    )
    add(
        "--y",
        type=values.choice(*_MEASURES),
        default="ser",
        metavar="ser|per|goodput",
        help="what to plot (default ser)",
    )
    add("--overwrite", action="store_true", help="replace the plot, or another sweep's results")
    sweep_runner.add_worker_options(parser)


def run(args: argparse.Namespace) -> int:
    settings = grid_options.given_grid(args)
    plot = NewPlot(args.plot, args.overwrite, [args.file]) if args.plot else None
    status = 0
    if args.source:
        if settings or args.out:
            raise InputError("--from runs nothing, so it takes no grid and no --out")
        rows = read_results(args.source)
        if unfinished := sum(not row["complete"] for row in rows):
            _log.warning("%d of the %d points are not finished", unfinished, len(rows))
    else:
        path = Path(args.out).expanduser() if args.out else None
        sweep = sweep_runner.resume(grid(**settings), path, args.overwrite)
        if plot:
            layout(sweep.rows(), args.x)
        status = sweep_runner.finish(sweep, path, args)
        rows = [] if status and path else sweep.rows()

    try:
        if plot and not status:
            plot.save(sweep_figure(rows, args.x, _MEASURES[args.y]))
    finally:  # The results may have taken hours.
        if args.json:
            print(*(json.dumps(row) + "\n" for row in rows if row["frames"]), sep="", end="")
        elif any(row["frames"] for row in rows):
            _print_table(rows)
    return status


def _print_table(rows: Sequence[Row]) -> None:
    keys = varied(rows)
    counts = ["frames", "frame_errors"]
    counts += ["frames_missed"] * any(row["model"] == "physical" for row in rows)
    headings = ["frames", "lost", "missed"][: len(counts)]
    interval = "95 % interval"
    table = [[*(AXES[key].title for key in keys), *headings, "SER", interval, "PER", interval]]
    table[0].append("bit/s")
    for row in rows:
        if row["frames"]:
            cells = [AXES[key].word(row[key]) for key in keys] + [str(row[key]) for key in counts]
            for rate in ("ser", "per"):
                low, high = row[f"{rate}_low"], row[f"{rate}_high"]
                cells += [f"{row[rate]:.3g}", f"{low:.2g} to {high:.2g}"]
            table.append([*cells, f"{row['goodput_bit_s']:.1f}"])
    print(common(rows), end="\n\n")
    align = "".join("<" if isinstance(rows[0][key], str) else ">" for key in keys)
    print_columns(table, align + ">" * len(counts) + "><><>")
