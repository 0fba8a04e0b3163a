# SPDX-License-Identifier: GPL-3.0-or-later
"""The page's routes, through its real server."""

import socket
import sqlite3
from urllib.parse import quote, urlsplit

import pytest
from gnuradio.lora_dts.errors import InputError
from gnuradio.lora_dts.web import create_app, serve
from prometheus_client.parser import text_string_to_metric_families


def test_frames_come_newest_first_in_pages_that_miss_none(ask):
    ids, before = [], ""
    while before is not None:
        _, page = ask(f"api/frames?limit=20&before={before}")
        ids.append([frame["id"] for frame in page["frames"]])
        before = page["next_before"]
    assert ids == [list(range(top, top - 20, -1)) for top in (60, 40, 20)]


def test_frames_are_picked_by_satellite_and_by_pass(ask, view):
    view.hear(0, satellite=view.odd_name, pass_id=2)
    for query in (f"satellite={quote(view.odd_name)}", "pass=2"):
        assert ask(f"api/frames?{query}")[1]["frames"] == view.stored[-1:]


def test_a_pass_has_its_prediction_and_its_measurements(ask, view):
    listed = ask("api/passes")[1]
    assert listed["passes"] == listed["past"] == view.coming_passes()
    one = ask("api/passes/1")[1]
    assert one["track"] == view.pass_track(1)[1]
    assert [each["freq_offset_hz"] for each in one["measured"]] == [
        frame["freq_offset_hz"] for frame in view.stored
    ]


def test_telemetry_starts_at_the_time_given(ask):
    readings = ask("api/telemetry?satellite=Norbi&since=2026-03-01T20:11:50Z")[1]["readings"]
    assert [each["telemetry"]["temp_c"] for each in readings] == [-58, -59]


def test_a_level_that_json_cannot_hold_is_null(ask):
    assert ask("api/spectrum")[1]["spectrum"]["level_dbfs"][:2] == [None, -60]


@pytest.mark.parametrize(
    ("route", "status", "said"),
    [
        ("api/frames?limit=501", 400, "limit must be a whole number from 1 to 500"),
        ("api/frames?before=-1", 400, "before must be"),
        ("api/frames?pass=" + "9" * 5000, 400, "pass must be"),
        ("api/frames?sat=Norbi", 400, "unknown parameter 'sat'"),
        ("api/telemetry", 400, "give satellite"),
        ("api/telemetry?satellite=Norbi&since=noon", 400, "since must be a time"),
        ("api/passes/2", 404, "there is no pass 2"),
        ("static/../app.py", 404, "not found"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake_is_named(ask, route, status, said):
    found, body = ask(route)
    assert found == status and said in body["error"]


def test_no_route_takes_anything_but_a_read(view):
    methods = {method for rule in create_app(view).url_map.iter_rules() for method in rule.methods}
    assert methods == {"GET", "HEAD", "OPTIONS"}


def test_on_loopback_another_sites_name_is_refused(ask, view):
    names = ["localhost:1", "[::1]:1", "127.0.0.1", "station.example:8073"]
    assert [ask("api/status", headers={"Host": name})[0] for name in names] == [200] * 3 + [403]
    assert (
        create_app(view, local_only=False)
        .test_client()
        .get("/api/status", headers={"Host": names[-1]})
        .status_code
        == 200
    )


def test_a_store_that_fails_costs_only_its_routes(ask, view):
    def fail(*_):
        raise sqlite3.OperationalError("disk I/O error")

    view.past_passes = fail
    assert ask("api/passes") == (503, {"error": "OperationalError: disk I/O error"})
    assert ask("api/status")[0] == 200


def test_browsers_that_stall_hold_up_neither_others_nor_the_end(view):
    view.hear(0, payload="00" * 2_000_000)
    with serve(view) as server:
        address = ("127.0.0.1", urlsplit(server.url).port)
        clients = [socket.create_connection(address, timeout=60) for _ in range(7)]
        for client, end in zip(clients, [b"", b"\r\n"] * 3, strict=False):
            client.sendall(b"GET /api/frames HTTP/1.1\r\n" + end)
        clients[-1].sendall(b"GET /api/status HTTP/1.0\r\n\r\n")
        assert b" 200 " in clients[-1].recv(99)
        with pytest.raises(InputError, match="the page cannot listen on .* in use"):
            serve(view, *address)
    assert clients[0].recv(1) == b""
    for client in clients:
        client.close()


def test_prometheus_reads_the_metrics(ask, view):
    view.hear(5, satellite=view.odd_name)
    view.faults = [{"part": "rotator", "message": "no answer", "since_utc": "2026-03-01T20:00:00Z"}]
    samples = {
        (sample.name.removeprefix("lora_dts_"), *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(ask("metrics")[1])
        for sample in family.samples
    }
    expected = {
        ("frames_total", "Norbi"): 60,
        ("last_frame_timestamp_seconds", view.odd_name): 5,
        ("elevation_degrees", "Norbi"): 45,
        ("elements_age_seconds", "a.tle"): 7200,
        ("radio_up",): 1,
        ("radio_overflows_total",): 2,
        ("part_faults", "rotator"): 1,
    }
    assert expected.items() <= samples.items()
    assert ("elements_age_seconds", "b.tle") not in samples and samples[
        "process_resident_memory_bytes",
    ] > 0
