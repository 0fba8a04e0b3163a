# SPDX-License-Identifier: GPL-3.0-or-later
"""The station scans while no pass is due."""

import pytest
from gnuradio.lora_dts import core
from gnuradio.lora_dts.errors import InputError
from gnuradio.lora_dts.station.feeds.simulated import SimulatedFeed
from gnuradio.lora_dts.station.settings import ScanSettings
from gnuradio.lora_dts.station.station_file import read_station_file


class WithAStranger(SimulatedFeed):
    """A transmitter that no list has sends in each step, 300 kHz above every tuning."""

    def play(self, stream, write, tick):
        fmt = core.FrameFormat(sf=7, bw_hz=250e3, invert_iq=True)
        frame = core.transmit(b"stranger", fmt, stream.sample_rate, 300e3, 0.005, 0.03)

        def with_frame(samples, unix_s):
            samples[: len(frame)] += frame
            write(samples, unix_s)

        super().play(stream, with_frame, tick)

    def _skip(self):
        return False


@pytest.mark.parametrize("center_hz", [None, 401e6])
def test_it_scans_until_a_pass_is_due_and_then_tunes_for_that(make_station, center_hz):
    made = make_station({"norbi": 1000}, WithAStranger, scan=ScanSettings(center_hz, sf=(7, 8)))
    station, seen = made.station, []
    made.feed._unix_s = station.sky.targets[0].passes[0].rise_unix_s - 31
    station.logbook.takers["test"] = lambda *_: seen.append(made.view.status()["scanning"])
    station.run(2)
    station.close()
    frames = made.view.frames(100)
    assert len(frames) == pytest.approx(8, abs=1)  # of the 16 that were sent
    assert {(f["payload"], f["satellite"]) for f in frames} == {(b"stranger".hex(), "unknown")}
    assert seen[0] and station.counts["tunings"] == (2 if center_hz else 1)
    assert not center_hz or frames[0]["freq_hz"] == center_hz + 300e3


def test_the_file_switches_it_on_or_narrows_it(tmp_path):
    def read(line):
        path = tmp_path / "station.yaml"
        path.write_text(f"location: JO32eu\nradio: driver=rtlsdr\nsatellites: norbi\n{line}\n")
        return read_station_file(path).scan

    assert (read(""), read("scan: off"), read("scan: on")) == (None, None, ScanSettings())
    assert read("scan: 437M") == ScanSettings(437e6)
    assert read("scan: {sf: [9, 10], bw: 125k}") == ScanSettings(None, (9, 10), (125e3,))
    assert read("scan: {bw: All}").bw_hz == "all"
    for bad in ("scan: 437", "scan: {sf: 13}", "scan: {sf: 7.5}", "scan: {bw: []}"):
        with pytest.raises(InputError, match="line 4, scan"):
            read(bad)
