# SPDX-License-Identifier: GPL-3.0-or-later
"""The share of frames that `lora-dts rx` receives, and the SNR at which that is 90 %."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from process import run, rx
from scenarios import Link, Samples, send

STEP_DB = 0.5
WANTED = 0.9


@dataclass(frozen=True)
class Outcome:
    sent: list[str]
    frames: list[dict[str, Any]]

    @property
    def accepted(self) -> list[str]:
        return [frame["payload"] for frame in self.frames if frame["crc"] != "bad"]

    @property
    def share(self) -> float:
        return len(set(self.accepted) & set(self.sent)) / len(self.sent)

    @property
    def wrong(self) -> int:
        """Payloads that were passed as good and never sent."""
        sent = set(self.sent)
        return sum(payload not in sent for payload in self.accepted)


def receive_stream(link: Link, pieces: Iterable[Samples], *more: object) -> list[dict[str, Any]]:
    """The receiver is told rate, SF, bandwidth and radio frequency, but not LDRO or the orbit."""
    options = ["--freq", link.freq_hz, "--midamble-interval", link.format.midamble_interval]
    return run(rx("-", link.sample_rate, link.sf, link.bw_hz, *options, *more), pieces).frames


def receive(link: Link, snr_db: float, frames: int, seed: int, *options: object) -> Outcome:
    payloads = []

    def pieces() -> Iterator[Samples]:
        for sent in send(link, snr_db, frames, seed):
            payloads.append(sent.payload.hex())
            yield sent.samples

    return Outcome(payloads, receive_stream(link, pieces(), *options))


@dataclass
class Curve:
    """Shares by SNR, each measured when first needed."""

    measure: Callable[[float], float]
    shares: dict[float, float] = field(default_factory=dict)

    def at(self, snr_db: float) -> float:
        snr_db = round(snr_db, 2)
        if snr_db not in self.shares:
            self.shares[snr_db] = self.measure(snr_db)
        return self.shares[snr_db]

    def threshold_db(self, start_db: float, reach_db: float = 12) -> float | None:
        """Where the share crosses 90 %, interpolated between two steps. None if out of reach."""
        high = start_db
        while self.at(high) < WANTED:
            high += STEP_DB if high < start_db + 2 else 4 * STEP_DB
            if high > start_db + reach_db:
                return None
        while self.at(high - STEP_DB) >= WANTED:
            high -= STEP_DB
        above, below = self.at(high), self.at(high - STEP_DB)
        return high - STEP_DB * (above - WANTED) / (above - below)


def curve(link: Link, frames: int, seed: int) -> Curve:
    return Curve(lambda snr_db: receive(link, snr_db, frames, seed).share)
