# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the CPU time and memory of `lora-dts rx`, and prints the tables of docs/results.md.

gr-lora_sdr runs on the same files if Python can import it, and lorarx if it is on the PATH.
"""

from __future__ import annotations

import argparse
import importlib.util
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from gnuradio.lora_dts import core
from process import Run, print_table, run, rx, with_peak_memory
from scenarios import Samples

BW_HZ = 125e3
FREQ_HZ = 868e6
SNR_DB = 5
PAYLOAD_BYTES = 32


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


def fastest(command: Sequence[object], repeats: int) -> Run:
    return min((run(command) for _ in range(repeats)), key=lambda each: each.cpu_s)


def good_frames(result: Run) -> int:
    return sum(frame["crc"] == "ok" for frame in result.frames)


def against_peers(path: Path, args: argparse.Namespace) -> Iterator[list[object]]:
    has_peer = importlib.util.find_spec("gnuradio.lora_sdr") is not None
    for sf in (7, 10, 12):
        for busy in (True, False):
            sent = write_signal(path, 1e6, [sf] if busy else [], args.seconds)

            def cell(result: Run, frames: int, busy: bool = busy) -> str:
                return f"{result.cpu_s / args.seconds:.4f}" + (f" ({frames})" if busy else "")

            ours = fastest(rx(path, 1e6, sf, BW_HZ, "--freq", FREQ_HZ), args.repeats)
            row: list[object] = [
                sf,
                f"{sent} frames" if busy else "noise",
                cell(ours, good_frames(ours)),
            ]
            if has_peer:
                script = Path(__file__).with_name("peer.py")
                peer = fastest(
                    [sys.executable, script, path, "--rate", 1e6, "--sf", sf], args.repeats
                )
                row += [cell(peer, len(peer.lines)), f"**{ours.cpu_s / peer.cpu_s:.2f}**"]
            else:
                row += ["not installed", ""]
            if shutil.which("lorarx"):
                options = f"-f f32 -r 1000000 -b 7 -s {sf} -w 64 -v -Q".split()
                other = fastest(["lorarx", "-i", path, *options], args.repeats)
                row.append(cell(other, sum("crc:ok" in line for line in other.lines)))
            else:
                row.append("not installed")
            yield row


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


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/speed", description=__doc__)
    parser.add_argument(
        "--seconds", type=float, default=60, help="at 1 MS/s, 8 MB each (default 60)"
    )
    parser.add_argument("--repeats", type=int, default=3, help="the fastest counts (default 3)")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "signal.cf32"
        print_table(
            ["SF", "Input", "gr-lora_dts", "gr-lora_sdr", "Ratio", "lorarx"],
            against_peers(path, args),
        )
        print_table(
            ["SF", "MS/s", "Seconds", "Frames", "CPU s", "Times real time", "Peak MB"],
            scaling(path, args),
        )


if __name__ == "__main__":
    main()
