# SPDX-License-Identifier: GPL-3.0-or-later
"""The Doppler Channel against what its input says, and against the horizon."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, lora_dts
from gnuradio.lora_dts import core

SENDER = {"sample_rate": 1e6, "sf": 8, "bw_hz": 250e3, "freq_hz": 436.703e6, "amplitude": 0.5}
CHANNEL = {key: SENDER[key] for key in ("sample_rate", "sf", "bw_hz", "freq_hz")}
CHANNEL |= {"signal_power": 0.25, "esn0_db": 20}


def run(chain, sender, channel):
    tx = lora_dts.transmitter(**sender)
    graph, sink = chain(tx, lora_dts.doppler_channel(**channel))
    for _ in range(2):
        tx.send(b"a")
    tx.finish()
    graph.run()
    return sink


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({}, None),
        ({"freq_hz": 436.403e6, "offset_hz": -300e3}, None),
        ({"signal_power": 1, "esn0_db": None}, None),
        ({"sample_rate": 500e3}, "Sample Rate is 500 kS/s, but the input is tagged with 1000 kS/s"),
        ({"freq_hz": 868e6}, "Frequency is 868 MHz, but the input is tagged with 436.703 MHz"),
        ({"bw_hz": 125e3}, "Bandwidth is 125 kHz, but the input is tagged with 250 kHz"),
        ({"signal_power": 1}, "Signal Power is 1, but the input is tagged with 0.25"),
        ({"sf": 7}, "Spreading Factor is 7, but the input is tagged with 8"),
    ],
)
def test_a_setting_that_disagrees_with_the_transmitter_is_named_once(chain, capfd, changes, said):
    run(chain, SENDER, CHANNEL | changes)
    lines = "".join(capfd.readouterr()).splitlines()
    assert [said in line for line in lines] == [True] * bool(said)


def test_a_sources_tags_are_checked_and_malformed_ones_passed_over(chain, tag, capfd):
    odd = [pmt.PMT_T, pmt.cons(pmt.PMT_T, pmt.PMT_T), pmt.to_pmt({"bw_hz": "wide"})]
    tags = [tag(n, key, each) for n, each in enumerate(odd) for key in ("lora_signal", "rx_rate")]
    tags += [tag(5, "rx_rate", 2e6), tag(5, "rx_freq", 437e6)]
    graph, sink = chain(
        blocks.vector_source_c(np.ones(999), tags=tags), lora_dts.doppler_channel(1e6)
    )
    graph.run()
    rate, frequency = "".join(capfd.readouterr()).splitlines()
    assert "2000 kS/s" in rate and "437 MHz" in frequency and len(sink.samples()) == 999


def test_the_channel_tags_its_frequency_where_the_transmitter_has_none(chain):
    sink = run(chain, SENDER | {"freq_hz": None, "offset_hz": 1e5}, CHANNEL)
    assert sink.tags("lora_signal")[0] == (
        0,
        {
            "sample_rate": 1e6,
            "bw_hz": 250e3,
            "offset_hz": 1e5,
            "freq_hz": 436.803e6,
            "sf": 8,
            "downchirps": 2,
            "midamble_interval": 0,
            "signal_power": 0.25,
        },
    )


@pytest.mark.parametrize("most_items", [100, 100_000])
def test_the_earth_blocks_the_signal_outside_the_horizons(chain, most_items):
    channel = lora_dts.doppler_channel(
        1e4, trajectory=core.Trajectory.circular(), start_s=-1, bw_hz=1e3
    )
    channel.set_horizons((-0.5, 0.25))
    graph, sink = chain(blocks.vector_source_c(np.ones(20_000)), channel)
    graph.run(most_items)
    heard = np.flatnonzero(np.abs(sink.samples()) > 0.5)
    assert heard[[0, -1]] == pytest.approx([5000, 12_499], abs=1) and np.ptp(heard) < len(heard)
    with pytest.raises(ValueError, match="rise, then"):
        channel.set_horizons((1, 0))


def test_a_message_moves_the_channel_and_a_bad_one_does_not(chain, capfd):
    channel = lora_dts.doppler_channel(1e4, trajectory=core.Trajectory.circular(), bw_hz=1e3)
    graph, sink = chain(blocks.vector_source_c(np.ones(10_000)), channel)
    # With no sender, the port's queue would not be looked at.
    idle = lora_dts.decoder()
    graph.connect(blocks.null_source(4), blocks.throttle(4, 1e6), idle)
    graph.msg_connect(idle, "frames", channel, "position")
    for message in (pmt.cons(pmt.intern("s"), pmt.from_long(200)), pmt.PMT_T, pmt.to_pmt(np.nan)):
        channel.to_basic_block()._post(pmt.intern("position"), message)
    graph.start()
    sink.wait_for(9000)
    assert channel.state()["time_s"] == pytest.approx(201, abs=0.2)
    assert "".join(capfd.readouterr()).count("dropped a position") == 2


@pytest.mark.parametrize("rate", [1e6, 2e6])
def test_a_radio_monitor_says_when_its_rate_is_not_the_radios(chain, tag, capfd, rate):
    source = blocks.vector_source_c(np.ones(999), tags=[tag(0, "rx_rate", 2e6)])
    chain(source, lora_dts.radio_monitor(rate, start_time=2e9))[0].run()
    assert ("tags say 2000000" in "".join(capfd.readouterr())) == (rate != 2e6)
