# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether what the receiver reports is true."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from conditions import JUMPS
from gnuradio.lora_dts import core
from measure import receive
from process import run, rx
from scenarios import Link


@dataclass(frozen=True)
class Case:
    link: str
    condition: str
    snr_db: float
    frames: int  # for each of --frames


# From under the headline SNR, where most frames are lost, to strong frames that are disturbed. SF7
# has the most frames for its time, and the fewest bits in a symbol to be wrong by.
WRONG_PAYLOAD_CASES = [
    Case("sf7-horizon", "plain", -14.5, 200),
    Case("sf7-horizon", "plain", -13.5, 200),
    Case("sf7-horizon", "plain", -12.9, 200),
    Case("sf7-horizon", "plain", -12.3, 200),
    Case("sf7-horizon", "plain", -10.3, 100),
    Case("sf7-horizon", "no-crc", -11.8, 100),
    Case("sf7-horizon", "no-crc", -10.8, 100),
    Case("sf10-zenith", "plain", -20.5, 50),
    *(Case("sf7-zenith", jump, -3.8, 30) for jump in JUMPS),
    Case("sf7-zenith", "lost-samples", -8.8, 30),
    Case("sf7-zenith", "lost-late", -3.8, 30),
    Case("sf7-zenith", "much-lost-late", -3.8, 200),
    Case("sf7-zenith", "no-crc+lost-samples", -3.8, 100),
    Case("sf7-zenith", "no-crc+lost-in-data", -3.8, 100),
]


def frames_from_noise(
    seconds: int, seed: int, sf: object = "auto", *options: object
) -> list[dict[str, Any]]:
    rate = 250_000
    noise = core.Noise(seed)
    pieces = (noise.samples(rate, 1.0) for _ in range(seconds))
    return run(rx("-", rate, sf, 125e3, "--freq", 868e6, *options), pieces).frames


@dataclass(frozen=True)
class Errors:
    """Of the figures reported with each good frame."""

    snr_db: Any
    freq_bins: Any
    rate_hz_s: Any
    clock_ppm: Any


def measurement_errors(link: Link, snr_db: float, frames: int, seed: int) -> Errors:
    good = [frame for frame in receive(link, snr_db, frames, seed).frames if frame["crc"] == "ok"]
    # Each frame starts at the link's position, and its figures are for its first downchirp.
    truth = link.make_channel(-(link.format.preamble + 2) * link.format.symbol_s).state()

    def reported(key: str) -> Any:
        return np.array([frame[key] for frame in good])

    return Errors(
        reported("snr_db") - snr_db,
        (reported("freq_offset_hz") - truth["freq_offset_hz"]) * link.format.symbol_s,
        reported("freq_rate_hz_s") - truth["freq_rate_hz_s"],
        reported("clock_ppm") - truth["clock_ppm"],
    )
