# SPDX-License-Identifier: GPL-3.0-or-later
"""Settings that change while a graph runs, restarts, and estimators written in Python."""

import gc
import os
import threading
import weakref
from pathlib import Path

import numpy as np
import pytest
from gnuradio import gr, lora_dts
from gnuradio.lora_dts import core

RATE = 500e3
ORBIT = core.Trajectory.circular()


class Link:
    def __init__(self, graph, heard, continuous=False):
        self.tx = lora_dts.transmitter(RATE, gap_s=0.2, continuous=continuous)
        self.channel = lora_dts.doppler_channel(RATE, 868e6, ORBIT, snr_db=5)
        self.rx = lora_dts.receiver(RATE, freq_hz=868e6)
        self.rx.set_frame_handler(heard)
        graph.connect(self.tx, self.channel, self.rx)
        self._heard = heard
        self._count = 0

    def exchange(self):
        """Sends a new payload, which must be the very next one heard."""
        self._count += 1
        payload = b"frame %d" % self._count
        self.tx.send(payload)
        frame = self._heard.next()
        assert frame["payload"] == payload.hex()
        return frame


@pytest.fixture
def link(graph, heard):
    made = Link(graph, heard)
    graph.start()
    return made


def test_sf_bandwidth_and_offset_change_with_no_frame_lost(link):
    times_s = [link.exchange()["time_s"]]
    changes = [("sf", 11), ("bw_hz", 250e3), ("offset_hz", -90e3), ("sf", 6), ("bw_hz", 62.5e3)]
    for name, value in [*changes, ("offset_hz", 150e3), ("sf", 8)]:
        for block in (link.tx, link.rx) if name == "sf" else (link.tx, link.channel, link.rx):
            getattr(block, f"set_{name}")(value)
        frame = link.exchange()
        assert frame[name] == value
        assert frame["freq_offset_hz"] == pytest.approx(
            ORBIT.doppler_hz(frame["time_s"], 868e6), abs=40
        )
        times_s.append(frame["time_s"])
    assert min(np.diff(times_s)) > 0.2  # The clock runs on through every change.
    assert link.rx.statistics()["frames"] >= len(times_s)


def test_snr_and_position_leave_nothing_behind(link):
    link.tx.set_sf(9)
    link.rx.set_sf(9)
    for snr_db, position_s in [(10, -300), (-8, 250), (3, 0), (-5, -60)]:
        link.channel.set_snr_db(snr_db)
        link.channel.set_start_s(position_s)
        frame = link.exchange()
        assert frame["snr_db"] == pytest.approx(snr_db, abs=1)
        # Up to a gap and a preamble pass between the jump and the frame's own time.
        true_hz = ORBIT.doppler_hz(position_s + 0.15, 868e6)
        assert frame["freq_offset_hz"] == pytest.approx(true_hz, abs=50)


def test_the_estimator_changes_with_its_pilots(link):
    link.channel.set_trajectory(None)  # "none" is among them.
    for estimator in [*reversed(core.estimator_names), "tracking"]:
        link.tx.configure(
            downchirps=core.default_downchirps(estimator),
            midamble_interval=core.default_midamble_interval(estimator, 7),
        )
        link.rx.set_estimator(estimator)
        link.exchange()


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"sf": 13}, "sf"),
        ({"sf": 9, "offset_hz": 300e3}, "offset_hz"),
        ({"sf": 9, "estimator": "psychic"}, "estimator"),
        ({"sf": 9, "fft_padding": 0}, "fft_padding"),
        ({"sample_rate": 1e6}, "sample_rate"),
    ],
)
def test_a_refused_change_changes_nothing(changes, named, link):
    with pytest.raises(ValueError, match=named):
        link.rx.configure(**changes)
    link.rx.configure(sync_word=0x12)
    assert link.exchange()["sf"] == 7


@pytest.mark.parametrize(
    ("cut", "change", "survives"), [(0, 8, True), (9000, 7, True), (9000, 8, False)]
)
def test_only_a_frame_in_the_air_is_lost_to_a_real_change(
    cut, change, survives, air, tap, graph, until
):
    samples, frames = air(0.02, bytes(50)), []
    receiver = lora_dts.receiver(250e3)
    receiver.set_frame_handler(frames.append)
    graph.connect(tap, receiver)
    graph.start()
    first = len(samples) - cut
    tap.pour(samples[:first])
    until(lambda: receiver.statistics()["samples"] == first)
    receiver.set_sf(change)
    tap.pour(np.concatenate([samples[first:], air(0.02, b"next", sf=change, seed=2)]))
    tap.pour(None)
    graph.wait()
    assert [frame["payload"] for frame in frames] == [bytes(50).hex()] * survives + [b"next".hex()]
    assert receiver.statistics()["frames"] == len(frames)
    assert frames[-1]["sample"] == pytest.approx(len(samples) + 5000, abs=2)


