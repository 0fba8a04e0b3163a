# SPDX-License-Identifier: GPL-3.0-or-later
"""Short, seeded forms of the tables in docs/results.md, through `lora-dts rx`."""

import captures
import crowding
import honesty
import numpy as np
import pytest
from conditions import PILOT_CASES, under
from measure import receive
from scenarios import HORIZON_S, LINKS

SEED = 2


def frames_for(link):
    return 300 if link.sf < 10 else 100 if link.sf == 10 and link.payload_bytes < 20 else 30


@pytest.mark.parametrize("name", LINKS)
def test_within_half_a_decibel_of_the_limit(name):
    link = LINKS[name]
    outcome = receive(link, link.limit_db + 0.5, frames_for(link), SEED)
    assert outcome.share >= 0.9
    assert outcome.wrong == 0


def test_the_signals_are_as_weak_as_they_are_said_to_be():
    """With no CRC to pick a runner-up, no receiver can beat the limit."""
    link = under(LINKS["sf7-zenith"], "no-crc")
    outcome = receive(link, link.limit_db - 0.5, 300, SEED)
    assert 0.5 < len({frame["payload"] for frame in outcome.frames} & set(outcome.sent)) / 300 < 0.9


@pytest.mark.parametrize("name", ["sf7-horizon", "sf12-no-ldro-zenith"])
@pytest.mark.parametrize(
    ("condition", "above_limit_db"),
    [
        *(
            (each, 1.5)
            for each in ("tuned-17k-off", "doppler-removed", "crystal-30ppm", "drift-250")
        ),
        *((each, 1.5) for each in ("orbit-300km", "textbook", "preamble-6", "preamble-32")),
        *((each, 1.5) for each in ("midambles-4", "dc-spike", "carrier", "impulses", "fading")),
        ("clipping", 2),
        ("phase-walk-1", 4),
    ],
)
def test_real_radios_orbits_and_bands(name, condition, above_limit_db):
    link = under(LINKS[name], condition)
    assert receive(link, link.limit_db + above_limit_db, frames_for(link), SEED).share >= 0.9


def test_pilots_help_where_synchronisation_is_the_limit():
    weak, wandering = PILOT_CASES
    standard, long_preamble, *_ = weak.links()
    shares = [
        receive(link, weak.snr_db - 0.5, 400, SEED).share for link in (standard, long_preamble)
    ]
    assert shares[1] > shares[0] + 0.03
    standard, *_, midambles = wandering.links()
    shares = [receive(link, wandering.snr_db, 200, SEED).share for link in (standard, midambles)]
    assert shares[1] > shares[0] + 0.05


@pytest.mark.parametrize("position_s", [HORIZON_S, 0])
@pytest.mark.parametrize(("name", "snr_db"), captures.TARGETS_DB.items())
def test_real_chips_through_a_pass(shared_data, name, snr_db, position_s):
    frames = 20 if "sf11" in name else 100
    assert (
        captures.received_share(shared_data / "captures", name, position_s, snr_db, frames, SEED)
        >= 0.9
    )


@pytest.mark.parametrize("snr_db", [0, 7, 40])
@pytest.mark.parametrize("name", ["py4-horizon", "sf10-zenith"])
def test_strong_frames_are_reported_once(name, snr_db):
    outcome = receive(LINKS[name], snr_db, frames_for(LINKS[name]), SEED)
    assert [frame["payload"] for frame in outcome.frames] == outcome.sent


def test_frames_back_to_back():
    link = LINKS["sf7-horizon"]
    assert crowding.back_to_back(link, link.target_db, 200, SEED).share >= 0.97


def test_a_stronger_frame_inside_a_weaker():
    link = LINKS["sf10-zenith"]
    weaker, stronger = crowding.collisions(link, link.limit_db + 6, 6, 50, SEED)
    assert stronger.share == 1
    assert weaker.share >= 0.8


@pytest.mark.parametrize("options", [(), ("--implicit", 8, "--no-crc")])
def test_noise_gives_no_frame(options):
    assert honesty.frames_from_noise(60, SEED, "auto", *options) == []


@pytest.mark.parametrize("name", ["sf7-horizon", "sf10-zenith", "sf12-midway", "narrow-zenith"])
def test_reported_snr_and_frequency(name):
    link = LINKS[name]
    errors = honesty.measurement_errors(link, link.limit_db + 3, frames_for(link), SEED)
    assert np.max(np.abs(errors.snr_db)) < 1
    assert np.max(np.abs(errors.freq_bins)) < 0.1
