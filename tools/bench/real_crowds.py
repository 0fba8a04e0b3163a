# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings of real radios laid over each other, and how deep one such frame is cancelled."""

from __future__ import annotations

import json
import re
import subprocess
from pathlib import Path
from typing import Any

import captures
import numpy as np
from gnuradio.lora_dts import core
from process import LORA_DTS, run, rx
from scenarios import Samples


def crowd_share(
    folder: Path, name: str, load: float, frames: int, seed: int, *options: object
) -> tuple[float, int]:
    """The share that arrives of copies of one recording, and the frames that are wrong.

    Each copy comes from a random point of a pass, 10 to 20 dB over the limit. They have one
    payload, so they are told apart by time.
    """
    capture = captures.entry(folder, name)
    rate, bw_hz, freq_hz = capture["sample_rate"], capture["bw"], capture["rf_hz"] or 868e6
    recorded = captures.load(folder, capture)
    (alone,) = core.Receiver(rate, capture["sf"], bw_hz).finish(recorded)
    frame = recorded[alone["sample"] :][: alone["sample_count"]] / 10 ** (alone["level_dbfs"] / 20)
    lead_s = alone["time_s"] - alone["start_s"]

    rng = np.random.default_rng(seed)
    starts = np.sort(rng.integers(0, round(frames * len(frame) / load), frames))
    air = core.Noise(seed).samples(int(starts[-1]) + 2 * len(frame), rate / bw_hz)
    limit_db = 10 - 10 * np.log10(2 ** capture["sf"])
    for start in starts:
        path = core.Trajectory.circular()
        heard = core.Channel(
            rate, freq_hz, path, start_s=rng.uniform(-200, 200), bw_hz=bw_hz
        ).finish(frame)
        gain = 10 ** ((limit_db + rng.uniform(10, 20)) / 20) * np.exp(2j * np.pi * rng.random())
        air[start : start + len(heard)] += np.complex64(gain) * heard

    found = run(rx("-", rate, capture["sf"], bw_hz, "--freq", freq_hz, *options), [air]).frames
    passed = [each for each in found if each["crc"] != "bad"]
    times_s = [[each["time_s"]] for each in passed if each["payload"] in capture["payloads_hex"]]
    apart = np.abs(starts / rate + lead_s - np.array(times_s)) * bw_hz
    matched = {int(row.argmin()) for row in apart if row.min() < 2}
    return len(matched) / frames, len(passed) - len(matched)


def depth_db(samples: Samples, rate: float, sf: int, bw_hz: float) -> float:
    """By how much the power falls when a lone frame is subtracted. The recording's own noise stays,
    so the frame is cancelled at least this deep."""
    command = [str(word) for word in rx("-", rate, sf, bw_hz, "--log-candidates")]
    log = subprocess.run(command, input=samples.tobytes(), capture_output=True, check=True).stderr
    return max(map(float, re.findall(rb"fell by (\S+) dB", log)))


def collision_payloads(folder: Path, name: str, *options: object) -> tuple[list[Any], list[str]]:
    """What a recorded collision gives, and what it holds."""
    index = json.loads((folder / "index.json").read_text())
    frames = run(
        [*LORA_DTS, "rx", folder / name, "--json", *index["options"].split(), *options]
    ).frames
    good = [each["payload"] for each in frames if each["crc"] == "ok"]
    return good, index["payloads_hex"]
