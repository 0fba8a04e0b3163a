# SPDX-License-Identifier: GPL-3.0-or-later
"""A block whose settings disagree with its stream says so, once; one that agrees says nothing."""

import pmt
import pytest
from gnuradio import blocks, gr, lora_dts
from gnuradio.lora_dts.companion import recording_source
from gnuradio.lora_dts.recordings import create_recording


@pytest.fixture
def warnings(capfd):
    return lambda: [line for line in "".join(capfd.readouterr()).splitlines() if "warn" in line]


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({"sample_rate": 250e3}, "Sample Rate is 250000, but the stream's tags say 1000000"),
        ({"sample_rate": 1e6, "freq_hz": 436.7e6}, "needs an offset of 200000 Hz"),
        ({"sample_rate": 1e6, "freq_hz": 436.7e6, "offset_hz": 200e3}, None),
        ({"sample_rate": 1e6}, None),
    ],
)
def test_a_recording_source_into_a_receiver(tmp_path, air, warnings, keywords, said):
    with create_recording(tmp_path / "a.sigmf", 1e6, center_hz=436.5e6) as recording:
        recording.write(air(0.1, sample_rate=1e6))
    graph, source = gr.top_block(), recording_source(str(tmp_path / "a.sigmf"))
    graph.connect(source, lora_dts.receiver(**keywords))
    graph.run()
    assert [said in line for line in warnings()] == ([True] if said else [])


@pytest.mark.parametrize(
    ("signal", "said"),
    [
        ({"bw_hz": 62500.0}, "Bandwidth is 125000 Hz, but the stream's frames have 62500 Hz"),
        ({"sf": 9.0}, "leaves out SF9"),
        ({"offset_hz": 60e3}, "frames are at 60000 Hz"),
        ({"midamble_interval": 4.0}, "have 2 downchirps and a midamble every 4 symbols"),
        ({"bw_hz": 125e3, "sf": 7.0}, None),
        ("no dictionary", None),
    ],
)
def test_what_a_modulator_says_of_its_frames(air, receive, warnings, signal, said):
    receive(air(0.1), tags=[(at, "lora_signal", pmt.to_pmt(signal)) for at in (0, 9000)])
    assert [said in line for line in warnings()] == ([True] if said else [])


def test_the_doppler_correction_checks_its_rate(air, play, warnings):
    graph, source = gr.top_block(), play(air(0.01), [(0, "rx_rate", pmt.from_double(2e6))])
    graph.connect(source, lora_dts.doppler_correction(1e6), blocks.null_sink(8))
    graph.run()
    assert ["tags say 2000000" in line for line in warnings()] == [True]


@pytest.mark.parametrize("estimator", ["linear", "midamble-point", "midamble-linear"])
def test_a_receiver_of_pilots_says_when_ordinary_frames_arrive(air, receive, warnings, estimator):
    payload = bytes(range(30))
    receive(air(0.02, payload, 0.02, payload, 0.02), estimator=estimator)
    assert ["ordinary frames arrive" in line for line in warnings()] == [True]
    pilots = {
        "downchirps": lora_dts.core.default_downchirps(estimator),
        "midamble_interval": lora_dts.core.default_midamble_interval(estimator, 7),
    }
    (frame,) = receive(air(0.02, payload, 0.02, snr_db=10, **pilots), estimator=estimator)
    assert (frame["crc"], warnings()) == ("ok", [])


@pytest.mark.parametrize("stages", [False, True])
def test_an_empty_payload_passes_through_the_blocks(air, play, stages):
    graph, messages = gr.top_block(), blocks.message_debug()
    chain = [lora_dts.receiver(250e3)]
    if stages:
        chain = [lora_dts.frame_detector(250e3), lora_dts.doppler_compensator()]
        chain += [lora_dts.demodulator(), lora_dts.decoder()]
    graph.connect(play(air(0.02, b"", 0.02, b"\0", 0.02, b"", 0.02, crc=False)), *chain)
    graph.msg_connect(chain[-1], "frames", messages, "store")
    graph.run()
    pdus = [messages.get_message(index) for index in range(messages.num_messages())]
    assert [bytes(pmt.u8vector_elements(pmt.cdr(pdu))) for pdu in pdus] == [b"", b"\0", b""]
