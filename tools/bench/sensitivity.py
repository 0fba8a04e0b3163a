# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures sensitivity through `lora-dts rx`, and prints the tables of docs/results.md."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

import calibration
import captures
import crowding
import honesty
import numpy as np
from conditions import CONDITIONS, JUMPS, PILOT_CASES, PILOTS, PilotCase, under
from limit import limit_db
from measure import Curve, curve, receive
from process import CHECKOUT, print_table
from scenarios import HORIZON_S, LINKS, Link

Item = TypeVar("Item")
Row = list[object]

# One link for each kind of trouble: a large shift, a fast rate, and both on a long frame.
SAMPLE_LINKS = ["sf7-horizon", "sf10-zenith", "sf12-midway"]


def each(function: Callable[[Item], Row], items: Iterable[Item]) -> Iterator[Row]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        yield from pool.map(function, items)


def percent(share: float) -> str:
    return f"{100 * share:.1f} %"


def decibels(value: float | None, less: float = 0, sign: str = "") -> str:
    return "none" if value is None else f"{round(value - less, 1) + 0.0:{sign}.1f}"


def chosen(args: argparse.Namespace, default: Iterable[str]) -> list[Link]:
    return [LINKS[name] for name in args.link or default]


def standard(args: argparse.Namespace) -> None:
    thresholds: dict[str, float] = {}

    def row(link: Link) -> Row:
        shares = curve(link, args.frames, args.seed)
        found = shares.threshold_db(link.limit_db)
        if found is not None:
            thresholds[link.name] = found
        settings = f"{link.sf} / {link.bw_hz / 1e3:g} / {link.cr}"
        return [
            *(link.name, f"{link.freq_hz / 1e6:g}", settings, "on" if link.ldro else "off"),
            *(link.payload_bytes, f"**{decibels(found)}**", link.limit_db, link.target_db),
            *(percent(shares.at(link.target_db)), decibels(link.peer_db)),
        ]

    links = chosen(args, LINKS)
    head = ["Link", "MHz", "SF / kHz / CR", "LDRO", "Bytes", "90 % at", "Limit", "Target"]
    print_table([*head, "Frames at target", "gr-lora_sdr"], each(row, links))
    if args.plot:
        import sensitivity_plot

        ordered = {link.name: thresholds[link.name] for link in links if link.name in thresholds}
        sensitivity_plot.save(ordered, args.plot)


def limits(args: argparse.Namespace) -> None:
    def row(link: Link) -> Row:
        return [link.name, link.limit_db, f"{limit_db(link, 100 * args.frames, args.seed):.2f}"]

    print_table(["Link", "Limit", "Computed now"], each(row, chosen(args, LINKS)))


def conditions(args: argparse.Namespace) -> None:
    links = chosen(args, SAMPLE_LINKS)

    def row(condition: str) -> Row:
        found = [
            curve(under(link, condition), args.frames, args.seed).threshold_db(link.limit_db)
            for link in links
        ]
        return [
            condition,
            *(decibels(db, link.limit_db, "+") for db, link in zip(found, links, strict=True)),
        ]

    print_table(
        ["Condition", *(link.name for link in links)], each(row, args.condition or CONDITIONS)
    )


def jumps(args: argparse.Namespace) -> None:
    links = chosen(args, ["sf7-zenith", "sf10-zenith", "sf12-zenith", "sf12-no-ldro-zenith"])

    def row(jump: str) -> Row:
        outcomes = [
            receive(under(link, jump), link.limit_db + 8, args.frames, args.seed) for link in links
        ]
        shares = [percent(outcome.share) for outcome in outcomes]
        return [jump, *shares, sum(outcome.wrong for outcome in outcomes)]

    print_table(["Jump", *(link.name for link in links), "Wrong"], each(row, JUMPS))


def pilots(args: argparse.Namespace) -> None:
    def row(case: PilotCase) -> Row:
        shares = [
            receive(link, case.snr_db, 4 * args.frames, args.seed).share for link in case.links()
        ]
        return [case.name, case.snr_db, *map(percent, shares)]

    print_table(["Link", "SNR", *PILOTS], each(row, PILOT_CASES))


def recordings(args: argparse.Namespace) -> None:
    def row(case: tuple[str, float]) -> Row:
        name, position_s = case
        shares = Curve(
            lambda snr_db: captures.received_share(
                args.captures, name, position_s, snr_db, args.frames, args.seed
            )
        )
        target_db = captures.TARGETS_DB[name]
        found = shares.threshold_db(target_db - 2)
        return [
            name,
            f"{position_s:g}",
            f"**{decibels(found)}**",
            target_db,
            percent(shares.at(target_db)),
        ]

    cases = [(name, position_s) for name in captures.TARGETS_DB for position_s in (HORIZON_S, 0)]
    print_table(
        ["Recording", "s from zenith", "90 % at", "Target", "Frames at target"], each(row, cases)
    )


