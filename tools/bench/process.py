# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a receiver as its own process, and reports what it printed and what it cost."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scenarios import Samples

CHECKOUT = Path(__file__).resolve().parents[2]
LORA_DTS = [sys.executable, str(CHECKOUT / "apps" / "lora-dts")]

# A child's own peak memory, without that of this process, which it starts as a copy of.
_PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True)
class Run:
    lines: list[str]
    cpu_s: float

    @property
    def frames(self) -> list[dict[str, Any]]:
        return [json.loads(line) for line in self.lines]


class Paced:
    """Gives the samples in real time, after a second of silence in which the reader starts."""

    _TRANSFER = 8192  # samples

    def __init__(self, pieces: Iterable[Samples], sample_rate: float) -> None:
        self.behind_s = 0.0  # the most that a radio would have had to queue
        self._pieces, self._rate = pieces, sample_rate

    def __iter__(self) -> Iterator[Samples]:
        yield np.zeros(round(self._rate), np.complex64)
        due_s = time.monotonic()
        for piece in self._pieces:
            for first in range(0, len(piece), self._TRANSFER):
                late_s = time.monotonic() - due_s
                self.behind_s = max(self.behind_s, late_s)
                time.sleep(max(-late_s, 0))
                yield (transfer := piece[first : first + self._TRANSFER])
                due_s += len(transfer) / self._rate


def run(command: Sequence[object], pieces: Iterable[Samples] = ()) -> Run:
    """Writes `pieces` to the command's standard input. The CPU time is that of all its threads."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        child = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=output, stderr=errors)
        assert child.stdin
        try:
            with child.stdin:
                for piece in pieces:
                    child.stdin.write(piece.data)
        except BrokenPipeError:
            pass  # Its status and its message say why.
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if child.returncode:
            raise RuntimeError(
                f"{' '.join(words)} failed:\n{errors.read().decode(errors='replace')}"
            )
        return Run(
            output.read().decode(errors="replace").splitlines(), usage.ru_utime + usage.ru_stime
        )


def with_peak_memory(
    command: Sequence[object], pieces: Iterable[Samples] = ()
) -> tuple[Run, float]:
    """The same, and the command's peak memory in MB."""
    result = run([sys.executable, "-c", _PEAK, *command], pieces)
    return result, int(result.lines.pop()) / 1024


def rx(
    source: object, sample_rate: float, sf: object, bw_hz: float, *options: object
) -> list[object]:
    """The command line of `lora-dts rx` for cf32 samples."""
    settings = ["--format", "cf32", "--rate", sample_rate, "--sf", sf, "--bw", bw_hz, "--json"]
    return [*LORA_DTS, "rx", source, *settings, *options]


def print_table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, each row as soon as it is known."""
    print("\n| " + " | ".join(head) + " |\n|" + "---|" * len(head))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
