# SPDX-License-Identifier: GPL-3.0-or-later
"""How soon after its last sample `rx --live` prints a lone frame."""

from __future__ import annotations

import json
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from subprocess import PIPE, Popen
from typing import IO

import numpy as np
from gnuradio.lora_dts import core
from process import Paced, rx
from scenarios import Samples

HEAD = ["SF sent", "`--sf`", "Frames", "Median, ms", "Longest, ms", "Target, ms"]

_RATE = 1e6
_BW_HZ = 125e3
_FRAMES = 10
_PAYLOAD_BYTES = 15
_NOISE_POWER = _RATE / _BW_HZ  # an SNR of 0 dB
_GAP_S = (0.3, 0.5)  # longer than any target, so that each frame is alone
_ALLOWED_S, _ALLOWED_SYMBOLS = 0.1, 2


def _arrivals(lines: IO[bytes]) -> dict[str, float]:
    return {json.loads(line)["payload"]: time.monotonic() for line in lines}


def delays_s(sent: core.FrameFormat, sf: object) -> list[float]:
    rng, noise = np.random.default_rng(1), core.Noise(1)
    ends_s: dict[str, float] = {}
    frames = {}
    for payload in (rng.bytes(_PAYLOAD_BYTES) for _ in range(_FRAMES)):
        clean = core.transmit(payload, sent, _RATE, delay_s=rng.uniform(*_GAP_S))
        frames[payload.hex()] = noise.add(clean, _NOISE_POWER)

    def pieces() -> Iterator[Samples]:
        for name, frame in frames.items():
            yield frame
            ends_s[name] = time.monotonic()
        yield noise.samples(round(_GAP_S[1] * _RATE), _NOISE_POWER)

    command = [str(word) for word in rx("-", _RATE, sf, _BW_HZ, "--live", "--quiet")]
    with (
        Popen(command, stdin=PIPE, stdout=PIPE, stderr=PIPE) as child,
        ThreadPoolExecutor(1) as reader,
    ):
        assert child.stdin and child.stdout and child.stderr
        arrivals = reader.submit(_arrivals, child.stdout)
        with child.stdin:
            for transfer in Paced(pieces(), _RATE):
                child.stdin.write(transfer.data)
                child.stdin.flush()
        if child.wait():
            raise SystemExit(child.stderr.read().decode())
        return [at_s - ends_s[name] for name, at_s in arrivals.result().items() if name in ends_s]


def rows() -> Iterator[list[object]]:
    for sent_sf, sf in ((7, 7), (10, 10), (12, 12), (7, "auto")):
        sent = core.FrameFormat(sf=sent_sf, bw_hz=_BW_HZ)
        each_s = delays_s(sent, sf)
        figures_s = np.median(each_s), max(each_s), _ALLOWED_S + _ALLOWED_SYMBOLS * sent.symbol_s
        yield [sent_sf, sf, f"{len(each_s)} of {_FRAMES}", *(f"{s * 1e3:.0f}" for s in figures_s)]
