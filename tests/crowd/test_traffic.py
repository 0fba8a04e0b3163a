# SPDX-License-Identifier: GPL-3.0-or-later
"""The crowd's traffic and samples against closed forms, and the other receivers' models."""

import math
from dataclasses import replace

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio.lora_dts import companion, core
from gnuradio.lora_dts.crowd import Crowd, Traffic
from gnuradio.lora_dts.crowd.models import Overlaps
from gnuradio.lora_dts.crowd.traffic import Arrivals
from hypothesis import given
from hypothesis import strategies as st


def drawn(frames, seed=1, **keywords):
    traffic = Traffic(**keywords)
    return Arrivals(traffic, seed).until(frames / traffic.frames_per_s)


def test_each_sf_has_an_equal_share_of_the_load():
    sent = drawn(8000, load=12, sf=(9, 10, 11, 12))
    for sf in (9, 10, 11, 12):
        on_air_s = sum(each.duration_s for each in sent if each.sf == sf)
        assert on_air_s / sent[-1].start_s == pytest.approx(3, rel=0.1)


def test_devices_are_spread_evenly_over_the_footprint():
    sent = drawn(8000, snr_spread_db=0, crystal_ppm=0)
    elevations = np.radians([each.elevation_deg for each in sent])

    def area(elevation):
        return 1 - np.cos(np.arccos(6371 / 6921 * np.cos(elevation)) - elevation)

    shares = np.sort(area(elevations) / area(math.radians(20)))
    assert np.max(np.abs(shares - np.linspace(0, 1, len(shares)))) < 0.02
    # At 20 degrees the range is 1294 km, and the satellite approaches at up to 6.56 km/s.
    assert min(each.snr_db for each in sent) == pytest.approx(
        2 - 20 * math.log10(1294 / 550), abs=0.02
    )
    assert max(each.freq_offset_hz for each in sent) == pytest.approx(
        6.56e3 / 3e8 * 868e6, rel=0.01
    )
    assert np.mean([each.freq_offset_hz for each in sent]) == pytest.approx(0, abs=400)


def test_a_link_budget_gives_the_snr():
    # 14 dBm + 4 dBi - 3 dB - 146.03 dB of path, over -174 dBm/Hz + 51 dB + 3 dB.
    assert Traffic(snr_db=companion.LinkBudget()).snr_below_db == pytest.approx(-11.02, abs=0.05)


def test_what_was_sent_is_what_a_receiver_measures():
    crowd = Crowd(Traffic(0.02, 9, snr_db=5, chip_like=True), 300e3, frames=8, seed=3)
    frames = core.Receiver(300e3, 9, freq_hz=868e6).finish(np.concatenate(list(crowd.pieces())))
    for frame, sent in zip(frames, crowd.take_sent(), strict=True):
        truth = sent.report()
        assert frame["payload"] == truth["payload"]
        for key, error in {
            "start_s": 2e-6,
            "snr_db": 0.5,
            "freq_offset_hz": 3,
            "freq_rate_hz_s": 25,
        }.items():
            assert frame[key] == pytest.approx(truth[key], abs=error)


@given(st.lists(st.integers(0, 9000), max_size=6))
def test_how_the_samples_are_read_changes_nothing(sizes):
    whole = Crowd(Traffic(3), duration_s=0.05, seed=4).read(10**6)
    crowd = Crowd(Traffic(3), duration_s=0.05, seed=4)
    assert np.array_equal(np.concatenate([crowd.read(n) for n in [*sizes, 10**6]]), whole)


@given(st.binary(min_size=1, max_size=40), st.binary(max_size=12), st.integers(7, 12))
def test_any_padding_decodes(payload, filling, sf):
    fmt = core.FrameFormat(sf=sf)
    assert core.decode_symbols(core.encode(payload, fmt, filling), fmt)["payload"] == payload.hex()


@pytest.mark.parametrize("load", [0.1, 0.5, 1])
def test_pure_aloha_follows_its_closed_form(load):
    assert Overlaps(drawn(8000, load=load)).aloha().mean() == pytest.approx(
        math.exp(-2 * load), abs=0.02
    )


def test_the_models_on_three_frames():
    (first,) = drawn(3)[:1]
    sent = [
        replace(first, start_s=start_s, snr_db=snr_db)
        for start_s, snr_db in [(0, 20), (0.01, -7), (9, -10)]
    ]
    models = Overlaps(sent)
    assert list(models.aloha()) == [False, False, True]
    assert list(models.chip()) == [True, False, False]
    assert list(models.ideal()) == [True, True, True]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Traffic(load=-1), "load must be from 0 to 1000"),
        (lambda: Traffic(load=math.nan), "load must be from"),
        (lambda: Traffic(sf=[7, 13]), "sf must be from 5 to 12"),
        (lambda: Traffic(sf=[]), "sf must be"),
        (lambda: Traffic(payload_bytes=2.5), "payload_bytes must be a whole"),
        (lambda: Crowd(Traffic(), 125e3), "sample_rate must be from 168"),
        (lambda: Crowd(Traffic(sf=12), 1e9), "sample_rate must be from"),
        (lambda: Crowd(Traffic(), seed=-1), "seed must be"),
        (lambda: Crowd(Traffic(0), frames=3), "load must be over 0"),
        (lambda: companion.crowd_source(250e3, devices=1e9), "load must be from"),
        (lambda: companion.crowd_source(250e3, devices=5, interval_s=0), "interval_s over 0"),
    ],
)
def test_a_value_out_of_range_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_the_block_gives_the_same_samples_and_what_was_sent():
    load = Traffic(sf=8).load_of(20_000, 600)
    crowd = Crowd(Traffic(load, 8), frames=12, seed=5)
    graph, samples, sent = gr.top_block(), blocks.vector_sink_c(), blocks.message_debug()
    source = companion.crowd_source(250e3, devices=20_000, sf=8, frames=12, seed=5)
    graph.connect(source, samples)
    graph.msg_connect(source, "sent", sent, "store")
    graph.run()
    assert np.array_equal(samples.data(), crowd.read(10**7))
    pdus = [sent.get_message(i) for i in range(sent.num_messages())]
    truth = crowd.take_sent()
    assert [bytes(pmt.u8vector_elements(pmt.cdr(pdu))) for pdu in pdus] == [
        each.payload for each in truth
    ]
    assert pmt.to_python(pmt.car(pdus[0]))["start_s"] == truth[0].start_s
