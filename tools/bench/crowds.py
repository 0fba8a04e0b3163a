# SPDX-License-Identifier: GPL-3.0-or-later
"""Crowds through `lora-dts rx`, and pairs of frames over the plane of their differences."""

from __future__ import annotations

import importlib.util
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from gnuradio.lora_dts import core
from gnuradio.lora_dts.crowd import Crowd, Traffic
from gnuradio.lora_dts.crowd.models import limit_snr_db
from measure import Outcome
from process import Paced, run, rx, with_peak_memory

RATE = 250e3


@dataclass(frozen=True)
class Row:
    traffic: Traffic  # at the load that it must carry
    loads: tuple[int, ...]  # heavier ones
    lengths: int = 30  # of traffic, in its longest frames

    def at(self, load: float, chip_like: bool = False) -> Traffic:
        return replace(self.traffic, load=load, chip_like=chip_like)


ROWS = {
    "sf7": Row(Traffic(16, 7, snr_db=2), (24, 32, 40, 48, 64), 100),
    "sf10": Row(Traffic(32, 10, snr_db=-6), (100, 150)),
    "sf12": Row(Traffic(32, 12, snr_db=-9), (200,)),
    "mixed": Row(Traffic(48, (9, 10, 11, 12), snr_db=-4), (150,)),
}


@dataclass(frozen=True)
class Heard(Outcome):
    cores: float
    peak_mb: float

    @property
    def repeated(self) -> int:
        return len(self.accepted) - len(set(self.accepted))


class CrowdFile:
    """A recording of so many lengths of the longest frame, for use in a `with` block."""

    def __init__(self, traffic: Traffic, lengths: float, seed: int) -> None:
        self._traffic = traffic
        self._folder = tempfile.TemporaryDirectory()
        self.path = Path(self._folder.name) / "crowd.cf32"
        crowd = Crowd(
            traffic, RATE, duration_s=lengths * max(traffic.durations_s.values()), seed=seed
        )
        with self.path.open("wb") as file:
            for piece in crowd.pieces():
                piece.tofile(file)
        self.sent = [each.payload.hex() for each in crowd.take_sent()]
        self.seconds = self.path.stat().st_size / 8 / RATE

    def __enter__(self) -> CrowdFile:
        return self

    def __exit__(self, *_: object) -> None:
        self._folder.cleanup()

    def _rx(self, source: object, *options: object) -> list[object]:
        """The receiver is told rate, SFs, bandwidth and radio frequency."""
        traffic = self._traffic
        sfs = ",".join(map(str, traffic.sfs))
        return rx(source, RATE, sfs, traffic.bw_hz, "--freq", traffic.freq_hz, *options)

    def receive(self, *options: object) -> Heard:
        result, peak_mb = with_peak_memory(self._rx(self.path, *options))
        return Heard(self.sent, result.frames, result.cpu_s / self.seconds, peak_mb)

    def receive_live(self) -> tuple[Outcome, float]:
        """From a pipe in real time. Also gives the most seconds that a radio would have queued."""
        radio = Paced([np.fromfile(self.path, np.complex64)], RATE)
        return Outcome(self.sent, run(self._rx("-", "--live"), radio).frames), radio.behind_s

    def peer_share(self) -> float | None:
        """Of gr-lora_sdr, run once for each SF. None if Python cannot import it."""
        if importlib.util.find_spec("gnuradio.lora_sdr") is None:
            return None
        script = Path(__file__).with_name("peer.py")
        found = {
            line
            for sf in self._traffic.sfs
            for line in run([sys.executable, script, self.path, "--rate", RATE, "--sf", sf]).lines
        }
        return len(found & set(self.sent)) / len(self.sent)


@dataclass(frozen=True)
class Pair:
    """Two frames, the weaker of them 6 dB over the limit. The second starts `gap_symbols` later."""

    sf: int
    gap_symbols: float
    apart_hz: float
    second_db: float

    def arrives(self, seed: int) -> bool:
        """Whether both come, once each, and nothing else passes as good."""
        rng = np.random.default_rng(seed)
        fmt = core.FrameFormat(sf=self.sf)
        payloads = [rng.bytes(15), rng.bytes(15)]
        lead, centre_hz = rng.uniform(3, 4), rng.uniform(-10e3, 10e3)
        length = core.time_on_air_s(fmt, 15) + (lead + self.gap_symbols + 2) * fmt.symbol_s
        air = core.Noise(seed).samples(
            int(length * RATE), 2 * 10 ** (-(limit_snr_db(self.sf) + 6) / 10)
        )
        for payload, side in zip(payloads, (-1, 1), strict=True):
            frame = core.transmit(
                payload,
                fmt,
                RATE,
                offset_hz=centre_hz + side * self.apart_hz / 2,
                amplitude=10 ** (max(side * self.second_db, 0) / 20),
                delay_s=(lead + (side > 0) * self.gap_symbols) * fmt.symbol_s,
            )
            air[: len(frame)] += frame * np.complex64(np.exp(2j * np.pi * rng.random()))
        found = core.Receiver(RATE, self.sf, freq_hz=868e6).finish(air)
        good = [bytes.fromhex(each["payload"]) for each in found if each["crc"] != "bad"]
        return sorted(good) == sorted(payloads)


def pairs(kind: str, sf: int, count: int, seed: int) -> Iterator[Pair]:
    """Random pairs from one part of the plane. Half are within 3 dB, and half within 20."""
    rng = np.random.default_rng(seed)
    bin_hz = 125e3 / 2**sf
    for index in range(count):
        gap, apart_hz = {
            "anywhere": (rng.uniform(0, 45), rng.uniform(-30e3, 30e3)),
            "close": (rng.uniform(0, 13), rng.uniform(-3, 3) * bin_hz),
            "no gap": (0, rng.choice([-1, 1]) * np.exp(rng.uniform(np.log(bin_hz), np.log(30e3)))),
            "one carrier": (rng.uniform(0, 45), 0),
            "one carrier, in step": (rng.integers(1, 13), 0),
        }[kind]
        yield Pair(sf, gap, apart_hz, rng.uniform(-1, 1) * (20 if index % 2 else 3))


PAIR_KINDS = ("anywhere", "close", "no gap", "one carrier", "one carrier, in step")
