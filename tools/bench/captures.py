# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings of real radios, sent through a pass with noise added."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio.lora_dts import core
from process import run, rx
from scenarios import Samples

# The SNR at which each should give 90 % of its frames.
TARGETS_DB = {"sf11_bw500_ldro.cu8": -21.0, "sf7_rn2483_a.cf32": -10.3, "sf7_rn2483_b.cf32": -10.3}


def entry(folder: Path, name: str) -> dict[str, Any]:
    entries: list[dict[str, Any]] = json.loads((folder / "index.json").read_text())
    return next(each for each in entries if each["file"] == name)


def load(folder: Path, capture: dict[str, Any]) -> Samples:
    if capture["format"] == "cu8":
        parts = (np.fromfile(folder / capture["file"], np.uint8) - np.float32(127.5)) / 128
        return parts.view(np.complex64)
    if capture["format"] == "cs8":
        return (np.fromfile(folder / capture["file"], np.int8) / np.float32(128)).view(np.complex64)
    return np.fromfile(folder / capture["file"], np.complex64)


def received_share(
    folder: Path, name: str, position_s: float, snr_db: float, frames: int, seed: int
) -> float:
    capture = entry(folder, name)
    samples = load(folder, capture)
    rate, bw_hz, freq_hz = capture["sample_rate"], capture["bw"], capture["rf_hz"]
    # The frame fills most of each recording and its envelope is constant, so the median is its
    # power. The recordings' own noise is over 15 dB weaker than that.
    signal_power = float(np.median(np.abs(samples) ** 2))
    noise_power = signal_power * 10 ** (-snr_db / 10) * rate / bw_hz
    symbol = round(rate * 2 ** capture["sf"] / bw_hz)
    channel = core.Channel(
        rate, freq_hz, core.Trajectory.circular(), start_s=position_s, bw_hz=bw_hz
    )
    passed = channel.finish(samples)
    rng, noise = np.random.default_rng(seed), core.Noise(seed)

    def pieces() -> Iterator[Samples]:
        for _ in range(frames):
            yield noise.samples(int(rng.integers(3 * symbol, 5 * symbol)), noise_power)
            yield noise.add(passed * np.complex64(np.exp(2j * np.pi * rng.random())), noise_power)

    found = run(rx("-", rate, capture["sf"], bw_hz, "--freq", freq_hz), pieces()).frames
    good = [
        each
        for each in found
        if each["crc"] != "bad" and each["payload"] in capture["payloads_hex"]
    ]
    return len(good) / frames
