# SPDX-License-Identifier: GPL-3.0-or-later
"""`lora-dts reproduce`: the paper's figures and tables, into a folder."""

import argparse
import csv
import dataclasses
import io
import json
from pathlib import Path

from ..errors import InputError
from ..files import NewFile, NewPlot, writing
from ..studies.counts import Counts
from ..studies.grid import Point
from ..studies.paper.contents import CONTENTS
from ..studies.paper.experiments import FULL_FRAMES, QUICK_FRAMES, Effort
from ..studies.paper.scenario import Table
from ..studies.results import FORMAT_VERSION, write_results
from ..studies.trial import MODELS
from .common import sweep_runner, values
from .common.columns import print_columns

_RECORD = "reproduce.json"  # Says that a folder's files are ours, and what made them.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", default="paper", metavar="FOLDER", help="default paper; the same command resumes")
    length = parser.add_mutually_exclusive_group().add_argument
    length("--quick", action="store_true", help="rough curves in a few minutes (the default)")
    length("--full", action="store_true", help="smooth curves: more points and more frames")
    add(
        "--frames",
        type=values.integer(1, 10**7),
        metavar="N",
        help="most frames for a point at SF12; SF10 gets 4 and SF7 16 times as many "
        f"(default {QUICK_FRAMES}, or {FULL_FRAMES} with --full)",
    )
    add(
        "--only",
        action="extend",
        type=lambda text: [values.choice(*CONTENTS)(word.strip()) for word in text.split(",")],
        metavar="NAME,...",
        help=f"some of {', '.join(CONTENTS)}",
    )
    add(
        "--model",
        type=values.choice(*MODELS),
        default="paper",
        metavar="paper|physical",
        help="for figures 10 to 17 (default paper)",
    )
    add(
        "--format",
        type=values.choice("png", "pdf", "svg"),
        default="png",
        metavar="png|pdf|svg",
        help="of the figures (default png)",
    )
    add("--seed", type=values.integer(0, 2**32 - 1), default=0, metavar="N", help="default 0")
    add("--overwrite", action="store_true", help="replace files that other settings made")
    sweep_runner.add_worker_options(parser)


def run(args: argparse.Namespace) -> int:
    frames = args.frames or (FULL_FRAMES if args.full else QUICK_FRAMES)
    effort = Effort(frames, args.full, args.seed, args.model)
    folder = Path(args.out).expanduser()
    record = json.dumps({"format_version": FORMAT_VERSION, **dataclasses.asdict(effort)}) + "\n"
    ours = _holds_this_run(folder, record, args.overwrite)

    # Every file is checked before any work starts.
    jobs = []
    for name, item in CONTENTS.items():
        if args.only and name not in args.only:
            continue
        kind, suffix = (NewFile, "csv") if item.is_table else (NewPlot, args.format)
        output = kind(folder / f"{name}.{suffix}", ours or args.overwrite)
        experiment, counts_path = item.make(effort), folder / f"{name}-counts.csv"
        sweep = None
        if experiment.points:
            sweep = sweep_runner.resume(experiment.points, counts_path, args.overwrite)
        jobs.append((item, experiment, sweep, counts_path, output))
    NewFile(folder / _RECORD, overwrite=True).write(record.encode())

    known: dict[Point, Counts] = {}  # A quarter of the work is on points that figures share.
    for item, experiment, sweep, counts_path, output in jobs:
        # A finished file may be another version's, so its counts are not passed on.
        if sweep and sweep.points_done() < len(sweep.points):
            sweep.reuse(known)
            if sweep.points_done():
                write_results(counts_path, sweep.rows())
            if status := sweep_runner.finish(sweep, counts_path, args):
                return status
            known.update(zip(sweep.points, sweep.counts, strict=True))
        rows = sweep.rows() if sweep else []
        made = experiment.present(dict(zip(experiment.points, rows, strict=True)))
        if isinstance(output, NewPlot):
            output.save(made)
        else:
            output.write(_as_csv(made))
        print(f"{item.place:<12} {item.subject:<33} {output.path}", flush=True)
        if item.is_table:
            print()
            print_columns([["", *line] for line in made], "<" * (len(made[0]) + 1))
            print(flush=True)
    return 0


def _holds_this_run(folder: Path, record: str, overwrite: bool) -> bool:
    """Makes the folder if need be, and refuses one that holds a run with other settings."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"--out must be a folder, and {folder} is a file")
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    path = folder / _RECORD
    if not path.is_file():
        return False
    same = path.stat().st_size < 1000 and path.read_bytes().strip() == record.strip().encode()
    if not (same or overwrite):
        raise InputError(
            f"{folder} holds a run with other settings (see {path}); "
            "choose another --out, or replace it with --overwrite"
        )
    return same


def _as_csv(table: Table) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(table)
    return text.getvalue().encode()
