# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import io
from dataclasses import astuple, replace

import numpy as np
import pytest
import sgp4.api
import sgp4.model
from gnuradio.lora_dts import core
from gnuradio.lora_dts.cli.common import orbit_options
from gnuradio.lora_dts.errors import InputError
from gnuradio.lora_dts.orbits import (
    CorrectionFeed,
    DopplerFile,
    Orbit,
    RangeFile,
    Station,
    write_doppler_file,
)
from gnuradio.lora_dts.satellites import find_satellite
from hypothesis import given
from hypothesis import strategies as st
from skyfield.api import EarthSatellite, load, wgs84

EPOCH = 1772366400
PEAK = EPOCH + 8 * 3600 + 12 * 60 + 55  # of a pass that reaches 79 degrees
FREQ_HZ = 868e6
PLACE = wgs84.latlon(52.83, 6.38, 10)


@pytest.fixture(scope="module")
def skyfield(samples):
    return EarthSatellite(*(samples / "one.tle").read_text().splitlines())


def moments(unix_s):
    return load.timescale().utc(2026, 3, 1, 12, 0, unix_s - EPOCH)


def test_it_agrees_with_skyfields_whole_chain(orbit, skyfield):
    times = PEAK + np.arange(-360.0, 360, 20)
    seen = (skyfield - PLACE).at(moments(times))
    elevation, azimuth, distance, _, _, speed = seen.frame_latlon_and_rates(PLACE)
    look = orbit.look(times)
    assert look.elevation_deg == pytest.approx(elevation.degrees, abs=1e-3)
    assert look.azimuth_deg == pytest.approx(azimuth.degrees, abs=1e-3)
    assert look.range_m == pytest.approx(distance.m, abs=1)
    expected_hz = -speed.m_per_s / 299792458 * FREQ_HZ
    assert orbit.doppler_hz(times, FREQ_HZ) == pytest.approx(expected_hz, abs=0.2)


@pytest.mark.parametrize("limit_deg", [0, 10, 1.28])  # The last leaves one pass a few seconds long.
def test_passes_agree_with_skyfields_search(orbit, skyfield, limit_deg):
    events, _ = skyfield.find_events(PLACE, moments(EPOCH), moments(EPOCH + 86400), limit_deg)
    found = [time for one in orbit.passes(EPOCH, 86400, limit_deg) for time in one[:3]]
    assert len(found) >= 15
    assert found == pytest.approx([event.timestamp() for event in events.utc_datetime()], abs=1)


def test_a_pass_under_way_is_whole(orbit):
    (one,) = orbit.passes(PEAK + 100, 0)
    assert orbit.look([one.rise_unix_s, one.set_unix_s]).elevation_deg == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("propagator", [sgp4.api.Satrec, sgp4.model.Satrec], ids=["own", "python"])
def test_a_satellite_that_never_sets_or_never_rises(orbit, monkeypatch, propagator):
    monkeypatch.setattr(sgp4.api, "Satrec", propagator)
    fixed = replace(orbit.elements, revolutions_per_day=1.0027, inclination_deg=0.01)
    counts = [len(Orbit(fixed, Station(0, lon)).passes(EPOCH, 86400)) for lon in (140, -40)]
    assert counts == [1, 0]


def test_stale_elements_warn_once_and_decayed_ones_are_named(orbit, caplog):
    fresh = Orbit(orbit.elements, orbit.station)
    fresh.look(EPOCH + 6 * 86400)
    assert not caplog.text
    fresh.look(EPOCH - 30 * 86400)
    fresh.look(EPOCH - 31 * 86400)
    assert caplog.text.count("stale") == 1 and "30 days" in caplog.text
    with pytest.raises(InputError, match="give no orbit at 2026-03"):
        Orbit(replace(orbit.elements, bstar=0.5), orbit.station).look(EPOCH + 70 * 86400)


