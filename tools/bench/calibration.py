# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether payloads are wrong as often as their `wrong_chance` says."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from conditions import under
from matplotlib.figure import Figure
from measure import receive
from scenarios import LINKS, Link

EDGES = (0, 1e-4, 1e-3, 1e-2, 1e-1, 1)


@dataclass(frozen=True)
class Case:
    link: Link
    over_limit_db: float
    frames: int  # for each of --frames


# Where payloads are in doubt most often.
CASES = {
    "SF7": Case(LINKS["sf7-horizon"], -1.7, 100),
    "SF7, no CRC": Case(under(LINKS["sf7-horizon"], "no-crc"), 0, 50),
    "SF10": Case(LINKS["sf10-zenith"], -1.2, 20),
    "SF10, no CRC": Case(under(LINKS["sf10-zenith"], "no-crc"), 0, 10),
}


@dataclass(frozen=True)
class Tally:
    """Of the frames whose chance lies between two edges."""

    frames: int
    expected: float
    wrong: int


def tallies(case: Case, frames: int, seed: int) -> list[Tally]:
    snr_db = case.link.limit_db + case.over_limit_db
    outcome = receive(case.link, snr_db, frames * case.frames, seed, "--max-wrong-chance", 1)
    sent = set(outcome.sent)
    passed = [frame for frame in outcome.frames if frame["crc"] != "bad"]
    groups = [
        [frame for frame in passed if low < frame["wrong_chance"] <= high]
        for low, high in pairwise(EDGES)
    ]
    return [
        Tally(
            len(group),
            sum(frame["wrong_chance"] for frame in group),
            sum(frame["payload"] not in sent for frame in group),
        )
        for group in groups
    ]


def save_plot(results: Mapping[str, list[Tally]], path: str) -> None:
    figure = Figure(figsize=(5.6, 4.6), layout="constrained")
    axes = figure.subplots()
    axes.axline((1e-3, 1e-3), (1, 1), color="black", linewidth=1, label="as stated")
    for (name, groups), marker in zip(results.items(), "osD^", strict=False):
        seen = [each for each in groups if each.wrong]
        axes.errorbar(
            [each.expected / each.frames for each in seen],
            [each.wrong / each.frames for each in seen],
            [0.999 * each.wrong**0.5 / each.frames for each in seen],
            fmt=marker,
            label=name,
        )
    axes.set(xscale="log", yscale="log", xlim=(1e-4, 1), ylim=(1e-4, 1))
    axes.set(xlabel="Mean wrong_chance", ylabel="Share of payloads that were wrong")
    axes.set_title("The stated chance against the truth", loc="left")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110)
