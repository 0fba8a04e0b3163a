# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures `lora-dts scan`: its loss against rx, interference, false frames and cost."""

from __future__ import annotations

import argparse
import difflib
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import implicit
import numpy as np
from gnuradio.lora_dts import core
from process import LORA_DTS, Paced, print_table, run, with_peak_memory
from scan_scenes import (
    CENTERS_HZ,
    FORMATS,
    RATE,
    SCENE_S,
    Frame,
    Sent,
    add,
    carrier,
    draw_frame,
    fsk,
    render,
    scatter,
    told,
)
from scenarios import Samples
from scipy.optimize import minimize
from scipy.special import log_ndtr, ndtri

Rng = np.random.Generator
MARGIN_DB = 3.0  # of the weak frames under interference
STRONGER_DB = 40.0


def scan(band: Samples, center_hz: float) -> list[Frame]:
    return list(core.Scanner(RATE, center_hz=center_hz).finish(band))


def extras(found: Sequence[Frame], sent: Sequence[Sent]) -> Counter[str]:
    """Frames that nobody sent, or that came twice. A bad one at a true place is neither."""
    counts: Counter[str] = Counter()
    seen: set[int] = set()
    for frame in found:
        good = frame["crc"] != "bad"
        for index, each in enumerate(sent):
            fmt = each.format
            at_its_place = (frame["sf"], frame["bw_hz"]) == (fmt.sf, fmt.bw_hz) and (
                abs(frame["time_s"] - each.start_s - 10 * fmt.symbol_s) < fmt.symbol_s
                and abs(frame["offset_hz"] - each.offset_hz) < fmt.bw_hz
            )
            if index not in seen and (each.is_in(frame) if good else at_its_place):
                seen.add(index)
                break
        else:
            counts["good" if good else "bad"] += 1
            near = [each.payload.hex() for each in sent if each.format.sf == frame["sf"]]
            print(
                "extra:",
                frame,
                difflib.get_close_matches(frame["payload"], near, 1),
                file=sys.stderr,
            )
    return counts


def margin_for_90(margins_db: Sequence[float], arrived: Sequence[bool]) -> float:
    """From a normal curve, fitted by maximum likelihood."""
    x, sign = np.array(margins_db), np.where(arrived, 1, -1)
    middle, log_width = minimize(
        lambda p: -log_ndtr(sign * (x - p[0]) / np.exp(p[1])).sum(), [-1, 0], method="Nelder-Mead"
    ).x
    return float(middle + np.exp(log_width) * ndtri(0.9))


def sensitivity(rng: Rng, scenes: int) -> None:
    trials: list[tuple[Sent, bool, bool]] = []
    wrong: Counter[str] = Counter()
    for _ in range(scenes):
        center_hz = float(rng.choice(CENTERS_HZ))
        drawn = [draw_frame(rng, *each, rng.uniform(-1.5, 1.5)) for each in 3 * FORMATS]
        sent = scatter(rng, drawn, center_hz)
        band = render(rng, sent, center_hz)
        found = scan(band, center_hz)
        wrong += extras(found, sent)
        trials += [
            (each, told(band, each, center_hz), any(map(each.is_in, found))) for each in sent
        ]

    groups: dict[str, Callable[[core.FrameFormat], bool]] = {"All": lambda _: True}
    for sf in range(7, 13):
        groups[f"SF{sf}"] = lambda fmt, sf=sf: fmt.sf == sf  # type: ignore[misc]
    for bw_hz in sorted({bw_hz for bw_hz, _ in FORMATS}):
        groups[f"{bw_hz / 1e3:g} kHz"] = lambda fmt, hz=bw_hz: fmt.bw_hz == hz  # type: ignore[misc]
    for cr in ("4/5", "4/8"):
        groups[cr] = lambda fmt, cr=cr: fmt.cr == cr  # type: ignore[misc]

    def row(name: str) -> list[object]:
        sent, by_rx, by_scan = zip(*(t for t in trials if groups[name](t[0].format)), strict=True)
        margins_db = [each.margin_db for each in sent]
        loss_db = margin_for_90(margins_db, by_scan) - margin_for_90(margins_db, by_rx)
        return [name, len(sent), sum(by_rx), sum(by_scan), f"{loss_db:z.2f}"]

    print_table(["Frames", "Sent", "rx", "scan", "Loss at 90 %, dB"], map(row, groups))
    print(f"\nFalse or repeated: {wrong['good']} good, {wrong['bad']} bad")