def test_the_channel_shifts_a_carrier_as_the_orbit_predicts(orbit):
    start, rate = PEAK - 20.3, 20e3
    trajectory = orbit.trajectory(start, 40, FREQ_HZ)
    channel = core.Channel(rate, FREQ_HZ, trajectory, bw_hz=7.8e3)
    out = channel.finish(np.ones(40 * int(rate), np.complex64))[2000:-2000]
    measured_hz = np.angle(out[1:] * out[:-1].conj()) * rate / (2 * np.pi)
    expected_hz = orbit.doppler_hz(
        start + (2000.5 + np.arange(0, len(out) - 1, 999)) / rate, FREQ_HZ
    )
    assert np.ptp(expected_hz) > 10e3
    assert measured_hz[::999] == pytest.approx(expected_hz, abs=0.2)


def test_the_rate_is_smooth_across_midnight(orbit):
    times = EPOCH + 43200 + np.arange(-2, 2, 0.03)
    assert np.abs(np.diff(orbit.doppler_rate_hz_s(times, FREQ_HZ), 2)).max() < 0.1


def test_a_feed_covers_days_with_tables_that_agree(orbit):
    tables = []
    feed = CorrectionFeed(orbit, FREQ_HZ, lambda *table: tables.append(table))
    for now in [*np.arange(EPOCH + 0.1, EPOCH + 86400, 97.3), EPOCH]:  # The clock may be set back.
        feed.advance(now)
        assert tables[-1][0][0] < now - 60 and now + 600 < tables[-1][0][-1]
    assert 120 < len(tables) < 150
    for (times, hz), (next_times, next_hz) in zip(tables[:-2], tables[1:], strict=False):
        assert np.array_equal(hz[times >= next_times[0]], next_hz[next_times <= times[-1]])


def test_the_correction_table_is_fine_enough_for_straight_lines(orbit):
    times = PEAK + np.arange(-100, 100, 0.37)
    joined = np.interp(times, *orbit.correction_table(PEAK - 100, 200, FREQ_HZ))
    assert joined == pytest.approx(orbit.doppler_hz(times, FREQ_HZ), abs=0.1)


def test_a_doppler_file_gives_the_orbit_back(orbit, resave):
    times = PEAK + np.arange(-60.0, 61)
    text = io.StringIO()
    write_doppler_file(text, times, orbit.doppler_hz(times, FREQ_HZ))
    trajectory = DopplerFile(resave(text.getvalue())).trajectory(PEAK - 50, 100, FREQ_HZ)
    inside = np.arange(0, 100, 0.7)
    expected_hz = orbit.doppler_hz(PEAK - 50 + inside, FREQ_HZ)
    assert trajectory.doppler_hz(inside, FREQ_HZ) == pytest.approx(expected_hz, abs=0.5)


@pytest.mark.parametrize(
    "text",
    [
        "10 100.5\n20 -99.5",
        "Pass 3\ntime,Hz\n10,100.5\n10,100.5\n20, -99.5,\n,\n",
        '# comment\n"10";"100,5"\n20,0\t\u221299,5 # last',
    ],
)
def test_a_doppler_file_is_joined_by_lines_and_held_at_its_ends(write, text):
    table = DopplerFile(write(text))
    assert list(table.doppler_hz([0, 15, 30])) == [100.5, 0.5, -99.5]
    wavelengths = np.diff(table.range_m([0, 10, 20, 30], 299792458))
    assert wavelengths == pytest.approx([-1005, -5, 995])


@given(st.lists(st.floats(-1e5, 1e5), min_size=2, max_size=20), st.floats(1e-3, 100))
def test_a_written_doppler_file_reads_back(tmp_path_factory, hz, step_s):
    times = EPOCH + step_s * np.arange(len(hz))
    path = tmp_path_factory.getbasetemp() / "written-doppler.txt"
    with open(path, "w") as file:
        write_doppler_file(file, times, hz)
    table = DopplerFile(path)
    assert table.times_s == pytest.approx(times, abs=1e-6)
    assert table.doppler_hz(table.times_s) == pytest.approx(hz, abs=1e-3)


