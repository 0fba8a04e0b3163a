# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the radio is tuned, and who is named as a frame's sender."""

import numpy as np
import pytest
from gnuradio.lora_dts import telemetry
from gnuradio.lora_dts.orbits import Orbit, Pass
from gnuradio.lora_dts.radios.tuning import needed_rate
from gnuradio.lora_dts.satellites import Downlink, Satellite, find_satellite
from gnuradio.lora_dts.station.feeds.made_up import overhead
from gnuradio.lora_dts.station.sky.naming import add_sender, name_sender
from gnuradio.lora_dts.station.sky.schedule import Schedule
from gnuradio.lora_dts.station.sky.targets import Target
from hypothesis import given
from hypothesis import strategies as st
from station_soak import PLACE, START_S

RATE = 2.4e6


def target(name, mhz, rank, *spans_s):
    """With no spans, it has no orbit."""
    satellite = Satellite(name, (Downlink(mhz * 1e6, 125e3, 9),))
    passes = [Pass(rise, (rise + end) / 2, end, 45) for rise, end in spans_s]
    return Target(satellite, rank, object() if spans_s else None, passes)


def wanted(schedule, unix_s):
    return "".join(each.name for each in schedule.slot_at(unix_s).wanted)


def test_an_earlier_satellite_wins_and_takes_its_neighbours_along():
    sky = [
        target("A", 436, 0, (100, 200)),
        target("B", 401, 1, (0, 300)),
        target("C", 401.5, 2, (0, 300)),
        target("D", 437, 3, (0, 150)),
    ]
    schedule = Schedule(sky, RATE, 0)
    assert [wanted(schedule, t) for t in (50, 120, 170, 250)] == ["BC", "AD", "A", "BC"]
    assert schedule.slot_at(120).tuning == schedule.slot_at(170).tuning


def test_among_equals_the_most_win():
    sky = [
        target(name, mhz, 0, (0, 9))
        for name, mhz in zip("ABCD", (435, 436.5, 437, 437.9), strict=True)
    ]
    schedule = Schedule(sky, RATE, 0)
    assert wanted(schedule, 1) == "BCD"
    assert [schedule.covers(each, each.passes[0]) for each in sky] == [False, True, True, True]


def test_one_that_rises_soon_costs_no_retune_in_the_middle_of_a_pass():
    schedule = Schedule([target("A", 436, 0, (0, 600)), target("B", 437, 1, (300, 900))], RATE, 0)
    assert len({slot.tuning for slot in schedule.slots}) == 1


def test_one_with_no_orbit_is_heard_when_it_fits_and_stops_no_other():
    sky = [target("X", 401, 0), target("A", 436, 1, (100, 200)), target("Y", 436.5, 2)]
    schedule = Schedule(sky, RATE, 0)
    assert [wanted(schedule, t) for t in (50, 150, 250)] == ["X", "AY", "X"]


@given(
    st.lists(
        st.tuples(st.floats(434, 439), st.integers(0, 3), st.integers(0, 9)), min_size=1, max_size=8
    )
)
def test_every_tuning_holds_its_satellites_and_the_first_in_view(entries):
    sky = [target(str(i), mhz, rank, (at, at + 4)) for i, (mhz, rank, at) in enumerate(entries)]
    for slot in Schedule(sky, RATE, 0).slots:
        assert needed_rate([each.band for each in slot.wanted], slot.tuning.center_hz) <= RATE + 1
        if ranks := [each.rank for each in sky if each.pass_at(slot.start_unix_s)]:
            assert slot.wanted[0].rank == min(ranks)


def flying(name, later_s, rank=0):
    satellite = find_satellite(name)
    orbit = None if later_s is None else Orbit(overhead(satellite, PLACE, START_S + later_s), PLACE)
    return Target(satellite, rank, orbit)


def frame_of(sender, payload=None, **changes):
    link, orbit = sender.satellite.downlink(), sender.orbit
    if payload is None:
        payload = telemetry.sample_payload(sender.satellite, START_S, np.random.default_rng(1))
    return {
        "payload": payload.hex(),
        "crc": "ok",
        "sf": link.sf,
        "bw_hz": link.bw_hz,
        "invert_iq": False,
        "duration_s": 0.4,
        "freq_hz": link.freq_hz,
        "freq_offset_hz": float(orbit.doppler_hz(START_S, link.freq_hz)) + 900,
        "freq_rate_hz_s": float(orbit.doppler_rate_hz_s(START_S, link.freq_hz)),
    } | changes


@pytest.mark.parametrize(
    ("rival", "changes", "name", "certain"),
    [
        ((-150, 0), {}, "4", True),
        ((2000, 0), {}, "4", True),
        ((160, 0), {}, "4 or ONDOSAT-OWL-5", False),
        ((None, 0), {}, "4 or ONDOSAT-OWL-5", False),
        ((None, None), {}, "4", False),
        ((2000, 0), {"freq_offset_hz": -9e3}, "4", False),
        ((2000, 0), {"crc": "bad"}, "4", False),
    ],
)
def test_doppler_names_a_sender_that_signs_nothing(rival, changes, name, certain):
    sender = flying("ondosat-owl-4", 150)
    known = [sender, flying("ondosat-owl-5", *rival)]
    assert name_sender(frame_of(sender, **changes), START_S, known)[:2] == (
        f"ONDOSAT-OWL-{name}",
        certain,
    )


def test_a_carrier_that_no_doppler_explains_gets_no_name():
    sender = flying("norby-3", 100)
    assert name_sender(frame_of(sender, freq_offset_hz=62e3), START_S, [sender]).name == "unknown"


def test_a_signature_wins_over_the_orbits():
    frame = frame_of(flying("rs52se", 100))
    known = [flying("rs52sb", 100), flying("rs52se", 2000, rank=None)]
    assert name_sender(frame, START_S, known)[:2] == ("RS52SE", True)
    assert name_sender(frame, START_S, known[:1])[:2] == ("unknown", False)


def test_a_frame_from_another_of_the_family_has_its_values_and_no_name():
    frame = frame_of(flying("fossasat-2e19", 100))
    assert add_sender(frame, START_S, [flying("fossasat-2e18", 100)]) is None
    assert (frame["satellite"], frame["telemetry"]["satellite_text"]) == ("unknown", "FO019")