def crowded(args: argparse.Namespace) -> None:
    excesses_db = (3, 10, 20)

    def row(link: Link) -> Row:
        train = Curve(
            lambda snr_db: crowding.back_to_back(link, snr_db, args.frames, args.seed).share
        )
        strong = receive(link, 40, args.frames, args.seed)
        extra = len(strong.frames) - round(strong.share * args.frames)
        pairs = [
            crowding.collisions(link, link.limit_db + 6, db, args.frames, args.seed)
            for db in excesses_db
        ]
        return [
            link.name,
            decibels(train.threshold_db(link.limit_db), link.limit_db, "+"),
            f"{percent(strong.share)}, {extra} extra",
            *(f"{percent(stronger.share)} / {percent(weaker.share)}" for weaker, stronger in pairs),
        ]

    head = [
        "Link",
        "Back to back",
        "+40 dB SNR",
        *(f"Overlap, {db} dB apart" for db in excesses_db),
    ]
    print_table(head, each(row, chosen(args, SAMPLE_LINKS)))


def reports(args: argparse.Namespace) -> None:
    def row(link: Link) -> Row:
        errors = honesty.measurement_errors(link, link.limit_db + 3, args.frames, args.seed)
        worst = [
            f"{np.max(np.abs(values)):.{digits}f}"
            for values, digits in ((errors.snr_db, 2), (errors.freq_bins, 3))
        ]
        return [
            link.name,
            *worst,
            *(
                f"{np.sqrt(np.mean(values**2)):.1f}"
                for values in (errors.rate_hz_s, errors.clock_ppm)
            ),
        ]

    head = [
        "Link",
        "SNR, dB (worst)",
        "Frequency, bins (worst)",
        "Rate, Hz/s (rms)",
        "Clock, ppm (rms)",
    ]
    print_table(head, each(row, chosen(args, LINKS)))


def false_frames(args: argparse.Namespace) -> None:
    def row(options: tuple[object, ...]) -> Row:
        frames = honesty.frames_from_noise(3600, args.seed, "auto", *options)
        label = " ".join(map(str, ("--sf auto", *options)))
        return [f"`{label}`", len(frames), sum(frame["crc"] != "bad" for frame in frames)]

    searches = [(), ("--implicit", 8, "--no-crc")]
    print_table(["An hour of noise", "Frames reported", "Delivered"], each(row, searches))


def wrong_payloads(args: argparse.Namespace) -> None:
    def row(case: honesty.Case) -> Row:
        link, sent = under(LINKS[case.link], case.condition), case.frames * args.frames
        outcome = receive(link, case.snr_db, sent, args.seed)
        return [case.link, case.condition, case.snr_db, sent, len(outcome.accepted), outcome.wrong]

    head = ["Link", "Condition", "SNR", "Sent", "Delivered", "Wrong"]
    print_table(head, each(row, honesty.WRONG_PAYLOAD_CASES))


def calibrated(args: argparse.Namespace) -> None:
    results: dict[str, list[calibration.Tally]] = {name: [] for name in calibration.CASES}

    def row(name: str) -> Row:
        results[name] = calibration.tallies(calibration.CASES[name], args.frames, args.seed)
        return [name, *(f"{t.wrong} ({t.expected:.1f}) of {t.frames}" for t in results[name])]

    head = [f"{low:g} to {high:g}" for low, high in pairwise(calibration.EDGES)]
    print_table(["Link", *head], each(row, results))
    if args.plot:
        calibration.save_plot(results, args.plot)


TABLES = {
    "standard": standard,
    "limits": limits,
    "conditions": conditions,
    "jumps": jumps,
    "pilots": pilots,
    "recordings": recordings,
    "crowded": crowded,
    "reports": reports,
    "false-frames": false_frames,
    "wrong-payloads": wrong_payloads,
    "calibration": calibrated,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/sensitivity", description=__doc__)
    parser.add_argument("table", nargs="?", default="standard", choices=[*TABLES, "all"])
    parser.add_argument("--frames", type=int, default=300, help="at each SNR (default 300)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--link", action="append", choices=LINKS, metavar="NAME", help="only this")
    parser.add_argument("--condition", action="append", choices=CONDITIONS, metavar="NAME")
    parser.add_argument("--plot", metavar="FILE", help="draw the standard or calibration table")
    parser.add_argument(
        "--captures", type=Path, default=CHECKOUT.parent / "shared/data/captures", metavar="FOLDER"
    )
    args = parser.parse_args()
    if args.frames < 10:
        parser.error("--frames must be at least 10")
    if args.plot and args.table not in ("standard", "calibration"):
        parser.error("--plot needs the standard or the calibration table")
    if args.table in ("recordings", "all") and not (args.captures / "index.json").exists():
        parser.error(f"no recordings in {args.captures}; name their folder with --captures")
    for table in TABLES.values() if args.table == "all" else [TABLES[args.table]]:
        table(args)


if __name__ == "__main__":
    main()
