# SPDX-License-Identifier: GPL-3.0-or-later
"""Every kind of frame, at every kind of sample rate."""

import numpy as np
import pytest
from air import PAYLOAD, hear, on_air, only_frame
from gnuradio.lora_dts import core

BANDWIDTHS_HZ = [7.8e3, 10.4e3, 15.6e3, 20.8e3, 31.25e3, 41.7e3, 62.5e3, 125e3, 250e3, 500e3]


@pytest.mark.parametrize("textbook", [False, True])
@pytest.mark.parametrize("ldro", [False, True])
@pytest.mark.parametrize("cr", ["4/5", "4/6", "4/7", "4/8"])
@pytest.mark.parametrize("sf", range(5, 13))
def test_finds_coding_rate_and_ldro(sf, cr, ldro, textbook):
    fmt = core.FrameFormat(sf=sf, cr=cr, ldro=ldro, textbook=textbook)
    samples = on_air(fmt, 250e3, esn0_db=16, trajectory=core.Trajectory.circular(), start_s=-60)
    frame = only_frame(hear(samples, fmt, 250e3))
    assert (frame["cr"], frame["ldro"], frame["sync_word"], frame["preamble"]) == (
        cr,
        ldro,
        "0x12",
        8,
    )


@pytest.mark.parametrize("sf", [7, 12])
@pytest.mark.parametrize("bw_hz", BANDWIDTHS_HZ)
def test_every_bandwidth_at_the_zenith(bw_hz, sf):
    fmt = core.FrameFormat(sf=sf, bw_hz=bw_hz)
    rate = 3.1 * fmt.bw_hz
    samples = on_air(fmt, rate, b"narrow", freq_hz=437e6, trajectory=core.Trajectory.circular())
    only_frame(hear(samples, fmt, rate, freq_hz=437e6), b"narrow")


@pytest.mark.parametrize("sf", [5, 7, 11])
@pytest.mark.parametrize(
    ("rate", "offset_hz"),
    [
        (125e3, 0),
        (140e3, 0),
        (200e3, -20e3),
        (994_065, 0),
        (1e6, 400e3),
        (2.4e6, -1.1e6),
        (10e6, 3e6),
    ],
)
def test_any_sample_rate_and_channel(rate, offset_hz, sf):
    fmt = core.FrameFormat(sf=sf)
    samples = on_air(fmt, rate, esn0_db=15, offset_hz=offset_hz, extra_shift_hz=-20e3)
    frame = only_frame(hear(samples, fmt, rate, offset_hz=offset_hz))
    assert frame["freq_offset_hz"] * fmt.symbol_s == pytest.approx(-20e3 * fmt.symbol_s, abs=0.1)
    assert frame["time_s"] * fmt.bw_hz == pytest.approx(13.3 * fmt.chips, abs=0.2)


@pytest.mark.parametrize("bandwidths", [-2.9, -0.7, 0.44, 1.2])
def test_a_carrier_far_outside_the_channel(bandwidths):
    fmt = core.FrameFormat(sf=8, bw_hz=31.25e3)
    shift_hz = bandwidths * fmt.bw_hz
    samples = on_air(fmt, 500e3, esn0_db=14, extra_shift_hz=shift_hz)
    frame = only_frame(hear(samples, fmt, 500e3, max_offset_hz=1.01 * abs(shift_hz)))
    assert frame["freq_offset_hz"] == pytest.approx(shift_hz, abs=10)


@pytest.mark.parametrize("preamble", [6, 7, 9, 20, 64, 128, 1000])
@pytest.mark.parametrize("sync_word", [0x00, 0x12, 0x34, 0x2A, 0xF1])
def test_finds_preamble_and_sync_word(preamble, sync_word):
    fmt = core.FrameFormat(sf=9, preamble=preamble, sync_word=sync_word)
    frame = only_frame(hear(on_air(fmt, 250e3), fmt, 250e3))
    assert (frame["preamble"], frame["sync_word"]) == (preamble, f"0x{sync_word:02x}")


