# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole station on a simulated sky, and what each fault costs it."""

import json
import resource
import sys
from contextlib import contextmanager

import pytest
from gnuradio.lora_dts.errors import InputError, RunError
from gnuradio.lora_dts.outputs.opening import OutputSettings
from gnuradio.lora_dts.recordings import open_recording
from gnuradio.lora_dts.station import unattended
from gnuradio.lora_dts.station.feeds.feed import Limits
from gnuradio.lora_dts.station.feeds.simulated import SimulatedFeed
from gnuradio.lora_dts.station.settings import RecordSettings, UploadSettings
from gnuradio.lora_dts.units import parse_utc
from station_soak import START_S, soak


def run(made, duration_s):
    made.station.run(duration_s)
    made.station.close()
    return [frame for frame in reversed(made.view.frames(1000)) if frame["crc"] != "bad"]


def faults_of(made):
    return {fault["part"]: fault["message"] for fault in made.view.status()["faults"]}


def test_a_short_soak_with_a_retune_and_twins(tmp_path):
    sky = {"norbi": -365, "norby-3": -375, "ondosat-owl-4": 100, "ondosat-owl-5": -100}
    got = soak(tmp_path, sky, duration_s=50, interval_s=2)
    assert (got.passes, got.tunings, got.wrong_names, got.false_frames) == (4, 2, [], [])
    assert got.due_heard == got.due > 10
    assert got.named == got.heard < got.sent


def test_two_satellites_are_heard_at_once_named_and_decoded(make_station, tmp_path):
    lines = tmp_path / "frames.jsonl"
    outputs = OutputSettings(quiet=True, jsonl=str(lines), kiss=str(tmp_path / "frames.kiss"))
    made = make_station({"norbi": 60, "norby-2": -60}, outputs=outputs)
    seen = []
    made.station.logbook.takers["test"] = lambda *_: seen.append(
        (made.view.status(), made.view.spectrum(), made.view.coming_passes())
    )
    frames = run(made, 4)
    assert {(f["satellite"], f["norad"], f["certain"], f["simulated"]) for f in frames} == {
        ("Norbi", 46494, True, True),
        ("Norby-2", 57179, True, True),
    }
    assert all(frame["telemetry"] and frame["elevation_deg"] > 40 for frame in frames)
    start_s = parse_utc(frames[0]["utc"]) - frames[0]["time_s"] + frames[0]["start_s"]
    assert start_s == pytest.approx(made.sent[0].unix_s, abs=1e-4)
    assert lines.read_text().count('"ok"') == len(frames)

    status, spectrum, passes = json.loads(json.dumps(seen[0], allow_nan=False))
    assert (status["radio"]["state"], status["faults"]) == ("receiving", [])
    assert [each["satellite"] for each in status["listening"]] == ["Norbi", "Norby-2"]
    assert len(spectrum["level_dbfs"]) == 512
    assert [(p["tuned"], p["id"] is None) for p in passes[:3]] == [(True, False)] * 2 + [
        (True, True)
    ]
    assert sum(each["frames"] for each in made.view.past_passes(9)) == len(frames)


def test_with_no_elements_it_listens_all_the_same(make_station):
    made = make_station({"norbi": 0}, elements=())
    assert {(f["satellite"], f["elevation_deg"]) for f in run(made, 3)} == {("Norbi", None)}
    assert "Norbi (none found)" in faults_of(made)["elements"]


def test_a_lost_radio_is_opened_again(make_station, monkeypatch):
    monkeypatch.setattr(unattended, "REOPEN_AFTER_S", (0,))
    said = []

    class Loose(SimulatedFeed):
        def play(self, stream, write, tick):
            said.append(faults_of(made))
            super().play(
                stream, write, lambda: tick() and (len(said) > 1 or self.now() < START_S + 1)
            )
            if len(said) == 1:
                raise RunError("unplugged")

    made = make_station({"norbi": 0}, Loose)
    assert run(made, 5)
    assert said == [{}, {"radio": "unplugged; it will be opened again"}]
    assert (faults_of(made), made.view.status()["radio"]["reopened"]) == ({}, 1)


def test_under_overload_satellites_with_no_elements_give_way(make_station):
    listened = set()

    class Slow(SimulatedFeed):
        def play(self, stream, write, tick):
            stream.overflows = lambda: 3 * (self.now() > START_S + 0.5)

            def watched_tick():
                listened.add(tuple(target.name for target in made.station.listening))
                return tick()

            super().play(stream, write, watched_tick)

    made = make_station({"norbi": 0}, Slow, satellites=("norby-2", "norbi", "norby-3"))
    run(made, 1)
    assert listened == {("Norby-2", "Norbi", "Norby-3"), ("Norby-2", "Norbi")}
    assert "samples are being lost" in faults_of(made)["processor"]


