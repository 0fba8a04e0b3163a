# SPDX-License-Identifier: GPL-3.0-or-later
"""lora-dts scan on the driver of replay_radio.cc."""

import json
import re

from gnuradio.lora_dts import core

DEVICE = "--device driver=replay,file=air.cf32,center=437e6"
UNPACED = "--start 2026-03-01T12:00:00Z"


def test_a_device_and_a_frequency_are_enough(cli):
    sent = core.transmit(
        b"\xc0\xde", core.FrameFormat(sf=8, bw_hz=62.5e3), 2.4e6, -300e3, 0.1, 0.01
    )
    core.Noise(1).add(sent, 0.01).tofile("air.cf32")
    result = cli(f"scan {DEVICE},dc=0.5 --freq 437M {UNPACED} --duration 0.2 --json")
    frame = json.loads(result.stdout)
    assert (frame["payload"], frame["freq_hz"], frame["bw_hz"]) == ("c0de", 436.7e6, 62.5e3)
    assert "scanning 435.8 MHz to 438.2 MHz" in result.stderr
    assert re.search(r"lora-dts rx --device \S+ --freq 436.7M --sf 8 --bw 62.5k", result.stderr)


def test_a_live_scan_that_falls_behind_sheds_search_and_keeps_every_sample():
    """No processor searches all of 100 MS/s."""
    noise = core.Noise(1).samples(1 << 20, 1)
    scanner = core.Scanner(100e6, [7, 8, 9], [250e3, 500e3], live=True, threads=1)
    for pushed in range(1, 400):
        scanner.push(noise)
        if scanner.statistics()["shed_s"]:
            assert scanner.statistics()["samples"] == pushed << 20
            return
    raise AssertionError("nothing was shed")