def test_a_sync_nibble_sent_as_a_negative_number():
    fmt = core.FrameFormat(sf=9, sync_word=0x2B)
    samples = core.transmit(PAYLOAD, fmt, 250e3)
    size = 2 * fmt.chips
    chips = np.arange(size) / 2
    value = fmt.chips - 40
    cycles = chips**2 / size + (value / fmt.chips - 0.5) * chips - chips * (chips >= 40)
    samples[9 * size : 10 * size] = np.exp(2j * np.pi * cycles)
    assert only_frame(hear(samples, fmt, 250e3, sync_word=0x2B))["sync_word"] == "0x2b"


def test_a_given_sync_word_drops_other_frames():
    fmt = core.FrameFormat(sync_word=0x34)
    receiver = core.Receiver(250e3, sync_word=0x12)
    assert receiver.finish(on_air(fmt, 250e3)) == []
    assert receiver.statistics()["filtered"] == 1


@pytest.mark.parametrize("crc", [False, True])
@pytest.mark.parametrize("length", [1, 2, 3, 255])
@pytest.mark.parametrize("implicit", [False, True])
@pytest.mark.parametrize("sf", [5, 6, 7, 10])
def test_lengths_headers_and_crc(sf, implicit, length, crc):
    fmt = core.FrameFormat(sf=sf, cr="4/6", implicit_header=implicit, crc=crc)
    payload = np.random.default_rng(length).bytes(length)
    told = {"implicit_bytes": length, "cr": "4/6", "crc": crc} if implicit else {}
    frames = hear(on_air(fmt, 250e3, payload, clock_ppm=20), fmt, 250e3, **told)
    only_frame(frames, payload, "ok" if crc else "none")


def test_sf6_of_sx127x_radios():
    fmt = core.FrameFormat(sf=6, implicit_header=True, sx127x_sf6=True)
    only_frame(hear(on_air(fmt, 250e3), fmt, 250e3, implicit_bytes=len(PAYLOAD), sx127x_sf6=True))


@pytest.mark.parametrize("esn0_db", [15, 30, 70])
@pytest.mark.parametrize("invert_iq", [False, True])
@pytest.mark.parametrize("sf", range(7, 13))
def test_all_sfs_and_polarities_at_once(sf, invert_iq, esn0_db):
    fmt = core.FrameFormat(sf=sf, invert_iq=invert_iq, preamble=12)
    samples = on_air(fmt, 250e3, esn0_db=esn0_db, extra_shift_hz=9e3)
    samples += 0.03 * np.conj(samples)  # a radio's IQ imbalance
    frame = only_frame(hear(samples, fmt, 250e3, sf="auto", invert_iq="auto"))
    assert (frame["sf"], frame["invert_iq"]) == (sf, invert_iq)
    assert frame["freq_offset_hz"] == pytest.approx(9e3, abs=30)


@pytest.mark.parametrize("sf", [5, 7, 12])
@pytest.mark.parametrize("rate", [125e3, 250e3, 1e6])
def test_a_noiseless_frame_that_is_the_whole_input(rate, sf):
    fmt = core.FrameFormat(sf=sf, preamble=6)
    frame = only_frame(hear(core.transmit(PAYLOAD, fmt, rate), fmt, rate))
    assert frame["level_dbfs"] == pytest.approx(0, abs=0.4)


@pytest.mark.parametrize("scale", [1e-9, 1, 32767, 1e8])
def test_any_signal_level(scale):
    fmt = core.FrameFormat(sf=12)
    samples = on_air(fmt, 250e3, b"level", esn0_db=40) * np.float32(scale)
    frame = only_frame(hear(samples, fmt, 250e3), b"level")
    assert frame["level_dbfs"] == pytest.approx(20 * np.log10(scale), abs=0.3)