def test_a_step_of_the_clock_brings_a_new_schedule(make_station):
    class Stepping(SimulatedFeed):
        stepped = False

        def clock_step_s(self):
            if self.stepped or self.now() < START_S + 3:
                return 0
            self.stepped, self._unix_s = True, self._unix_s + 2000
            return 2000

    made = make_station({"norbi": 0, "fees": 2000}, Stepping)
    names = [frame["satellite"] for frame in run(made, 2007)]
    assert (names[0], names[-1]) == ("Norbi", "FEES")
    assert "stepped by +2000 s" in faults_of(made)["clock"]


def test_a_satellite_beyond_the_radio_stops_no_other(make_station):
    class Narrow(SimulatedFeed):
        def limits(self):
            return Limits([(430e6, 440e6)], 1e6)

    made = make_station({"fossasat-2e18": 0, "norbi": 0}, Narrow)
    assert {frame["satellite"] for frame in run(made, 3)} == {"Norbi"}
    assert "FossaSat-2E18" in faults_of(made)["satellites"]


@contextmanager
def no_file_can_grow():
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_a_full_disk_loses_no_frame_and_stops_no_other_output(make_station, tmp_path, until):
    outputs = OutputSettings(quiet=True, jsonl=str(tmp_path / "frames.jsonl"))
    made, taken = make_station({"norbi": 0}, outputs=outputs), []
    made.station.logbook.takers["test"] = lambda frame, _: taken.append(frame)
    with no_file_can_grow():
        made.station.run(4)
        until(lambda: len(taken) == len(made.sent))
        said = faults_of(made)
    assert said.keys() == {"store", "outputs"}
    made.station.close()
    assert [frame["utc"] for frame in made.view.frames(9)] == [f["utc"] for f in reversed(taken)]
    assert made.view.past_passes(9)[0]["frames"] > 0
    assert "store" not in faults_of(made)


def test_two_stations_cannot_share_a_folder(make_station):
    make_station({"norbi": 0})
    with pytest.raises(InputError, match="another station is running"):
        make_station({"norbi": 0})


def test_commands_get_the_pass_as_data(make_station, tmp_path):
    name = "$(touch x); `touch x`"
    (tmp_path / "mine.yaml").write_text(f"name: '{name}'\nfreq_hz: 437M\nbw_hz: 125k\nsf: 7")
    line = "'{LORA_DTS_SATELLITE} {LORA_DTS_FRAMES}|'.format(**os.environ)"
    code = f"import os; open('ran', 'a').write({line})"
    command = (sys.executable, "-S", "-c", code)
    made = make_station(
        {str(tmp_path / "mine.yaml"): 0},
        before_pass=command,
        after_pass=(*command[:3], f"{code}; 1/0"),
    )
    count = len(run(made, 3))
    assert (tmp_path / "ran").read_text() == f"{name} 0|{name} {count}|"
    assert count
    assert not (tmp_path / "x").exists()
    assert faults_of(made) == {"command": "after_pass ended with status 1"}


def test_passes_are_recorded_within_the_limit_and_the_oldest_makes_room(make_station, tmp_path):
    (folder := tmp_path / "data" / "passes").mkdir(parents=True)
    for name in ("20200101T000000Z_Old.sigmf-data", "mine.sigmf-data"):
        (folder / name).write_bytes(bytes(10**6))
    made = make_station({"norbi": 0}, record=RecordSettings(12_500_000))
    frames = run(made, 5)
    data, meta, mine = sorted(folder.iterdir())
    assert (meta.name, mine.name) == ("20260301T120000Z_Norbi.sigmf-meta", "mine.sigmf-data")
    assert 11e6 < data.stat().st_size + meta.stat().st_size <= 12_500_000
    assert "max_size is reached" in faults_of(made)["recording"]
    with open_recording(meta) as recording:
        assert recording.start_time == START_S
        assert recording.center_hz == frames[0]["freq_hz"] - frames[0]["offset_hz"]
    assert (
        json.loads(meta.read_text())["annotations"][0]["core:sample_start"] == frames[0]["sample"]
    )
    assert parse_utc(frames[-1]["utc"]) > START_S + 3.2, "reception goes on"


def test_simulated_frames_are_never_uploaded(make_station, server):
    made = make_station({"norbi": 0}, upload=UploadSettings("me", server.url))
    assert run(made, 3)[0]["certain"]
    assert server.asked == []


def test_init_writes_a_file_and_replaces_none(lora_dts_cli, tmp_path):
    lora_dts_cli("station", "--init", cwd=tmp_path)
    assert "# " in (tmp_path / "station.yaml").read_text()
    assert lora_dts_cli("station", "--init", cwd=tmp_path, check=False).returncode == 2
