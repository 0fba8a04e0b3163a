# SPDX-License-Identifier: GPL-3.0-or-later
"""A station that is only its view, held in memory, and the page's server over it."""

import json
import math
import urllib.error
import urllib.request

import pytest
from gnuradio.lora_dts.units import format_utc, parse_utc
from gnuradio.lora_dts.web import serve

NOW_S = parse_utc("2026-03-01T20:12:00Z")
CRYSTAL_HZ = 300


def doppler_hz(unix_s):
    return -9000 * (unix_s - NOW_S) / math.hypot(unix_s - NOW_S, 80)


class View:
    """Norbi is overhead, and has sent 60 frames. `odd_name` is wherever a name can be."""

    odd_name = "<img src=x onerror=document.title='run'>\"\\\n"

    def __init__(self):
        self.faults = []
        self.stored = []
        for step in range(60):
            self.hear(NOW_S - 300 + 5 * step, telemetry={"bus_v": 8 + step / 100, "temp_c": -step})

    def hear(self, unix_s, **keys):
        frame = {"id": len(self.stored) + 1, "pass_id": 1, "utc": format_utc(unix_s), "crc": "ok"}
        frame |= {"satellite": "Norbi", "certain": True, "payload": "8eff", "snr_db": -3.5}
        self.stored.append(frame | {"freq_offset_hz": doppler_hz(unix_s) + CRYSTAL_HZ} | keys)

    def status(self):
        radio = {"device": self.odd_name, "state": "receiving", "center_hz": 436.5e6}
        unknown = dict.fromkeys(["azimuth_deg", "elevation_deg", "doppler_hz"])
        overhead = {"azimuth_deg": 90.0, "elevation_deg": 45.0, "doppler_hz": 0.0}
        return {
            "name": self.odd_name,
            "simulated": True,
            "utc": format_utc(NOW_S),
            "uptime_s": 600,
            "radio": radio | {"sample_rate": 1e6, "overflows": 2, "reopened": 0},
            "listening": [
                {"satellite": name, "freq_hz": 436.7e6, "bw_hz": 250e3, **place}
                for name, place in (("Norbi", overhead), (self.odd_name, unknown))
            ],
            "dropped": {"copies": 3},
            "elements": [{"source": "a.tle", "age_s": 7200}, {"source": "b.tle", "age_s": None}],
            "satellites": [
                {"satellite": name, "frames": len(own), "bad_frames": 0, "last_utc": own[0]["utc"]}
                for name in ("Norbi", self.odd_name)
                if (own := self.frames(10**6, satellite=name))
            ],
            "rotator": None,
            "faults": self.faults,
            "store_bytes": 5e6,
            "disk_free_bytes": 9e9,
        }

    def spectrum(self):
        return {"center_hz": 436.5e6, "sample_rate": 1e6, "level_dbfs": [-math.inf] + [-60.0] * 63}

    def pass_track(self, pass_id):
        track = [
            {"utc": format_utc(NOW_S + s), "doppler_hz": doppler_hz(NOW_S + s)}
            for s in range(-360, 361, 12)
        ]
        described = {"id": 1, "satellite": "Norbi", "freq_hz": 436.7e6, "max_elevation_deg": 45}
        described |= {"rise_utc": track[0]["utc"], "set_utc": track[-1]["utc"], "tuned": True}
        described |= {"frames": 60, "sky": [[0, 0], [90, 45], [180, 0]]}
        return (described, track) if pass_id == 1 else None

    def coming_passes(self):
        return [self.pass_track(1)[0]]

    def past_passes(self, limit, before=None):
        return self.coming_passes()

    def frames(self, limit, before=None, satellite=None, pass_id=None):
        return [
            frame
            for frame in reversed(self.stored[: before and before - 1])
            if satellite in (None, frame["satellite"]) and pass_id in (None, frame["pass_id"])
        ][:limit]

    def telemetry(self, satellite, since_unix_s, limit):
        return [
            {"utc": frame["utc"], "telemetry": frame["telemetry"]}
            for frame in reversed(self.frames(limit, satellite=satellite))
            if "telemetry" in frame and parse_utc(frame["utc"]) >= (since_unix_s or 0)
        ]


@pytest.fixture
def view():
    return View()


@pytest.fixture
def server(view):
    with serve(view) as made:
        yield made


@pytest.fixture
def ask(server):
    """Gives a route's status and its body, as JSON where it is that."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def request(route, **keywords):
        try:
            reply = opener.open(urllib.request.Request(server.url + route, **keywords), timeout=60)
        except urllib.error.HTTPError as error:
            reply = error
        with reply:
            text = reply.read().decode()
        is_json = reply.headers.get_content_type() == "application/json"
        return reply.status, json.loads(text, parse_constant=pytest.fail) if is_json else text

    return request