@pytest.mark.parametrize(
    "kind, text, message",
    [
        (DopplerFile, "1 2\n2 nan", "line 2: expected Unix seconds and Hz"),
        (DopplerFile, "1 x\n2 3", "line 1: expected"),
        (DopplerFile, "2 2\n1 3", "line 2: the time must increase"),
        (DopplerFile, "1 437150000\n2 437150001", "radio frequency"),
        (DopplerFile, "", "two or more lines"),
        (RangeFile, "0 5\n1 -5", "above 0 m"),
        (RangeFile, "0 5\n1 5e9", "km/s"),
    ],
)
def test_a_bad_table_is_named(write, kind, text, message):
    with pytest.raises(InputError, match=message):
        kind(write(text))


@pytest.mark.parametrize(
    "text, place",
    [
        (" -34.72, 138.69, 80m", (-34.72, 138.69, 80)),
        ("34.72°S,70.5w", (-34.72, -70.5, 0)),
        ("52.83N 6.38E", (52.83, 6.38, 0)),
        ("52.83 -6.38 10 m", (52.83, -6.38, 10)),
        ("6.38 W, 52.83 S", (-52.83, -6.38, 0)),
        ("N52.83 W6.38 10", (52.83, -6.38, 10)),
        ("52,83N 6,38E", (52.83, 6.38, 0)),
        ("52,83; 6,38; 10", (52.83, 6.38, 10)),
        ("52,6,10", (52, 6, 10)),
        ("52°49′48″N 6°22'48\"W", (52.83, -6.38, 0)),
        ("FN31pr", (41.7292, -72.7083, 0)),
    ],
)
def test_stations(text, place):
    assert astuple(Station.parse(text)) == pytest.approx(place, abs=1e-4)


@pytest.mark.parametrize("text", ["138.7,-34.7,0", "52,83,6,38", "52", "1,2,nan", "-3S,4", ""])
def test_bad_stations(text):
    with pytest.raises(InputError, match="must be|not a place"):
        Station.parse(text)


def motion(*words, **keywords):
    parser = argparse.ArgumentParser()
    orbit_options.add_orbit_options(parser, simulated=True)
    return orbit_options.motion(parser.parse_args(map(str, words)), FREQ_HZ, 10, **keywords)


def first_shift_hz(found):
    return found.trajectory.doppler_hz(found.start_s, FREQ_HZ)


def test_options_describe_the_motion(orbit, samples, write):
    for altitude in ("550", "550km", "550k", "550e3"):
        found = motion("--altitude", altitude, "--position=-366")
        assert first_shift_hz(found) == pytest.approx(20227, abs=2)
    assert first_shift_hz(motion("--shift", "2k", "--shift-rate=-3")) == pytest.approx(2000)

    real = "--elements", samples / "two.xml", "--station", "52.83,6.38,10"
    found = motion(*real, satellite=find_satellite("norbi"), start_unix_s=PEAK - 99)
    assert first_shift_hz(found) == pytest.approx(orbit.doppler_hz(PEAK - 99, FREQ_HZ), abs=0.1)
    found = motion(*real, "--norad", 46494, "--start", "2026-03-01T20:00Z", "--position", 30)
    assert found.start_unix_s == pytest.approx(PEAK + 30, abs=1)

    found = motion("--range-file", write("0 9e5\n10 8.9e5\n20 8.8e5"), "--position", 5)
    assert first_shift_hz(found) == pytest.approx(1000 / 299792458 * FREQ_HZ) and found.has_range
    doppler = "--doppler-file", write(f"{EPOCH} 100\n{EPOCH + 100} 200")
    found = motion(*doppler, start_unix_s=EPOCH + 50)
    assert first_shift_hz(found) == pytest.approx(150) and not found.has_range
    with pytest.raises(InputError, match="covers 2026-03-01T12:00:00Z to"):
        motion(*doppler, "--start", "2026-03-02T12:00Z")
    with pytest.raises(InputError, match="--doppler-file and --altitude"):
        motion(*doppler, "--altitude", 300)
    with pytest.raises(InputError, match="needs --station"):
        motion(*real[:2])
