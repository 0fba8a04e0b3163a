# SPDX-License-Identifier: GPL-3.0-or-later
"""The station's receivers as a block in a flowgraph."""

import json

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio.lora_dts import companion, core, telemetry
from gnuradio.lora_dts.satellites import find_satellite

CENTER_HZ = 436.45e6


def sent_by(name):
    satellite = find_satellite(name)
    payload = telemetry.sample_payload(satellite, 0, np.random.default_rng(1))
    form = core.FrameFormat(**satellite.transmitter_keywords())
    return core.transmit(payload, form, 1e6, satellite.downlink().freq_hz - CENTER_HZ)


def test_each_frame_comes_once_with_its_name_even_at_the_very_end(tmp_path, capfd):
    air = core.Noise(1).add(np.concatenate([sent_by("rs52se"), sent_by("norby-3")]), 1)
    date = pmt.make_tuple(pmt.from_uint64(1772366400), pmt.from_double(0.5))
    tags = [(0, pmt.intern("rx_time"), date), (0, pmt.intern("rx_rate"), pmt.from_double(2e6))]
    source = blocks.vector_source_c(air, False, 1, [gr.python_to_tag(list(tag)) for tag in tags])
    receiver = companion.satellite_receiver(1e6, CENTER_HZ, "norby-2, norby-3, rs52sb, fees")
    printer = companion.frame_printer("none", path=str(tmp_path / "frames.jsonl"))
    graph = gr.top_block()
    graph.connect(source, receiver)
    graph.msg_connect(receiver, "frames", printer, "frames")
    graph.run()
    first, second = map(json.loads, (tmp_path / "frames.jsonl").read_text().splitlines())
    assert (first["satellite"], first["certain"], second["satellite"]) == (
        "RS52SE",
        True,
        "Norby-3",
    )
    assert first["utc"].startswith("2026-03-01T12:00:00.54")
    assert first["telemetry"]
    assert "the stream's tags say 2000000" in "".join(capfd.readouterr())


@pytest.mark.parametrize(
    ("satellites", "message"), [("norbi, norbbi", "unknown satellite"), ("fees", "in the band")]
)
def test_what_it_cannot_hear_is_refused(satellites, message):
    with pytest.raises(ValueError, match=message):
        companion.satellite_receiver(1e6, CENTER_HZ, satellites)
