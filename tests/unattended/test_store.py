# SPDX-License-Identifier: GPL-3.0-or-later
"""The store, its queries and its exports."""

import csv
import io
import json
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
from gnuradio.lora_dts.errors import InputError
from gnuradio.lora_dts.station.storage.export import export
from gnuradio.lora_dts.station.storage.queries import Queries
from gnuradio.lora_dts.station.storage.store import FILE_NAME, FrameRow, PassRow, Store
from gnuradio.lora_dts.units import format_utc
from station_soak import START_S

HOSTILE = "=1+1'); DROP TABLE frames; --"


def row(second, satellite="A", pass_id=None, **changes):
    frame = {
        "utc": format_utc(START_S + second),
        "satellite": satellite,
        "norad": 1,
        "crc": "ok",
        "payload": "00ff",
        "snr_db": -10.0,
        "freq_hz": 437e6,
        "freq_offset_hz": -1234.5,
        "telemetry": {"battery_v": second},
    }
    return FrameRow(START_S + second, pass_id, frame | changes)


@pytest.fixture
def store(tmp_path):
    with closing(Store(tmp_path)) as made:
        yield made


def test_frames_come_newest_first_and_in_pages(store, tmp_path):
    its_pass = PassRow(
        "A", 1, 437e6, START_S, START_S + 5, START_S + 9, 40, False, [[START_S, 1, 2, 3]]
    )
    pass_id = store.add_pass(its_pass)
    assert store.add_pass(its_pass._replace(rise_unix_s=START_S + 1)) == pass_id
    store.add_frames(
        [row(0, pass_id=pass_id), row(1, HOSTILE), row(2, pass_id=pass_id, crc="bad"), row(3)]
    )
    queries = Queries(tmp_path)

    def ids(**filters):
        return [frame["id"] for frame in queries.frames(2, **filters)]

    assert (ids(), ids(before=3), ids(before=10**30)) == ([4, 3], [2, 1], [4, 3])
    assert (ids(satellite=HOSTILE), ids(pass_id=pass_id, satellite="A")) == ([2], [3, 1])
    assert {(t["satellite"], t["frames"], t["bad_frames"]) for t in queries.totals()} == {
        ("A", 2, 1),
        (HOSTILE, 1, 0),
    }
    described, (point,) = queries.pass_track(pass_id)
    assert (described["frames"], point["doppler_hz"], queries.past_passes(9)) == (1, 3, [described])


def test_much_telemetry_is_sampled_evenly(store, tmp_path):
    store.add_frames(map(row, range(101)))
    points = Queries(tmp_path).telemetry("A", START_S + 20, 5)
    assert [point["telemetry"]["battery_v"] for point in points] == [20, 40, 60, 80, 100]
    assert len(Queries(tmp_path).telemetry("A", None, 500)) == 101


def test_a_store_of_version_1_opens_unchanged(store, tmp_path):
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as database:
        database.executescript((Path(__file__).parent / "samples" / "version-1.sql").read_text())
    store.add_frames([row(0)])
    new, old = Queries(tmp_path).frames(9)
    assert (new["id"], old["satellite"], old["crc"], old["pass_id"]) == (2, "Norbi", "ok", 1)
    assert Queries(tmp_path).past_passes(9)[0]["satellite"] == "Norbi"


@pytest.mark.parametrize(
    ("change", "message"),
    [("user_version = 2", "format version 2"), ("application_id = 7", "another program's")],
)
def test_another_format_is_refused_and_left_alone(store, change, message):
    store.open()
    store.close()
    with closing(sqlite3.connect(store.path)) as database:
        database.execute(f"PRAGMA {change}")
    before = store.path.read_bytes()
    with pytest.raises(InputError, match=message):
        store.open()
    assert store.path.read_bytes() == before


def test_exports(store, tmp_path):
    store.add_frames([row(0, HOSTILE, norad=None), row(1, crc="bad", telemetry={}), row(43200)])

    def text(form):
        export(form, Queries(tmp_path).every_frame, out := io.StringIO(), site=4171)
        return out.getvalue()

    assert [json.loads(line)["id"] for line in text("jsonl").splitlines()] == [1, 2, 3]
    first, second, _ = csv.DictReader(io.StringIO(text("csv")))
    assert (first["satellite"], first["freq_offset_hz"]) == (f"'{HOSTILE}", "-1234.5")
    assert (first["telemetry.battery_v"], second["telemetry.battery_v"]) == ("0", "")
    assert text("strf") == "61101.000000000 436998765.500 0.100000 4171\n"


def test_the_command_selects_what_it_exports(store, tmp_path, lora_dts_cli):
    store.add_frames([row(0, "Norbi"), row(5, "Norbi"), row(5), row(9, "Norbi")])
    words = ["station", "--data", tmp_path, "--export", "strf"]
    assert "give --satellite" in lora_dts_cli(*words, check=False).stderr
    span = ["--since", format_utc(START_S + 1), "--until", format_utc(START_S + 9)]
    assert lora_dts_cli(*words, "--satellite", "46494", *span).stdout.count("\n") == 1


def test_a_killed_demo_has_every_frame_that_it_showed(lora_dts_command, lora_dts_cli, tmp_path):
    command = [*lora_dts_command, "station", "--demo", "--data", tmp_path, "--web", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        shown = process.stdout.readline()
        process.kill()
    exported = lora_dts_cli("station", "--data", tmp_path, "--export", "jsonl").stdout
    frame = json.loads(exported.splitlines()[0])
    assert shown.startswith(frame["utc"])
    assert frame["simulated"]
    assert frame["telemetry"]
