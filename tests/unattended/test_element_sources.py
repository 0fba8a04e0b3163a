# SPDX-License-Identifier: GPL-3.0-or-later
"""Downloads keep to CelesTrak's rules, and bad elements cost only their satellite."""

import os
from dataclasses import replace

import pytest
from gnuradio.lora_dts.satellites import find_satellite
from gnuradio.lora_dts.station.feeds.made_up import overhead, write_elements
from gnuradio.lora_dts.station.sky.download import Download
from gnuradio.lora_dts.station.sky.sources import ElementSources
from gnuradio.lora_dts.station.sky.targets import Sky
from station_soak import PLACE, START_S

HOUR_S = 3600


@pytest.fixture
def tle(checkout):
    return (checkout / "tests" / "orbits" / "samples" / "two.tle").read_bytes()


def ask(server, folder, *hours):
    """Each try is that of a station which has just been started. Gives the count of requests."""
    for hour in hours:
        Download(server.url, folder).renew_if_due(START_S + hour * HOUR_S)
    return len(server.asked)


def test_elements_are_renewed_and_restarts_ask_no_sooner(server, tmp_path, tle):
    server.body = tle
    assert ask(server, tmp_path, 0, 0, 1, 5.9) == 1
    assert Download(server.url, tmp_path).cache.read_bytes() == tle
    assert ask(server, tmp_path, 6.1) == 2


@pytest.mark.parametrize("status", [204, 301, 302, 403, 404, 500])
def test_any_reply_but_200_stops_it_until_a_person_has_looked(server, tmp_path, status):
    server.status = status
    assert ask(server, tmp_path, 0, 3, 1000) == 1
    download = Download(server.url, tmp_path)
    assert f"status {status}" in download.problem
    assert "--resume-downloads" in download.problem
    download.resume()
    assert ask(server, tmp_path, 1) == 1
    assert ask(server, tmp_path, 2.1) == 2


@pytest.mark.parametrize("fault", [{"body": b"<html>Log in</html>"}, {"missing_bytes": 9}])
def test_a_bad_reply_leaves_the_cache_and_says_its_age(server, tmp_path, tle, faults, fault):
    server.body = tle
    ask(server, tmp_path, 0)
    vars(server).update(fault)
    assert ask(server, tmp_path, 7, 8.9) == 2
    sources = ElementSources([server.url], tmp_path, lambda: START_S + 9 * HOUR_S, faults)
    assert sources.find(find_satellite("norbi"), START_S).norad == 46494
    assert "Going on with the copy that is 9 h old" in faults.current()[0].message


def test_with_no_network_it_tries_again_soon(tmp_path, closed_port, server, tle):
    download = Download(f"http://127.0.0.1:{closed_port}/", tmp_path)
    download.renew_if_due(START_S)
    assert "no connection" in download.problem
    download.url, server.body = server.url, tle
    download.renew_if_due(START_S + 600)
    assert (download.problem, download.cache.read_bytes()) == ("", tle)


def test_a_clock_that_steps_back_neither_hurries_nor_stalls_it(server, tmp_path, tle):
    server.body, download = tle, Download(server.url, tmp_path)
    for hour, count in ((1000, 1), (0, 1), (5, 1), (6.1, 2)):
        download.renew_if_due(START_S + hour * HOUR_S)
        assert len(server.asked) == count


def test_a_try_that_cannot_be_noted_is_not_made(server, tmp_path):
    (tmp_path / "file").touch()
    assert ask(server, tmp_path / "file" / "cache", 0, 3) == 0


def test_bad_satellites_and_elements_cost_only_themselves(tmp_path, faults):
    norbi, decayed, old = (
        overhead(find_satellite(name), PLACE, START_S) for name in ("norbi", "fees", "norby-2")
    )
    decayed = replace(decayed, epoch_unix_s=START_S - 20 * 86400, bstar=0.5)
    write_elements(
        path := tmp_path / "sky.json", [norbi, decayed, replace(old, epoch_unix_s=1.7e9)]
    )
    (tmp_path / "bad.yaml").write_text("sf: 99")
    sources = ElementSources([str(path), str(tmp_path / "none")], tmp_path, lambda: START_S, faults)
    sky = Sky(
        [str(tmp_path / "bad.yaml"), "fees", "norby-2", "rs52sb", "norbi"],
        sources,
        PLACE,
        0,
        faults,
    )
    assert sky.update(START_S, at_once=True)
    assert [bool(each.passes) for each in sky.targets] == [False, False, False, True]
    said = " ".join(fault.message for fault in faults.current())
    for words in (
        "bad.yaml",
        "none: No such",
        "FEES (decayed)",
        "Norby-2 (838 days",
        "RS52SB (none",
    ):
        assert words in said

    path.write_text("torn")
    os.utime(path, (1, 1))
    assert not sources.sources[0].read_if_changed()
    assert sources.find(find_satellite("norbi"), START_S) == norbi
