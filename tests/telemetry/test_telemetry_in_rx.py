# SPDX-License-Identifier: GPL-3.0-or-later
"""What rx makes of payloads that have a layout or a signature."""

import json

import numpy as np
import pmt
from gnuradio.lora_dts import core
from gnuradio.lora_dts.outputs.text import format_text
from gnuradio.lora_dts.outputs.zeromq import make_pdu
from gnuradio.lora_dts.satellites import find_satellite
from gnuradio.lora_dts.telemetry import decode, sample_payload


def test_the_payload_names_its_sender_and_gives_its_values(lora_dts_cli, tmp_path):
    family = [find_satellite(name) for name in ("rs52se", "rs52sv")]
    payloads = [sample_payload(each, 0, np.random.default_rng(0)) for each in family]
    form = core.FrameFormat(**family[0].transmitter_keywords())
    sent = [core.transmit(each, form, 500e3, delay_s=0.05) for each in (*payloads, b"hello")]
    core.Channel(500e3, bw_hz=250e3, snr_db=0).finish(np.concatenate(sent)).tofile(
        tmp_path / "a.cf32"
    )
    words = (
        "rx a.cf32 --rate 500k --center 436.26M --satellite rs52sb --satellite rs52se --jsonl out"
    )
    result = lora_dts_cli(*words.split(), cwd=tmp_path)
    frames = list(map(json.loads, (tmp_path / "out").read_text().splitlines()))

    assert [frame.get("satellite") for frame in frames] == ["RS52SE", None, "RS52SB or RS52SE"]
    assert [frame.get("telemetry") for frame in frames] == [*map(decode, family, payloads), None]
    assert result.stderr.count("not from RS52SB or RS52SE") == 1
    assert f"call_sign_text RS52SE, bus_v {frames[0]['telemetry']['bus_v']}, " in result.stdout
    numbers = pmt.to_python(pmt.car(make_pdu(frames[0])))["telemetry"]
    assert numbers | {"call_sign_text": "RS52SE"} == frames[0]["telemetry"]
    heading = format_text(frames[0] | {"certain": False, "simulated": True}).splitlines()[0]
    assert "RS52SE (not certain)  SIMULATED" in heading
