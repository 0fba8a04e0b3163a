# SPDX-License-Identifier: GPL-3.0-or-later
"""`lora-dts station` on the system's RTL-SDR driver."""

import json
import re
import subprocess
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from gnuradio.lora_dts import core, telemetry
from gnuradio.lora_dts.orbits import Station
from gnuradio.lora_dts.satellites import find_satellite
from gnuradio.lora_dts.station.feeds.made_up import overhead, write_elements

NORBI, FOSSASAT = find_satellite("norbi"), find_satellite("fossasat-2e18")
PAYLOAD = telemetry.sample_payload(NORBI, 0, np.random.default_rng(1))
STATION = """
location: JO32eu
radio: {device: driver=rtlsdr}
satellites: [norbi, fossasat-2e18]
elements: [sky.json]
web: 127.0.0.1:0
outputs: {json: true}
"""


def put_overhead(satellite):
    """The other is on the far side of the Earth."""
    place, now_s = Station.parse("JO32eu"), time.time()
    sky = [overhead(s, place, now_s + 2800 * (s is not satellite)) for s in (NORBI, FOSSASAT)]
    write_elements(Path("new.json"), sky)
    Path("new.json").replace("sky.json")


@pytest.fixture
def running(lora_dts_command, stand_in):
    """Gives the process, and a function that reads its log up to a pattern. Norbi is on the air."""

    @contextmanager
    def start(**scene):
        form = core.FrameFormat(**NORBI.transmitter_keywords())
        np.pad(core.transmit(PAYLOAD, form, 1e6, 0, 0.05), 30_000).tofile("air.cf32")
        Path("station.yaml").write_text(STATION)
        environment = stand_in("rtlsdr", air="air.cf32", center=NORBI.downlink().freq_hz, **scene)
        command = [*lora_dts_command, "station", "station.yaml"]
        pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
        with subprocess.Popen(command, env=environment, text=True, **pipes) as process:
            try:
                yield (
                    process,
                    lambda words: next(
                        filter(None, (re.search(words, line) for line in process.stderr))
                    ),
                )
                process.terminate()
                assert process.wait() == 0
            finally:
                process.kill()

    return start


def next_good(process):
    return next(frame for frame in map(json.loads, process.stdout) if frame["crc"] == "ok")


def test_it_hears_names_and_decodes_a_satellite_after_a_retune(running):
    put_overhead(FOSSASAT)
    with running() as (process, said):
        page = said(r"the page is at (\S+)")[1]
        said(r"rtlsdr at 401\.")
        said("a pass of FossaSat-2E18")
        put_overhead(NORBI)
        said(r"rtlsdr at 436\.")
        frame = next_good(process)
        with urllib.request.urlopen(f"{page}api/frames") as reply:
            stored = json.load(reply)["frames"]
    assert (frame["satellite"], frame["norad"], frame["certain"]) == ("Norbi", 46494, True)
    assert (frame["payload"], frame["simulated"]) == (PAYLOAD.hex(), False)
    assert frame["telemetry"] == telemetry.decode(NORBI, PAYLOAD)
    assert frame["freq_offset_hz"] == pytest.approx(0, abs=30)
    assert any(each.items() >= frame.items() and each["pass_id"] for each in stored)


def test_an_unplugged_radio_is_opened_again(running):
    put_overhead(NORBI)
    with running(unplug_s=1.2) as (process, said):
        first = next_good(process)
        said("radio: lost the radio")
        assert next_good(process)["utc"] > first["utc"]
        said("radio: that fault has ended")
