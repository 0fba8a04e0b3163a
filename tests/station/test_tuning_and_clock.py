# SPDX-License-Identifier: GPL-3.0-or-later
import random
from itertools import pairwise

import pytest
from gnuradio.lora_dts._native import _RadioClock
from gnuradio.lora_dts.radios.tuning import Band, choose_center, choose_rate, needed_rate
from hypothesis import given
from hypothesis import strategies as st

RTL_SDR = [(225001, 300000), (900001, 3200000)]
AIRSPY = [(2.5e6, 2.5e6), (10e6, 10e6)]
RATE = 1e6


@given(st.lists(st.tuples(st.floats(436e6, 437e6), st.sampled_from([62.5e3, 250e3])), min_size=1))
def test_every_channel_is_in_the_band_and_clear_of_dc(channels):
    bands = [Band.around(*channel) for channel in channels]
    center_hz = choose_center(bands, 10e6)
    rate = choose_rate(AIRSPY, needed_rate(bands, center_hz))
    for low_hz, high_hz in bands:
        assert not low_hz - 9e3 < center_hz < high_hz + 9e3
        assert center_hz - 0.4 * rate <= low_hz < high_hz <= center_hz + 0.4 * rate


def test_two_channels_are_tuned_between():
    assert choose_center([Band.around(hz, 125e3) for hz in (436e6, 437e6)], 3.2e6) == 436.5e6


def test_with_no_room_the_channel_is_in_the_middle():
    assert choose_center([Band.around(436e6, 125e3)], 250e3) == pytest.approx(436e6)


@pytest.mark.parametrize(
    ("supported", "needed", "rate"),
    [
        (RTL_SDR, 200e3, 1e6),
        (RTL_SDR, 2.1e6, 2.4e6),
        (RTL_SDR, 9e6, 3.2e6),
        (AIRSPY, 400e3, 2.5e6),
        ([(192e3, 192e3), (768e3, 768e3)], 400e3, 768e3),
    ],
)
def test_the_rate_is_one_that_the_radio_has(supported, needed, rate):
    assert choose_rate(supported, needed) == rate


def run_stream(seconds, ppm=0.0, trouble=lambda clock, time_s: (0, 0), buffer_s=0.05):
    """The clock's error at each buffer. `trouble` gives the seconds lost, and the delay, there."""
    clock, generator = _RadioClock(RATE), random.Random(1)
    time_s, count, errors_s = 0.0, 0, []
    for step in range(round(seconds / buffer_s)):
        lost_s, delay_s = trouble(clock, round(step * buffer_s, 6))
        count += round(buffer_s * RATE)
        time_s += lost_s + buffer_s / (1 + ppm * 1e-6)
        clock.arrive(count, time_s + delay_s + generator.expovariate(1 / 0.005))
        errors_s.append(abs(clock.time_s(count) - time_s))
    return errors_s


@pytest.mark.parametrize("ppm", [-50, 50])
def test_a_crystal_does_not_drift_the_clock_over_a_day(ppm):
    assert max(run_stream(86400, ppm, buffer_s=0.5)) < 0.025  # Left alone, it is 4.3 s.


def test_a_gap_with_no_timestamp_is_taken_from_the_host():
    def overflow_behind_a_backlog(clock, time_s):
        if time_s != 20:
            return 0, 0
        clock.lose_samples()
        return 0.7, 0.1

    errors_s = run_stream(30, trouble=overflow_behind_a_backlog)
    assert errors_s[400] < 0.13
    assert max(errors_s[422:]) < 0.003


def test_samples_dropped_with_no_report_are_made_up_for():
    errors_s = run_stream(50, trouble=lambda clock, time_s: (0.3 * (time_s == 20), 0))
    assert errors_s[401] == pytest.approx(0.3, abs=0.01)
    assert errors_s[-1] < 0.003


def test_a_backlog_is_not_lost_time():
    assert max(run_stream(50, trouble=lambda clock, time_s: (0, 0.8 * (20 < time_s < 28)))) < 0.003


def test_only_a_timestamp_that_runs_ahead_shows_a_gap():
    clock = _RadioClock(RATE)
    assert not clock.stamp(0, 100.0)
    assert not clock.stamp(1000, 100.001)
    assert not clock.stamp(2000, 0.0)
    assert clock.stamp(3000, 0.251)
    assert clock.time_s(3000) == pytest.approx(0.253, abs=1e-9)


def settled_after_a_gap(stamp_error_s, follow_host=True, backlog=0, transfer=131072):
    """The error after 2 s are lost at 100 s. The host reads each transfer in pieces of 8192."""
    clock, count = _RadioClock(RATE, follow_host), 0
    clock.stamp(0, 7.0)
    for number in range(800):
        lost_s = 2.0 * (number >= 763)
        if number == 763 and (
            stamp_error_s is None or not clock.stamp(count, 9 + count / RATE + stamp_error_s)
        ):
            clock.lose_samples()
        here = max(count + transfer, (763 + backlog) * transfer * (number >= 763))
        for _ in range(transfer // 8192):
            count += 8192
            clock.arrive(count, here / RATE + lost_s + 0.003 + 5e8 * (not follow_host))
            if number >= 763 and clock.settled():
                return clock.time_s(count) - count / RATE - lost_s - 0.003 * follow_host
    raise AssertionError("it never settled")


@pytest.mark.parametrize("backlog", [0, 15])
@pytest.mark.parametrize("stamp_error_s", [None, 102, 0.2, -1.5, -2])
def test_a_timestamp_that_the_host_contradicts_is_not_believed(stamp_error_s, backlog):
    assert settled_after_a_gap(stamp_error_s, backlog=backlog) == pytest.approx(0, abs=1e-6)


def test_a_timestamp_that_the_host_bears_out_gives_the_gap_exactly():
    assert settled_after_a_gap(0.015) == pytest.approx(0.015, abs=1e-6)


def test_with_a_given_start_the_host_still_measures_a_gap():
    assert settled_after_a_gap(None, follow_host=False, backlog=15) == pytest.approx(0, abs=1e-6)


def test_only_a_step_counts_as_an_unreported_gap():
    clocks = []

    def drop_once(clock, time_s):
        clocks[:] = [clock]
        return 0.3 * (time_s == 900), 0

    run_stream(2000, ppm=-50, trouble=drop_once, buffer_s=0.5)
    assert clocks[0].unreported_gaps() == 1


def test_a_long_step_back_is_followed_in_steps_that_blocks_accept():
    errors_s = run_stream(80, trouble=lambda clock, time_s: (-5 * (time_s == 20), 0))
    assert errors_s[-1] < 0.02
    assert max(a - b for a, b in pairwise(errors_s)) < 2
