# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures crowds and collisions, and prints the tables of docs/results.md.

gr-lora_sdr runs on the same files if Python can import it.
"""

from __future__ import annotations

import argparse
import json
from pathlib import Path

import captures
import real_crowds
from crowds import PAIR_KINDS, ROWS, CrowdFile, pairs
from process import CHECKOUT, print_table
from sensitivity import Row, each, percent

LEAST_FRAMES = 400  # at load 1, thirty lengths would hold too few
LIVE_S = 40


def loads(args: argparse.Namespace) -> None:
    def row(case: tuple[str, float, bool]) -> Row:
        name, load, chip_like = case
        traffic = ROWS[name].at(load, chip_like)
        longest_s = max(traffic.durations_s.values())
        lengths = max(ROWS[name].lengths, LEAST_FRAMES / traffic.frames_per_s / longest_s)
        with CrowdFile(traffic, lengths, args.seed) as file:
            heard, plain, peer = file.receive(), file.receive("--no-cancel"), file.peer_share()
        return [
            name + ", chip-like" * chip_like,
            f"{load:g}",
            len(heard.sent),
            f"**{percent(heard.share)}**",
            heard.wrong + heard.repeated,
            percent(plain.share),
            "not installed" if peer is None else percent(peer),
        ]

    cases = [
        (name, load, chip_like)
        for name in args.row or ROWS
        for must in [ROWS[name].traffic.load]
        for load, chip_like in [
            (1, False),
            (must, False),
            (must, True),
            *((n, False) for n in ROWS[name].loads),
        ]
    ]
    head = [
        "Crowd",
        "Load",
        "Frames",
        "Delivered",
        "Wrong or twice",
        "No cancellation",
        "gr-lora_sdr",
    ]
    print_table(head, each(row, cases))


def cost(args: argparse.Namespace) -> None:
    def row(case: tuple[str, int]) -> Row:
        name, lengths = case
        traffic = ROWS[name].traffic
        with CrowdFile(traffic, lengths, args.seed) as file:
            heard = file.receive()
        return [
            name,
            f"{traffic.load:g}",
            f"{file.seconds:.0f}",
            len(heard.sent),
            percent(heard.share),
            heard.wrong + heard.repeated,
            f"**{heard.cores:.2f}**",
            f"{heard.peak_mb:.0f}",
        ]

    cases = [("sf7", 100), ("sf7", 1000), ("sf10", 30), ("sf10", 300), ("sf12", 30), ("mixed", 30)]
    head = ["Crowd", "Load", "Seconds", "Frames", "Delivered", "Wrong or twice", "Cores", "Peak MB"]
    print_table(head, map(row, cases))  # One at a time, so that none slows another.


def live(args: argparse.Namespace) -> None:
    def row(name: str) -> Row:
        traffic = ROWS[name].at(ROWS[name].traffic.load, chip_like=True)
        with CrowdFile(traffic, LIVE_S / max(traffic.durations_s.values()), args.seed) as file:
            heard, behind_s = file.receive_live()
        shown = (len(heard.sent), percent(heard.share), heard.wrong, f"{behind_s:.2f}")
        return [f"{name}, chip-like", f"{traffic.load:g}", *shown]

    head = ["Crowd", "Load", "Frames", "Delivered", "Wrong", "Furthest behind, s"]
    print_table(head, map(row, args.row or ROWS))


def plane(args: argparse.Namespace) -> None:
    def row(kind: str) -> Row:
        shares = []
        for sf, count in ((7, 1000), (10, 400), (12, 100)):
            drawn = pairs(kind, sf, count, args.seed)
            shares.append(sum(pair.arrives(args.seed + i) for i, pair in enumerate(drawn)) / count)
        return [kind, *map(percent, shares)]

    print_table(["Pairs", "SF7", "SF10", "SF12"], each(row, PAIR_KINDS))


def recordings(args: argparse.Namespace) -> None:
    def row(capture: dict[str, object]) -> Row:
        name = str(capture["file"])
        samples = captures.load(args.captures, capture)
        depth_db = real_crowds.depth_db(
            samples, capture["sample_rate"], capture["sf"], capture["bw"]
        )
        frames = 400 if capture["sf"] == 7 else 48
        shares = [
            real_crowds.crowd_share(args.captures, name, 10, frames, args.seed, *options)
            for options in ((), ("--no-cancel",))
        ]
        return [
            name,
            f"{depth_db:.1f}",
            frames,
            *(f"{percent(share)}, {wrong} wrong" for share, wrong in shares),
        ]

    index = json.loads((args.captures / "index.json").read_text())
    print_table(
        ["Recording", "Cancelled by, dB", "Copies", "Delivered", "No cancellation"],
        each(row, index),
    )


TABLES = {"loads": loads, "cost": cost, "live": live, "pairs": plane, "recordings": recordings}


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/crowds", description=__doc__)
    parser.add_argument("table", nargs="?", choices=TABLES, help="(default: all)")
    parser.add_argument(
        "--row", action="append", choices=ROWS, help="only this, for loads and live"
    )
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--captures", type=Path, default=CHECKOUT.parent / "shared/data/captures")
    args = parser.parse_args()
    for name in [args.table] if args.table else TABLES:
        TABLES[name](args)


if __name__ == "__main__":
    main()
