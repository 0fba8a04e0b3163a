# SPDX-License-Identifier: GPL-3.0-or-later
"""The Scanner class and the block."""

import logging

import numpy as np
import pytest
from gnuradio import blocks, gr, lora_dts
from gnuradio.lora_dts import core
from gnuradio.lora_dts.scan import cost
from gnuradio.lora_dts.scan.settings import ALL_BWS_HZ


def settings_of(frames):
    return sorted((bytes.fromhex(f["payload"]), f["crc"], f["sf"], f["bw_hz"]) for f in frames)


@pytest.mark.parametrize("bw_hz", [62.5e3, 125e3, 250e3, 500e3])
def test_each_usual_format_is_found_far_under_the_noise(bw_hz, band):
    rate, rng = 1.37 * bw_hz, np.random.default_rng(round(bw_hz))
    frames, start_s = [], 0.01
    for sf in range(7, 13):
        fmt = {"sf": sf, "bw_hz": bw_hz, "invert_iq": bool(rng.integers(2))}
        frames.append((b"%d" % sf, start_s, rng.uniform(-0.18, 0.18) * bw_hz, 11 - 2.75 * sf, fmt))
        start_s += 1.1 * core.time_on_air_s(core.FrameFormat(**fmt), 2)
    found = core.Scanner(rate).finish(band(rate, start_s, *frames))
    assert settings_of(found) == sorted((b"%d" % sf, "ok", sf, bw_hz) for sf in range(7, 13))
    for frame, (_, start_s, offset_hz, _, fmt) in zip(found, frames, strict=True):
        assert frame["invert_iq"] == fmt["invert_iq"]
        assert frame["start_s"] == pytest.approx(start_s, abs=2 / bw_hz)
        assert frame["offset_hz"] + frame["freq_offset_hz"] == pytest.approx(
            offset_hz, abs=bw_hz / 256
        )


def test_all_adds_the_low_sfs_and_the_narrow_bandwidths(band):
    formats = [{"sf": 5 + i % 3, "bw_hz": bw_hz} for i, bw_hz in enumerate(ALL_BWS_HZ[:7])]
    offsets_hz = [-110e3, -95e3, -75e3, -50e3, -15e3, 30e3, 90e3]
    sent = [(b"x", 0.05, hz, 5, fmt) for hz, fmt in zip(offsets_hz, formats, strict=True)]
    samples = band(250e3, 0.7, *sent)
    found = core.Scanner(250e3, "all", "all").finish(samples)
    assert settings_of(found) == sorted((b"x", "ok", f["sf"], f["bw_hz"]) for f in formats)
    assert core.Scanner(250e3).finish(samples) == []


@pytest.mark.parametrize(("sf", "bw_hz", "freq_hz"), [(12, 62.5e3, 915e6), (12, 31.25e3, 437e6)])
def test_the_slowest_frames_are_found_at_the_zenith(sf, bw_hz, freq_hz):
    rate = 4 * bw_hz
    clean = core.transmit(b"overhead", core.FrameFormat(sf=sf, bw_hz=bw_hz), rate, 21e3, 1, 0.2)
    passed = core.Channel(rate, freq_hz, core.Trajectory.circular(350e3), start_s=-1).finish(clean)
    samples = core.Noise(3).add(passed, 4 * 10**2.3)
    found = core.Scanner(rate, bw_hz=bw_hz, center_hz=freq_hz).finish(samples)
    assert settings_of(found) == [(b"overhead", "ok", sf, bw_hz)]


def test_one_sample_a_chip_with_a_carrier_that_wraps_the_chirps(band):
    samples = band(125e3, 0.3, (b"wrapped", 0.02, 0, -8, {"sf": 8}))
    samples *= np.exp(2j * np.pi * 20e3 / 125e3 * np.arange(len(samples)))
    (frame,) = core.Scanner(125e3).finish(samples)
    assert frame["crc"] == "ok"
    assert frame["offset_hz"] + frame["freq_offset_hz"] == pytest.approx(20e3, abs=200)


