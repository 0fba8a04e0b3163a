# SPDX-License-Identifier: GPL-3.0-or-later
"""A station under a small simulated sky, and servers on loopback."""

import http.server
import socket
import threading
from dataclasses import replace
from types import SimpleNamespace

import pytest
from gnuradio.lora_dts.orbits import Orbit
from gnuradio.lora_dts.outputs.opening import OutputSettings
from gnuradio.lora_dts.radios.settings import RadioSettings
from gnuradio.lora_dts.satellites import find_satellite
from gnuradio.lora_dts.station.faults import Faults
from gnuradio.lora_dts.station.feeds.made_up import overhead, write_elements
from gnuradio.lora_dts.station.feeds.simulated import Beacon, SimulatedFeed
from gnuradio.lora_dts.station.settings import StationSettings
from gnuradio.lora_dts.station.unattended import Station
from gnuradio.lora_dts.station.view import StationView
from station_soak import PLACE, START_S


@pytest.fixture
def faults():
    return Faults(lambda: START_S)


@pytest.fixture(scope="session")
def until():
    """until(condition): gives its value, for what offers no way to wait on it."""

    def wait(condition):
        for _ in range(6000):
            if value := condition():
                return value
            threading.Event().wait(0.01)
        pytest.fail("it never came to be")

    return wait


@pytest.fixture
def make_station(tmp_path):
    """make_station({name: seconds to its highest point}, **settings). Each sends every second."""
    made = []

    def make(sky, feed_class=SimulatedFeed, **settings):
        sent, beacons = [], []
        for name, later_s in sky.items():
            satellite = find_satellite(name)
            orbit = Orbit(overhead(satellite, PLACE, START_S + later_s), PLACE)
            beacons.append(Beacon(satellite, orbit, 3, 1))
        write_elements(tmp_path / "sky.json", [beacon.orbit.elements for beacon in beacons])
        usual = StationSettings(
            PLACE,
            RadioSettings("simulated"),
            tuple(sky),
            tmp_path / "data",
            elements=(str(tmp_path / "sky.json"),),
            outputs=OutputSettings(quiet=True),
            folder=tmp_path,
        )
        feed = feed_class(beacons, START_S, paced=False, on_send=sent.append)
        made.append(station := Station(replace(usual, **settings), feed))
        return SimpleNamespace(station=station, view=StationView(station), sent=sent, feed=feed)

    yield make
    for station in made:
        station.close()


@pytest.fixture
def server():
    """Answers with its `status` and `body`, and keeps each request's path and body in `asked`."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            made.asked.append((self.path, body))
            self.send_response(made.status)
            self.send_header("Location", "/elsewhere")
            self.send_header("Content-Length", str(len(made.body) + made.missing_bytes))
            self.end_headers()
            self.wfile.write(made.body)

        do_POST = do_GET

        def log_message(self, *_):
            pass

    made = http.server.HTTPServer(("127.0.0.1", 0), Handler)
    made.asked, made.status, made.body, made.missing_bytes = [], 200, b"", 0
    made.url = f"http://127.0.0.1:{made.server_port}/asked"
    threading.Thread(target=made.serve_forever, args=(0.01,), daemon=True).start()
    yield made
    made.shutdown()
    made.server_close()


@pytest.fixture
def closed_port():
    """On loopback. It is held, so that nothing else can listen there."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]