def neighbours(rng: Rng, weak: Sequence[Sent]) -> list[Sent]:
    """For each, a frame of any format on the next channel, over its preamble and what follows."""
    strong = []
    for sent in weak:
        other = draw_frame(rng, *FORMATS[rng.integers(len(FORMATS))], 0)
        while not sent.end_s - sent.start_s <= 4 * other.end_s <= 16 * (sent.end_s - sent.start_s):
            other = draw_frame(rng, *FORMATS[rng.integers(len(FORMATS))], 0)
        # From 1.6 bandwidths apart, as 125 kHz channels are at 200 kHz, down to 1.2.
        apart_hz = rng.uniform(1.2, 1.6) * (sent.format.bw_hz + other.format.bw_hz) / 2
        offset_hz = sent.offset_hz - np.copysign(apart_hz, sent.offset_hz)
        start_s = sent.start_s + rng.uniform(-0.5, 0.1) * min(
            other.end_s, sent.end_s - sent.start_s
        )
        start_s = float(np.clip(start_s, 0, SCENE_S - other.end_s - 0.01))
        other = replace(other, start_s=start_s, offset_hz=offset_hz, position_s=sent.position_s)
        margin_db = STRONGER_DB + 10 * np.log10(sent.power / other.power)
        strong.append(replace(other, margin_db=margin_db))
    return strong


def apart(pairs: Sequence[tuple[Sent, Sent]]) -> list[tuple[Sent, Sent]]:
    """Those pairs that leave each other's channels alone."""

    def near(a: Sent, b: Sent) -> bool:
        reach_hz = 0.6 * (a.format.bw_hz + b.format.bw_hz) + 45e3
        at_once = a.start_s < b.end_s + 0.02 and b.start_s < a.end_s + 0.02
        return at_once and abs(a.offset_hz - b.offset_hz) < reach_hz

    kept: list[tuple[Sent, Sent]] = []
    for pair in pairs:
        if not any(near(a, b) for a in pair for other in kept for b in other):
            kept.append(pair)
    return kept


def disturbed(rng: Rng, kind: str, center_hz: float) -> tuple[Samples, list[Sent], list[Sent]]:
    """A band, its weak frames and its strong ones."""
    drawn = [draw_frame(rng, *each, MARGIN_DB) for each in FORMATS]
    weak, strong = scatter(rng, drawn, center_hz, spacing_bws=1.5), []
    if kind == "neighbour":
        pairs = list(zip(weak, neighbours(rng, weak), strict=True))
        pairs = apart([pairs[i] for i in rng.permutation(len(pairs))])
        weak, strong = [a for a, _ in pairs], [b for _, b in pairs]
    if kind == "strong":
        weak, strong = [], [replace(each, margin_db=rng.uniform(10, 70)) for each in weak]
    band = render(rng, weak + strong, center_hz)
    for sent in weak:
        power, length_s = sent.power * 10 ** (STRONGER_DB / 10), sent.end_s - sent.start_s
        for _ in range({"carriers": 2, "fsk": 3}.get(kind, 0)):
            at_hz = sent.offset_hz + rng.uniform(-0.5, 0.5) * sent.format.bw_hz
            if kind == "carriers":
                add(band, max(sent.start_s - 0.02, 0), carrier(at_hz, length_s + 0.04, power))
            else:
                burst_s = rng.uniform(0.1, 0.4) * length_s
                start_s = sent.start_s + rng.uniform(0, length_s - burst_s)
                add(band, start_s, fsk(rng, at_hz, burst_s, power / 10))
    return band, weak, strong


def interference(rng: Rng, scenes: int) -> None:
    def share(arrived: Sequence[bool]) -> str:
        return f"{100 * np.mean(arrived):.1f} % of {len(arrived)}" if arrived else ""

    def row(kind: str) -> list[object]:
        by_rx, by_scan, strong_ones = [], [], []
        wrong: Counter[str] = Counter()
        for _ in range(scenes):
            center_hz = float(rng.choice(CENTERS_HZ))
            band, weak, strong = disturbed(rng, kind, center_hz)
            found = scan(band, center_hz)
            wrong += extras(found, weak + strong)
            by_rx += [told(band, each, center_hz) for each in weak]
            by_scan += [any(map(each.is_in, found)) for each in weak]
            strong_ones += [any(map(each.is_in, found)) for each in strong]
        return [kind, share(by_rx), share(by_scan), share(strong_ones), wrong["good"], wrong["bad"]]

    head = ["Condition", "Weak, rx", "Weak, scan", "Strong, scan", "Extra good", "Extra bad"]
    print_table(head, map(row, ("none", "neighbour", "carriers", "fsk", "strong")))