def test_a_signal_with_no_noise_gives_one_frame_with_its_whole_preamble():
    fmt = core.FrameFormat(sf=8, preamble=40, crc=False)
    (frame,) = core.Scanner(1e6).finish(core.transmit(b"clean", fmt, 1e6, 200e3, 1, 0.01))
    assert (frame["crc"], frame["preamble"], frame["payload"]) == ("none", 40, b"clean".hex())


def test_the_image_of_a_poor_radio_is_dropped(band):
    samples = band(1e6, 0.15, (b"once", 0.02, 250e3, 35, {"sf": 8}))
    (frame,) = core.Scanner(1e6).finish(samples + 0.05 * samples.conj())
    assert (frame["invert_iq"], frame["offset_hz"]) == (False, 250e3)


def test_frames_that_overlap_on_one_channel_are_all_received(band):
    sent = [(b"frame %d" % i, 0.02 + 0.031 * i, 1e3 * i, 20 - 9 * i, {"sf": 8}) for i in range(3)]
    found = core.Scanner(500e3).finish(band(500e3, 0.4, *sent))
    assert settings_of(found) == [(each[0], "ok", 8, 125e3) for each in sent]


def test_a_good_frame_comes_out_promptly(band):
    samples = band(500e3, 0.5, (b"soon", 0.05, 100e3, 0, {"sf": 9}))
    end_s = 0.05 + core.time_on_air_s(core.FrameFormat(sf=9), 4)
    assert len(core.Scanner(500e3).push(samples[: round((end_s + 0.1) * 500e3)])) == 1


def test_the_block_gives_the_frames_of_the_class_with_their_dates(band):
    samples = band(500e3, 0.2, (b"block", 0.02, -100e3, 0, {"sf": 8, "bw_hz": 250e3}))
    graph, found = gr.top_block(), []
    block = lora_dts.scanner(500e3, sf=7, center_hz=437e6, start_time=2e9)
    block.set_sf([8, 9])
    with pytest.raises(ValueError, match="bw_hz must be from"):
        block.set_bw_hz([125e3, 1])
    block.set_frame_handler(found.append)
    graph.connect(blocks.vector_source_c(samples), block)
    graph.run()
    assert found[0].pop("utc").startswith("2033-05-18T03:33:20.030")
    assert found == core.Scanner(500e3, [8, 9], center_hz=437e6).finish(samples)
    assert (found[0]["freq_hz"], block.statistics()["frames"]) == (436.9e6, 1)


@pytest.mark.parametrize(
    ("keywords", "complaint"),
    [
        ({"bw_hz": []}, "at least one bandwidth"),
        ({"bw_hz": "wide"}, "bw_hz must be a number"),
        ({"bw_hz": 2e6}, "sample_rate must be from"),
        ({"sf": 13}, "sf must be from 5 to 12"),
        ({"low_hz": 1e5, "high_hz": 0}, "high_hz must be from"),
        ({"threads": -1}, "threads must be from"),
    ],
)
def test_a_bad_setting_is_named(keywords, complaint):
    with pytest.raises(ValueError, match=complaint):
        core.Scanner(1e6, **keywords)


def test_a_search_too_big_for_the_memory_is_refused_with_what_to_narrow(monkeypatch):
    monkeypatch.setattr(cost, "usable_bytes", lambda: 1e9)
    with pytest.raises(ValueError, match=r"needs \d\.\d GB.*Narrow the range.*the SFs"):
        core.Scanner(20e6)
    core.Scanner(20e6, sf=7)


def test_a_live_search_too_big_for_the_cores_says_so(caplog):
    with caplog.at_level(logging.WARNING):
        core.Scanner(200e6, sf=[7, 8], bw_hz=[250e3, 500e3], live=True, threads=1)
    assert "part of it will be left undone" in caplog.text
