# SPDX-License-Identifier: GPL-3.0-or-later
"""A long run of `lora-dts rx` on the replaying Soapy driver, which overflows again and again."""

import argparse
import json
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from gnuradio.lora_dts import core
from gnuradio.lora_dts.units import parse_utc
from memory import resident_mb

HERE = Path(__file__).resolve().parent
RATE = 1_000_000
FREQ_HZ = 436.7e6
START = "2026-03-01T12:00:00Z"
LOOP_SAMPLES = 4 * RATE
FRAME_EVERY = 400_000
# A prime, so that the overflows fall on every part of a frame in turn.
OVERFLOW_EVERY = 3_141_601
OVERFLOW_SAMPLES = 131_072  # one USB transfer of an RTL-SDR
FORMAT = core.FrameFormat(sf=9)
MAX_TIME_ERROR_S = 1e-4
MAX_GROWTH_MB = 2
# GNU Radio keeps the tags of the last 4096 bytes that were received, which is 205 of these frames.
WARM_UP_FRAMES = 250
LEAST_MINUTES = 3


def build_replay_driver(folder):
    """Compiles the driver, and returns an environment in which SoapySDR finds it and no other."""
    (folder / "drivers").mkdir()
    (folder / "root").mkdir()
    flags = ["-std=c++17", "-O2", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    files = [HERE / "replay_radio.cc", "-lSoapySDR", "-o", folder / "drivers" / "libreplay.so"]
    subprocess.run([os.environ.get("CXX", "c++"), *flags, *files], check=True)
    return os.environ | {
        "SOAPY_SDR_ROOT": str(folder / "root"),
        "SOAPY_SDR_PLUGIN_PATH": str(folder / "drivers"),
    }


@dataclass
class Outcome:
    untouched: int
    missed: list[float]  # the start times of untouched frames that did not come
    wrong: list[dict]  # frames not marked bad that were not sent, or not then, or came twice
    overflows_injected: int
    overflows_reported: int
    time_error_s: float
    memory_mb: list[float]  # at each frame

    @property
    def growth_mb(self):
        return max(self.memory_mb[WARM_UP_FRAMES:]) - self.memory_mb[WARM_UP_FRAMES]


def write_air(path):
    """Frames at 0 dB SNR and 8 kHz off, with noise. Returns their payloads and their length."""
    generator = random.Random(1)
    payloads = [generator.randbytes(20) for _ in range(LOOP_SAMPLES // FRAME_EVERY)]
    air = core.Noise(1).samples(LOOP_SAMPLES, 0.05**2 * RATE / FORMAT.bw_hz)
    for index, payload in enumerate(payloads):
        frame = core.transmit(payload, FORMAT, RATE, offset_hz=8e3, amplitude=0.05)
        air[index * FRAME_EVERY :][: len(frame)] += frame
    air.astype(np.complex64).tofile(path)
    return payloads, len(frame)


def is_touched(start, length):
    last_overflow = (start + length - 1) // OVERFLOW_EVERY * OVERFLOW_EVERY
    return last_overflow > 0 and start < last_overflow + OVERFLOW_SAMPLES


def soak(seconds, folder, environment):
    payloads, length = write_air(folder / "air.cf32")
    device = (
        f"driver=replay,file={folder / 'air.cf32'},loop=1,center={FREQ_HZ},dc=0.05,"
        f"overflow_every={OVERFLOW_EVERY},overflow_samples={OVERFLOW_SAMPLES}"
    )
    command = [sys.executable, HERE.parent.parent / "apps" / "lora-dts", "rx", "--device", device]
    command += f"--freq {FREQ_HZ} --sf 9 --start {START} --duration {seconds} --json".split()
    lead_s = (FORMAT.preamble + 2) * 2**FORMAT.sf / FORMAT.bw_hz
    received, wrong, time_error_s, memory_mb = set(), [], 0.0, []
    with (
        open(folder / "errors", "w") as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, env=environment) as rx,
    ):
        for frame in map(json.loads, rx.stdout):
            if used_mb := resident_mb(rx.pid):
                memory_mb.append(used_mb)
            if frame["crc"] == "bad":
                continue
            start_s = parse_utc(frame["utc"]) - parse_utc(START) - lead_s
            index = round(start_s * RATE / FRAME_EVERY)
            if index in received or frame["payload"] != payloads[index % len(payloads)].hex():
                wrong.append(frame)
                continue
            received.add(index)
            if not is_touched(index * FRAME_EVERY, length):
                time_error_s = max(time_error_s, abs(start_s - index * FRAME_EVERY / RATE))
    log = (folder / "errors").read_text()
    assert rx.returncode == 0, log

    end = round(seconds * RATE)
    starts = range(0, end - length + 1, FRAME_EVERY)
    untouched = [start for start in starts if not is_touched(start, length)]
    return Outcome(
        untouched=len(untouched),
        missed=[start / RATE for start in untouched if start // FRAME_EVERY not in received],
        wrong=wrong,
        overflows_injected=end // OVERFLOW_EVERY,
        overflows_reported=int(re.findall(r"overflows (\d+)", log)[-1]),
        time_error_s=time_error_s,
        memory_mb=memory_mb,
    )


def main():
    parser = argparse.ArgumentParser(prog="tools/soak", description=__doc__)
    parser.add_argument("--minutes", type=float, default=30, help="of signal (default 30)")
    minutes = parser.parse_args().minutes
    if minutes < LEAST_MINUTES:
        parser.error(f"--minutes must be at least {LEAST_MINUTES}, to get past warming up")
    began_s = time.monotonic()
    with tempfile.TemporaryDirectory() as name:
        found = soak(minutes * 60, Path(name), build_replay_driver(Path(name)))
    print(f"{minutes:g} minutes at 1 MS/s, replayed in {time.monotonic() - began_s:.0f} s")
    print(f"overflows: {found.overflows_injected} injected, {found.overflows_reported} reported")
    print(f"untouched frames: {found.untouched - len(found.missed)} of {found.untouched} received")
    print(f"wrong or repeated frames: {len(found.wrong)}", *found.wrong[:5], sep="\n  ")
    print(f"greatest error in time: {found.time_error_s * 1e6:.1f} us")
    print(f"memory: {max(found.memory_mb):.1f} MB, {found.growth_mb:+.1f} MB after warming up")
    tenths = np.array_split(found.memory_mb, 10)
    print("memory in each tenth of the run, MB:", *(f"{max(part):.1f}" for part in tenths))
    if found.missed:
        print("missed the frames at", *found.missed[:20], "s")
    return bool(
        found.missed
        or found.wrong
        or found.overflows_reported != found.overflows_injected
        or found.time_error_s > MAX_TIME_ERROR_S
        or found.growth_mb > MAX_GROWTH_MB
    )


if __name__ == "__main__":
    sys.exit(main())