def noise(rng: Rng, seconds: float, rate: float) -> None:
    source = core.Noise(int(rng.integers(2**62)))
    scanner = core.Scanner(rate)
    found = [
        frame for _ in range(round(seconds)) for frame in scanner.push(source.samples(int(rate), 1))
    ]
    found += scanner.finish()
    good = sum(frame["crc"] != "bad" for frame in found)
    print_table(
        ["Noise", "Receivers started", "Good frames", "Bad frames"],
        [
            [
                f"{seconds:g} s at {rate / 1e6:g} MS/s",
                scanner.statistics()["receivers"],
                good,
                len(found) - good,
            ]
        ],
    )


def command(center_hz: float, *options: str) -> list[object]:
    settings = ["--format", "cf32", "--rate", RATE, "--center", center_hz, "--json", *options]
    return [*LORA_DTS, "scan", "-", *settings]


def live(rng: Rng, scenes: int) -> None:
    """Down a pipe in real time, with searches that fit the processor and that do not."""
    center_hz = 868e6
    drawn = [draw_frame(rng, *each, rng.uniform(3, 30)) for each in FORMATS]
    sent = scatter(rng, drawn, center_hz)
    band = render(rng, sent, center_hz)

    def row(options: str) -> list[object]:
        radio = Paced([band] * scenes, RATE)
        found = run(command(center_hz, "--live", *options.split()), radio).frames
        shares = []
        for inverted in (False, True):
            own = [each for each in sent if each.format.invert_iq == inverted]
            heard = sum(each.is_in(frame) for each in own for frame in found)
            shares.append(f"{heard} of {len(own) * scenes}")
        return [options, *shares, f"{radio.behind_s:.2f}"]

    searches = ("", "--threads 1", "--sf all", "--sf all --threads 1", "--sf all --bw all")
    print_table(["Options", "Normal IQ", "Inverted IQ", "Furthest behind, s"], map(row, searches))


def cost(rng: Rng, scenes: int) -> None:
    """The whole process, fed through a pipe. One scene is repeated, which costs little."""
    center_hz = 868e6
    drawn = [draw_frame(rng, *each, rng.uniform(0, 30)) for each in FORMATS]
    bands = {
        "Noise": render(rng, [], center_hz),
        "6 frames a second": render(rng, scatter(rng, drawn, center_hz), center_hz),
    }

    def row(name: str, repeats: int, *options: str) -> list[object]:
        began_s = time.monotonic()
        result, peak_mb = with_peak_memory(command(center_hz, *options), [bands[name]] * repeats)
        length_s, wall_s = repeats * SCENE_S, time.monotonic() - began_s
        figures = [f"{each_s / length_s:.2f}" for each_s in (result.cpu_s, wall_s)]
        return [
            name,
            " ".join(options),
            f"{length_s:g}",
            len(result.lines),
            *figures,
            f"{peak_mb:.0f}",
        ]

    def rows() -> Iterator[list[object]]:
        for name in bands:
            yield row(name, scenes)
            yield row(name, 10 * scenes)
        for options in ("--threads 1", "--polarity normal", "--bw 125k", "--sf all --bw all"):
            yield row("Noise", scenes, *options.split())

    head = ["Input", "Options", "Seconds", "Frames", "Cores", "Wall time / length", "Peak MB"]
    print_table(head, rows())


def main() -> None:
    tables = ("sensitivity", "interference", "noise", "cost", "live", "implicit")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("--scenes", type=int, help=f"of {SCENE_S:g} s each")
    parser.add_argument("--seconds", type=float, default=3600, help="of noise")
    parser.add_argument("--rate", type=float, default=RATE, help="of noise")
    parser.add_argument("--frames", type=int, default=2000, help="in each row of implicit")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    if args.table == "noise":
        noise(rng, args.seconds, args.rate)
    elif args.table == "implicit":
        print_table(implicit.HEAD, implicit.rows(rng, args.frames))
    else:
        measure, scenes = {
            "sensitivity": (sensitivity, 40),
            "interference": (interference, 10),
            "cost": (cost, 3),
            "live": (live, 10),
        }[args.table]
        measure(rng, args.scenes or scenes)


if __name__ == "__main__":
    main()
