# SPDX-License-Identifier: GPL-3.0-or-later
"""What `--implicit auto` loses against a receiver that is told, and how often it is wrong."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np
from gnuradio.lora_dts import core
from scan_scenes import draw_frame

_RATE = 250e3


def trial(rng: np.random.Generator, margin_db: float, crc: bool) -> Counter[str]:
    """One frame of SF7 to SF9, with any coding rate and LDRO and 1 to 40 bytes, on a pass."""
    sent = draw_frame(rng, 125e3, int(rng.integers(7, 10)), margin_db)
    known = {"sf": sent.format.sf, "cr": sent.format.cr}
    fmt = core.FrameFormat(**known, ldro=bool(rng.integers(2)), crc=crc, implicit_header=True)
    payload = rng.bytes(rng.integers(1, 41))
    # Real chips pad the last block with whatever their buffer holds.
    symbols = core.encode(payload, fmt, rng.bytes(12))
    clean = core.modulate(symbols, fmt, _RATE, delay_s=rng.uniform(3, 5) * fmt.symbol_s)
    channel = core.Channel(_RATE, 868e6, core.Trajectory.circular(), start_s=sent.position_s)
    passed = np.pad(channel.finish(clean), (0, 40 * fmt.chips))
    samples = core.Noise(int(rng.integers(2**62))).add(passed, 2 * 10 ** (-sent.snr_db / 10))

    counts: Counter[str] = Counter()
    told = {**known, "implicit_bytes": len(payload), "crc": crc}
    for name, keywords in (("told", told), ("auto", {"sf": fmt.sf, "implicit_bytes": "auto"})):
        for frame in core.Receiver(_RATE, freq_hz=868e6, **keywords).finish(samples):
            if frame["crc"] != "bad":
                counts[name if frame["payload"] == payload.hex() else f"{name} wrong"] += 1
                counts[f"{name} claimed"] += frame["wrong_chance"]
    return counts


def rows(rng: np.random.Generator, frames: int) -> Iterator[list[object]]:
    for margin_db, crc in [
        (-1, True),
        (-0.5, True),
        (0, True),
        (0.5, True),
        (1, True),
        (10, True),
        (10, False),
    ]:
        counts = sum((trial(rng, margin_db, crc) for _ in range(frames)), Counter[str]())
        shares = [f"{100 * counts[name] / frames:.1f} %" for name in ("told", "auto")]
        name = f"{margin_db:+g} dB" + ", no CRC" * (not crc)
        yield [name, frames, *shares, counts["auto wrong"], f"{counts['auto claimed']:.2f}"]


HEAD = ["SNR over the limit", "Frames", "Told", "Auto", "Wrong", "Sum of wrong_chance"]
