# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the CPU time, memory and delay of `lora-dts rx`, for the tables of docs/results.md.

gr-lora_sdr runs on the same files if Python can import it, and lorarx if it is on the PATH.
"""

from __future__ import annotations

import argparse
import importlib.util
import itertools
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import delay
import numpy as np
from gnuradio.lora_dts import core
from process import LORA_DTS, Run, print_table, run, rx, with_peak_memory
from scenarios import Samples

BW_HZ = 125e3
FREQ_HZ = 868e6
SNR_DB = 5
PAYLOAD_BYTES = 32
BAND_RATE = 2.4e6
CHANNELS_HZ = [200e3 * (index - 3.5) for index in range(8)]


def write_signal(path: Path, rate: float, sfs: Sequence[int], seconds: float) -> int:
    """Frames of these SFs in turn, two symbols apart, or noise alone. Returns how many."""
    rng, noise = np.random.default_rng(1), core.Noise(1)
    noise_power = 10 ** (-SNR_DB / 10) * rate / BW_HZ
    left, frames = int(seconds * rate), 0
    with path.open("wb") as file:
        while sfs:
            fmt = core.FrameFormat(sf=sfs[frames % len(sfs)], bw_hz=BW_HZ)
            # With no Doppler, so that the peers receive the frames and do all their work too.
            samples = core.transmit(rng.bytes(PAYLOAD_BYTES), fmt, rate, delay_s=2 * fmt.symbol_s)
            if len(samples) + 4 * fmt.symbol_s * rate > left:
                break
            noise.add(samples, noise_power).tofile(file)
            left, frames = left - len(samples), frames + 1
        for start in range(0, left, 1 << 20):
            noise.samples(min(1 << 20, left - start), noise_power).tofile(file)
    return frames


def fastest(commands: Sequence[Sequence[object]], repeats: int) -> list[Run]:
    """They take turns, so that a slow spell of the machine falls on all."""
    rounds = [list(map(run, commands)) for _ in range(repeats)]
    return [min(runs, key=lambda each: each.cpu_s) for runs in zip(*rounds, strict=True)]


def good_frames(result: Run) -> int:
    return sum(frame["crc"] == "ok" for frame in result.frames)


FRAME_COUNTS: dict[str, Callable[[Run], int]] = {
    "ours": good_frames,
    "gr-lora_sdr": lambda result: len(result.lines),
    "lorarx": lambda result: sum("crc:ok" in line for line in result.lines),
}


def against_peers(path: Path, args: argparse.Namespace) -> Iterator[list[object]]:
    script = Path(__file__).with_name("peer.py")
    for sf, busy in itertools.product((7, 10, 12), (True, False)):
        sent = write_signal(path, 1e6, [sf] if busy else [], args.seconds)
        commands = {"ours": rx(path, 1e6, sf, BW_HZ, "--freq", FREQ_HZ)}
        if importlib.util.find_spec("gnuradio.lora_sdr"):
            commands["gr-lora_sdr"] = [sys.executable, script, path, "--rate", 1e6, "--sf", sf]
        if shutil.which("lorarx"):
            options = f"-f f32 -r 1000000 -b 7 -s {sf} -w 64 -v -Q".split()
            commands["lorarx"] = ["lorarx", "-i", path, *options]
        runs = dict(zip(commands, fastest(list(commands.values()), args.repeats), strict=True))

        row: list[object] = [sf, f"{sent} frames" if busy else "noise"]
        for name, count in FRAME_COUNTS.items():
            if (result := runs.get(name)) is None:
                row += ["not installed", ""]
                continue
            row.append(f"{result.cpu_s / args.seconds:.4f}" + f" ({count(result)})" * busy)
            if name != "ours":
                row.append(f"**{runs['ours'].cpu_s / result.cpu_s:.2f}**")
        yield row


def write_band(path: Path, seconds: float, frames_per_s: float) -> int:
    """Frames of SF7 to SF12 in turn, each on any of the channels. Returns how many."""
    rng = np.random.default_rng(1)
    band = core.Noise(1).samples(int(seconds * BAND_RATE), 10 ** (-SNR_DB / 10) * BAND_RATE / BW_HZ)
    count = int((seconds - 2) * frames_per_s)
    for index in range(count):
        fmt = core.FrameFormat(sf=7 + index % 6, bw_hz=BW_HZ)
        offset_hz = rng.choice(CHANNELS_HZ)
        frame = core.transmit(rng.bytes(PAYLOAD_BYTES), fmt, BAND_RATE, offset_hz=offset_hz)
        start = int(index / frames_per_s * BAND_RATE)
        band[start : start + len(frame)] += frame
    band.tofile(path)
    return count


def many_channels(path: Path, args: argparse.Namespace) -> Iterator[list[object]]:
    def command(channels_hz: Sequence[float]) -> list[object]:
        options = [f"--channel={hz:+.0f}" for hz in channels_hz]
        return rx(path, BAND_RATE, "auto", BW_HZ, "--center", FREQ_HZ, *options)

    commands = [command(CHANNELS_HZ), command(CHANNELS_HZ[:1])]
    if args.earlier:
        launcher = [sys.executable, args.earlier / "apps/lora-dts"]
        modules = f"PYTHONPATH={args.earlier / 'build/release/python'}"
        commands.append(["env", modules, *launcher, *commands[1][len(LORA_DTS) :]])
    seconds = args.seconds * 1e6 / BAND_RATE
    for frames_per_s in (0, 2):
        sent = write_band(path, seconds, frames_per_s)
        eight, one, *earlier = fastest(commands, args.repeats)
        row: list[object] = [f"{good_frames(eight)} of {sent} frames" if sent else "noise"]
        row += [f"{each.cpu_s / seconds:.3f}" for each in (eight, one, *earlier)]
        yield row + ([f"**{eight.cpu_s / earlier[0].cpu_s:.1f}**"] if earlier else ["", ""])


def repeated(path: Path, times: int) -> Iterator[Samples]:
    for _ in range(times):
        with path.open("rb") as file:
            while len(piece := np.fromfile(file, np.complex64, 1 << 18)):
                yield piece


def scaling(path: Path, args: argparse.Namespace) -> Iterator[list[object]]:
    every_sf = list(range(7, 13))
    for rate, sf, sfs in (
        (1e6, 7, [7]),
        (1e6, 12, [12]),
        (2.4e6, "auto", every_sf),
        (2.4e6, "auto", []),
    ):
        seconds = args.seconds * 1e6 / rate
        sent = write_signal(path, rate, sfs, seconds)
        for times in (1, 10):
            command = rx("-", rate, sf, BW_HZ, "--freq", FREQ_HZ)
            core_number = min(os.sched_getaffinity(0))
            result, peak_mb = with_peak_memory(
                ["taskset", "-c", core_number, *command], repeated(path, times)
            )
            frames = f"{good_frames(result)} of {sent * times}" if sfs else "noise"
            speed = f"{seconds * times / result.cpu_s:.0f}"
            yield [
                sf,
                f"{rate / 1e6:g}",
                f"{seconds * times:g}",
                frames,
                f"{result.cpu_s:.2f}",
                speed,
                f"{peak_mb:.0f}",
            ]


Rows = Callable[[Path, argparse.Namespace], Iterator[list[object]]]
TABLES: dict[str, tuple[list[str], Rows]] = {
    "peers": (
        ["SF", "Input", "gr-lora_dts", "gr-lora_sdr", "Ratio", "lorarx", "Ratio"],
        against_peers,
    ),
    "channels": (["Input", "Eight channels", "One", "One, earlier", "Ratio"], many_channels),
    "scaling": (
        ["SF", "MS/s", "Seconds", "Frames", "CPU s", "Times real time", "Peak MB"],
        scaling,
    ),
    "delay": (delay.HEAD, lambda _path, _args: delay.rows()),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/speed", description=__doc__)
    parser.add_argument(
        "--seconds", type=float, default=60, help="at 1 MS/s, 8 MB each (default 60)"
    )
    parser.add_argument("--repeats", type=int, default=3, help="the fastest counts (default 3)")
    parser.add_argument(
        "--earlier", type=Path, metavar="FOLDER", help="a built checkout to compare channels with"
    )
    parser.add_argument("table", nargs="?", choices=TABLES, help="(default: all)")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in [args.table] if args.table else TABLES:
            head, rows = TABLES[name]
            print_table(head, rows(Path(folder) / "signal.cf32", args))


if __name__ == "__main__":
    main()
