# SPDX-License-Identifier: GPL-3.0-or-later
"""Bands of 2.4 MS/s in which everything that the world varies is drawn at random."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from gnuradio.lora_dts import core
from scenarios import HORIZON_S, Samples

RATE = 2.4e6
SCENE_S = 4.0
CENTERS_HZ = (401e6, 437e6, 868e6, 915e6)
FORMATS = [(bw_hz, sf) for bw_hz in (62.5e3, 125e3, 250e3, 500e3) for sf in range(7, 13)]
# Roughly what each coding rate gains. It only centres the SNRs that are tried.
_CODING_GAINS_DB = {"4/5": 0.0, "4/6": 0.4, "4/7": 1.0, "4/8": 1.3}
_MAX_DOPPLER = 26e-6

Frame = dict[str, Any]


@dataclass(frozen=True)
class Sent:
    format: Any
    payload: bytes
    margin_db: float  # over the SNR at which about 90 % of such frames arrive
    position_s: float  # on an overhead pass
    altitude_m: float
    start_s: float = 0.0
    offset_hz: float = 0.0

    @property
    def snr_db(self) -> float:
        sf: int = self.format.sf
        esn0_db = 8.7 + 0.28 * (sf - 7) - _CODING_GAINS_DB[self.format.cr]
        return float(esn0_db - 10 * np.log10(2**sf) + self.margin_db)

    @property
    def power(self) -> float:
        """In a band whose noise has a power of 1."""
        return float(10 ** (self.snr_db / 10) * self.format.bw_hz / RATE)

    @property
    def end_s(self) -> float:
        return self.start_s + float(core.time_on_air_s(self.format, len(self.payload)))

    def is_in(self, frame: Frame) -> bool:
        """With its true settings."""
        fmt = self.format
        return (
            frame["crc"] == "ok"
            and frame["payload"] == self.payload.hex()
            and (frame["sf"], frame["bw_hz"], frame["cr"], frame["invert_iq"])
            == (fmt.sf, fmt.bw_hz, fmt.cr, fmt.invert_iq)
        )


def draw_frame(rng: np.random.Generator, bw_hz: float, sf: int, margin_db: float) -> Sent:
    fmt = core.FrameFormat(
        sf=sf,
        bw_hz=bw_hz,
        cr=str(rng.choice(list(_CODING_GAINS_DB))),
        invert_iq=bool(rng.integers(2)),
        sync_word=int(rng.choice([0x12, 0x34])),
    )
    position_s = rng.uniform(HORIZON_S, -HORIZON_S) * rng.choice([1, 0.2])  # half near the zenith
    return Sent(fmt, rng.bytes(rng.integers(10, 25)), margin_db, position_s, rng.uniform(4e5, 7e5))


def scatter(
    rng: np.random.Generator, frames: Iterable[Sent], center_hz: float, spacing_bws: float = 1
) -> list[Sent]:
    """Gives each a time and a frequency at which it is clear of the others, if there is one."""
    placed: list[Sent] = []
    doppler_hz = _MAX_DOPPLER * center_hz

    def collide(a: Sent, b: Sent) -> bool:
        reach_hz = spacing_bws * (a.format.bw_hz + b.format.bw_hz) / 2
        near = abs(a.offset_hz - b.offset_hz) < reach_hz + 2 * doppler_hz
        return near and a.start_s < b.end_s + 0.02 and b.start_s < a.end_s + 0.02

    for frame in sorted(frames, key=lambda each: -each.end_s * each.format.bw_hz):
        room_hz = (RATE - frame.format.bw_hz) / 2 - doppler_hz
        for _ in range(200):
            start_s = rng.uniform(0, SCENE_S - frame.end_s - 0.01)
            trial = replace(frame, start_s=start_s, offset_hz=rng.uniform(-room_hz, room_hz))
            if not any(collide(trial, other) for other in placed):
                placed.append(trial)
                break
    return placed


def add(band: Samples, start_s: float, signal: Samples) -> None:
    first = int(start_s * RATE)
    band[first : first + len(signal)] += signal[: len(band) - first]


def render(rng: np.random.Generator, frames: Sequence[Sent], center_hz: float) -> Samples:
    band: Samples = core.Noise(int(rng.integers(2**62))).samples(int(SCENE_S * RATE), 1.0)
    for sent in frames:
        clean = core.transmit(
            sent.payload, sent.format, RATE, offset_hz=sent.offset_hz, delay_s=rng.random() / RATE
        )
        orbit = core.Trajectory.circular(sent.altitude_m)
        passed = core.Channel(RATE, center_hz, orbit, start_s=sent.position_s).finish(clean)
        gain = np.sqrt(sent.power) * np.exp(2j * np.pi * rng.random())
        add(band, sent.start_s, passed * np.complex64(gain))
    return band


def fsk(rng: np.random.Generator, at_hz: float, length_s: float, power: float) -> Samples:
    """A burst of 2-FSK at 1.2 to 9.6 kbit/s, with a modulation index of 0.5 to 2."""
    baud = rng.choice([1200, 2400, 4800, 9600])
    bits = rng.choice([-0.5, 0.5], int(length_s * baud) + 1)
    hz = at_hz + np.repeat(bits, int(RATE / baud)) * baud * rng.uniform(0.5, 2)
    return np.asarray(np.sqrt(power) * np.exp(2j * np.pi * np.cumsum(hz) / RATE), np.complex64)


def carrier(at_hz: float, length_s: float, power: float) -> Samples:
    cycles = at_hz / RATE * np.arange(int(length_s * RATE))
    return np.asarray(np.sqrt(power) * np.exp(2j * np.pi * cycles), np.complex64)


def told(band: Samples, sent: Sent, center_hz: float) -> bool:
    """Whether a receiver that is told the channel, the SF and the polarity gets the frame."""
    fmt = sent.format
    receiver = core.Receiver(
        RATE,
        fmt.sf,
        fmt.bw_hz,
        freq_hz=center_hz + sent.offset_hz,
        offset_hz=sent.offset_hz,
        invert_iq=fmt.invert_iq,
    )
    first = max(0, int((sent.start_s - 5 * fmt.symbol_s) * RATE))
    last = int((sent.end_s + 2 * fmt.symbol_s) * RATE)
    return any(map(sent.is_in, receiver.finish(band[first:last])))