def test_a_slider_dragged_under_full_load_does_not_stall_the_graph(graph, heard):
    link = Link(graph, heard, continuous=True)
    graph.start()
    for step in range(200):
        link.rx.configure(sf=7 + step % 6, offset_hz=100 * step)
        link.rx.statistics()
    link.rx.configure(sf=7, offset_hz=0)
    link.exchange()


def test_a_handler_may_change_the_settings_and_may_fail(link, heard, graph, capfd):
    def follow(frame):
        link.rx.set_sf(frame["sf"] + 1)
        heard(frame)
        raise RuntimeError("the handler's own fault")

    link.rx.set_frame_handler(follow)
    for sf in (7, 8, 9):
        link.tx.set_sf(sf)
        link.exchange()
    link.tx.finish()
    graph.wait()
    assert "the handler's own fault" in "".join(capfd.readouterr())


def test_time_runs_on_through_lock_and_unlock(link, graph):
    first = link.exchange()
    graph.lock()
    graph.unlock()
    second = link.exchange()
    # GNU Radio may drop what its buffers held.
    assert second["start_s"] == pytest.approx(first["duration_s"] + 0.2, abs=0.1)


def test_a_graph_that_was_stopped_inside_a_frame_starts_afresh(air, tap, graph, heard, until):
    receiver = lora_dts.receiver(250e3)
    receiver.set_frame_handler(heard)
    graph.connect(tap, receiver)
    graph.start()
    tap.pour(air(0.02, bytes(50))[:20_000])
    until(lambda: receiver.statistics()["samples"] == 20_000)
    graph.stop()
    graph.wait()
    samples = air(0.02, b"afresh", 0.02)
    tap.pour(samples)
    tap.pour(None)
    graph.run()
    assert heard.rest() == core.Receiver(250e3).finish(samples)


def in_use():
    gc.collect()
    resident_mb = (
        int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6
    )
    return len(os.listdir("/proc/self/task")), len(os.listdir("/proc/self/fd")), resident_mb


@pytest.mark.parametrize("anew", [False, True], ids=["the same graph", "new graphs"])
def test_a_hundred_starts_and_stops_leak_nothing(anew):
    graph = None
    for run in range(110):
        if anew or graph is None:
            graph, arrived = gr.top_block(), threading.Event()
            link = Link(graph, lambda frame, a=arrived: frame["crc"] == "ok" and a.set())
        arrived.clear()
        for _ in range(3):  # The stop finds the later ones under way in every block.
            link.tx.send(bytes(20), gap_s=0.01)
        graph.start()
        assert arrived.wait(60)
        graph.stop()
        graph.wait()
        if run == 9:
            threads, descriptors, resident_mb = in_use()
    after = in_use()
    assert after[0] <= threads
    assert after[1] <= descriptors
    if "ASAN_OPTIONS" not in os.environ:  # The sanitizer holds on to what has been freed.
        assert after[2] - resident_mb < 20  # A chain that is not freed keeps 1 MB.


def test_a_receiver_that_is_dropped_lets_go_of_its_blocks():
    receiver, handler = lora_dts.receiver(250e3), lambda frame: None
    receiver.set_frame_handler(handler)
    held = weakref.ref(handler)
    del receiver, handler
    gc.collect()
    assert held() is None


class Downchirp(core.CarrierEstimator):
    """Holds the last downchirp's reading, off by `error_hz`."""

    def __init__(self, error_hz=0):
        super().__init__()
        self.error_hz = error_hz

    def estimate(self, frame):
        return np.full(len(frame.slots), frame.downchirp_hz(1) + self.error_hz)


class Broken(core.CarrierEstimator):
    def __init__(self, result):
        super().__init__()
        self.result = result

    def estimate(self, frame):
        return self.result(len(frame.slots))


def test_an_estimator_written_in_python_runs_in_the_block(link):
    link.channel.set_start_s(-200)
    link.rx.set_estimator(Downchirp())
    gc.collect()  # The block alone keeps it alive.
    assert link.exchange()["freq_offset_hz"] == pytest.approx(
        ORBIT.doppler_hz(-200, 868e6), abs=250
    )


def test_its_estimate_is_the_one_removed(air, receive):
    samples = air(0.01, b"hello", 0.01, snr_db=10)
    assert [f["crc"] for f in receive(samples, estimator=Downchirp())] == ["ok"]
    assert [f["crc"] for f in receive(samples, estimator=Downchirp(20e3))] == ["bad"]


@pytest.mark.parametrize(
    "result",
    [lambda n: 1 / 0, lambda n: [0.0], lambda n: "none", lambda n: np.full(n, np.nan)],
    ids=["raises", "too few", "no numbers", "NaN"],
)
def test_an_estimator_that_fails_costs_its_frame_and_is_logged(result, air, receive, capfd):
    assert receive(air(0.01, b"one", 0.02, b"two", 0.01), estimator=Broken(result)) == []
    assert "".join(capfd.readouterr()).count("dropped a frame") == 2
