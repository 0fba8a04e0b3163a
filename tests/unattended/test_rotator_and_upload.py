# SPDX-License-Identifier: GPL-3.0-or-later
import shutil
import socket
import subprocess
from contextlib import closing
from dataclasses import replace
from urllib.parse import parse_qsl

import numpy as np
import pytest
from gnuradio.lora_dts.orbits import Orbit
from gnuradio.lora_dts.orbits import Station as Location
from gnuradio.lora_dts.outputs.addresses import Address
from gnuradio.lora_dts.satellites import find_satellite
from gnuradio.lora_dts.station.extras import rotator, upload
from gnuradio.lora_dts.station.feeds.made_up import overhead
from gnuradio.lora_dts.station.settings import RotatorSettings, UploadSettings
from station_soak import PLACE, START_S

NORBI = find_satellite("norbi")
FRAME = {
    "payload": "8eff",
    "crc": "ok",
    "certain": True,
    "simulated": False,
    "utc": "2026-03-01T12:00:02.125400Z",
}


@pytest.fixture(scope="module")
def across_north():
    """A pass that rises in the south, goes by in the east, and sets west of north."""
    orbit = Orbit(overhead(NORBI, PLACE, START_S, 3), PLACE)
    return orbit, orbit.passes(START_S, 1)[0]


@pytest.mark.parametrize(
    ("reach", "swings"),
    [((-180, 180, 0, 90), 0), ((0, 360, 0, 180), 0), ((0, 450, 0, 90), 1), ((0, 360, 0, 90), 1)],
)
def test_a_course_meets_an_end_stop_only_where_it_must(across_north, reach, swings):
    orbit, its_pass = across_north
    times_s = np.arange(its_pass.rise_unix_s, its_pass.set_unix_s)
    course = rotator.Course(orbit, its_pass, rotator.Reach(*reach))
    azimuth, elevation = np.transpose([course.at(each) for each in times_s])
    assert reach[0] <= azimuth.min() <= azimuth.max() <= reach[1]
    assert np.count_nonzero(np.abs(np.diff(azimuth)) > 90) == swings

    def pointing(azimuth_deg, elevation_deg):
        level = np.cos(np.radians(elevation_deg)) * np.exp(1j * np.radians(azimuth_deg))
        return np.array([level, np.sin(np.radians(elevation_deg))])

    look = orbit.look(times_s)
    error = pointing(azimuth, elevation) - pointing(look.azimuth_deg, look.elevation_deg)
    assert np.degrees(np.abs(error)).max() < 0.2


@pytest.mark.skipif(not shutil.which("rotctld"), reason="needs Hamlib's rotctld")
def test_hamlibs_dummy_is_steered_once_it_is_there(make_station, until, monkeypatch):
    monkeypatch.setattr(rotator, "EVERY_S", 0.02)
    monkeypatch.setattr(rotator, "RETRY_S", 0.02)
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = Address(*free.getsockname())
    made = make_station({"norbi": -300}, rotator=RotatorSettings(address))
    made.station.run(3)
    assert until(lambda: made.view.status()["faults"])[0]["part"] == "rotator"
    assert until(lambda: made.view.frames(1)), "a dead rotator costs no frame"

    look = made.station.sky.targets[0].orbit.look(made.feed.now())
    aim = pytest.approx([(look.azimuth_deg + 180) % 360 - 180, look.elevation_deg], abs=0.5)
    with subprocess.Popen(["rotctld", "-m1", "-T", address.host, "-t", str(address.port)]) as dummy:
        try:
            until(lambda: list((made.view.status()["rotator"] or {}).values()) == aim)
            assert made.view.status()["faults"] == []
            made.station.close()
        finally:
            dummy.kill()


def test_only_sure_frames_are_uploaded(server, faults):
    server.status, settings = 201, UploadSettings("N0CALL & co", server.url)
    with closing(upload.Upload(settings, Location(-0.00001, 353.62), faults)) as sender:
        for change in (
            {"crc": "none"},
            {"crc": "bad"},
            {"certain": False},
            {"simulated": True},
            {},
        ):
            sender.offer(FRAME | change, NORBI)
        for satellite in (find_satellite("tianqi-25"), replace(NORBI, norad=None)):
            sender.offer(FRAME, satellite)
    ((_, body),) = server.asked
    form = dict(parse_qsl(body.decode()))
    assert form.pop("version").startswith("gr-lora_dts ")
    assert form == {
        "noradID": "46494",
        "source": "N0CALL & co",
        "timestamp": "2026-03-01T12:00:02.125Z",
        "frame": "8EFF",
        "locator": "longLat",
        "latitude": "0.00001S",
        "longitude": "6.38000W",
    }
    assert faults.current() == []


def test_a_frame_is_sent_again_only_if_it_cannot_have_come(
    server, faults, closed_port, until, monkeypatch
):
    monkeypatch.setattr(upload, "RETRY_S", 0.01)
    settings = UploadSettings("me", f"http://127.0.0.1:{closed_port}/")
    with closing(upload.Upload(settings, PLACE, faults)) as sender:
        sender.offer(FRAME, NORBI)
        assert "no connection" in until(faults.current)[0].message
        server.status = 500
        object.__setattr__(settings, "url", server.url)
        until(lambda: "status 500" in faults.current()[0].message)
    assert len(server.asked) == 1
