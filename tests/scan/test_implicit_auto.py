# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames with a CRC and no header, whose length and coding rate are found out."""

import json

import numpy as np
import pytest
from gnuradio.lora_dts import core


def air(frames, gap_symbols=20, snr_db=-4):
    """Frames of SF7 as (payload, keywords). Their last blocks are padded as real chips do."""
    rng, pieces = np.random.default_rng(1), [np.zeros(999, np.complex64)]
    for payload, keywords in frames:
        fmt = core.FrameFormat(implicit_header=True, **keywords)
        pieces.append(core.modulate(core.encode(payload, fmt, rng.bytes(12)), fmt, 250e3))
        pieces.append(np.zeros(256 * gap_symbols, np.complex64))
    return core.Noise(1).add(np.concatenate(pieces), 2 * 10 ** (-snr_db / 10))


def receive(samples, **keywords):
    return core.Receiver(250e3, implicit_bytes="auto", **keywords).finish(samples)


@pytest.mark.parametrize("ldro", [False, True])
@pytest.mark.parametrize("cr", ["4/5", "4/6", "4/7", "4/8"])
def test_each_length_is_found_with_its_coding_rate(cr, ldro):
    payloads = [np.random.default_rng(n).bytes(n) for n in (1, 2, 3, 4, 5, 6, 7, 8, 60, 254, 255)]
    found = receive(air([(each, {"cr": cr, "ldro": ldro}) for each in payloads]))
    assert [(f["payload"], f["crc"], f["cr"], f["ldro"]) for f in found] == [
        (each.hex(), "ok", cr, ldro) for each in payloads
    ]


def test_frames_with_no_gap_and_none_after_the_last_are_told_apart():
    payloads = [b"frame %d" % n * n for n in range(1, 6)]
    found = receive(air([(each, {}) for each in payloads], gap_symbols=0))
    assert [(f["payload"], f["crc"]) for f in found] == [(each.hex(), "ok") for each in payloads]


def test_the_lengths_that_were_tried_count_in_the_chance_of_being_wrong():
    samples = air([(b"so many tries", {})], snr_db=10)
    (told,) = core.Receiver(250e3, implicit_bytes=13).finish(samples)
    (found,) = receive(samples)
    assert told["wrong_chance"] < 1e-6 and 3 / 65536 < found["wrong_chance"] < 1 / 5000
    assert receive(samples, max_wrong_chance=1e-5)[0]["crc"] == "bad"


def test_frames_with_no_crc_are_not_guessed_at():
    assert {f["crc"] for f in receive(air([(bytes(n), {"crc": False}) for n in range(3, 20)]))} == {
        "bad"
    }
    with pytest.raises(ValueError, match="only for frames with a CRC"):
        receive([], crc=False)


def test_scan_suggests_it_and_gives_the_command_with_what_it_found(lora_dts_cli):
    air([(b"no header", {"cr": "4/7"})], snr_db=0).tofile("air.cf32")
    given = ["air.cf32", "--rate", "250k"]
    assert "--implicit auto" in lora_dts_cli("scan", *given).stderr
    assert "--implicit 9 --cr 4/7" in lora_dts_cli("scan", *given, "--implicit", "auto").stdout
    frame = json.loads(lora_dts_cli("rx", *given, "--implicit", "auto", "--json").stdout)
    assert frame["payload"] == b"no header".hex()
