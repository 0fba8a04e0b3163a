# SPDX-License-Identifier: GPL-3.0-or-later
"""A station under a simulated sky, faster than real time, scored against what was sent."""

import argparse
import bisect
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from gnuradio.lora_dts import core
from gnuradio.lora_dts.crowd.models import limit_snr_db
from gnuradio.lora_dts.orbits import Orbit
from gnuradio.lora_dts.orbits import Station as Location
from gnuradio.lora_dts.outputs.opening import OutputSettings
from gnuradio.lora_dts.radios.settings import RadioSettings
from gnuradio.lora_dts.radios.tuning import needed_rate
from gnuradio.lora_dts.satellites import find_satellite
from gnuradio.lora_dts.station.feeds.made_up import overhead, write_elements
from gnuradio.lora_dts.station.feeds.simulated import Beacon, SimulatedFeed
from gnuradio.lora_dts.station.settings import StationSettings
from gnuradio.lora_dts.station.sky.targets import band_of
from gnuradio.lora_dts.station.storage.queries import Queries
from gnuradio.lora_dts.station.unattended import Station
from gnuradio.lora_dts.units import parse_utc
from memory import allocated_mb, resident_mb

PLACE = Location(52.83, 6.38, 10)
START_S = parse_utc("2026-03-01T12:00:00Z")
ORBIT_S = 5740
# Each satellite, and the seconds to the top of its first pass. Norby-2 and Norby-3 are 70 kHz
# apart. The two Owls share a channel and sign nothing, so only Doppler tells them apart.
SKY = {
    "norbi": 400,
    "ondosat-owl-4": 900,
    "norby-2": 560,
    "norby-3": 700,
    "ondosat-owl-5": 1080,
    "rs52sb": 1500,
    "rs52se": 1680,
    "tianqi-29": 1200,
    "polytech-universe-3": 1900,
    "tianqi-26": 2200,
}
MARGIN_DB = 3
LEAST_SHARE = 0.95
MAX_GROWTH_MB = 10


@dataclass
class Memory:
    allocated_mb: list[float] = field(default_factory=list)  # at each frame
    resident_mb: list[float] = field(default_factory=list)  # at each frame
    idle_mb: list[float] = field(default_factory=list)  # resident between tunings

    def growths_mb(self):
        """The second round of passes against the first, whose peaks it repeats.

        A leak shows in what is allocated, and a heap that fragments in what stays resident. The
        resident peak shows neither: it varies by 15 MB with the thread that takes each receiver.
        """
        halves = (np.array_split(each, 2) for each in (self.allocated_mb, self.idle_mb))
        return [second.max() - first.max() for first, second in halves]


class WatchedFeed(SimulatedFeed):
    """Notes what was sent, where the station was tuned, and its memory."""

    def __init__(self, beacons, seed):
        super().__init__(beacons, START_S, paced=False, seed=seed, on_send=self._note)
        self.sent, self.tunings, self.memory = [], [], Memory()

    def _note(self, sent):
        self.sent.append(sent)
        self.memory.allocated_mb.append(allocated_mb())
        self.memory.resident_mb.append(resident_mb())

    @contextmanager
    def open(self, tuning):
        if self.sent:
            self.memory.idle_mb.append(resident_mb())
        with super().open(tuning) as stream:
            start_s = self.now()
            yield stream
            self.tunings.append((start_s, self.now(), stream.center_hz, stream.sample_rate))

    def was_due(self, sent):
        link = find_satellite(sent.satellite).downlink()
        form = core.FrameFormat(**link.transmitter_keywords())
        end_s = sent.unix_s + core.time_on_air_s(form, len(sent.payload))
        return sent.snr_db >= limit_snr_db(link.sf) + MARGIN_DB and any(
            first <= sent.unix_s and end_s < last and needed_rate([band_of(link)], hz) <= rate
            for first, last, hz, rate in self.tunings
        )


@dataclass
class Outcome:
    passes: int
    tunings: int
    sent: int
    heard: int
    due: int  # sent while tuned, and well over the limit
    due_heard: int
    named: int  # as one satellite
    certain: int
    wrong_names: list[dict]
    false_frames: list[dict]  # good ones that were not sent, or came twice
    memory: Memory


def soak(folder, sky, duration_s, interval_s=10.0, seed=1):
    """The station's elements are up to 2 s off, and each crystal up to 3 ppm."""
    rng, beacons, known = np.random.default_rng(seed), [], []
    for name, later_s in sky.items():
        satellite = find_satellite(name)
        true = overhead(satellite, PLACE, START_S + later_s, rng.uniform(6, 18))
        known.append(replace(true, epoch_unix_s=true.epoch_unix_s + rng.uniform(-2, 2)))
        snr_db = limit_snr_db(satellite.downlink().sf) + 9  # At the horizon, it is at the limit.
        beacons.append(
            Beacon(satellite, Orbit(true, PLACE), snr_db, interval_s, rng.uniform(-3, 3))
        )
    write_elements(folder / "sky.json", known)
    settings = StationSettings(
        PLACE,
        RadioSettings("simulated"),
        tuple(sky),
        folder,
        elements=(str(folder / "sky.json"),),
        outputs=OutputSettings(quiet=True),
    )
    feed = WatchedFeed(beacons, seed)
    with Station(settings, feed) as station:
        station.run(duration_s)
    return score(feed, Queries(folder))


def score(feed, store):
    sent = sorted(feed.sent, key=lambda each: each.unix_s)
    times_s = [each.unix_s for each in sent]
    heard, false_frames = {}, []
    for frame in (each for each in store.every_frame() if each["crc"] != "bad"):
        start_s = parse_utc(frame["utc"]) - frame["time_s"] + frame["start_s"]
        near = sent[bisect.bisect(times_s, start_s - 0.2) : bisect.bisect(times_s, start_s + 0.2)]
        source = next((each for each in near if each.payload.hex() == frame["payload"]), None)
        if source is None or source in heard:
            false_frames.append(frame)
        else:
            heard[source] = frame
    due = list(filter(feed.was_due, sent))
    return Outcome(
        passes=len(store.past_passes(1000)),
        tunings=len(feed.tunings),
        sent=len(sent),
        heard=len(heard),
        due=len(due),
        due_heard=len(heard.keys() & due),
        named=sum(frame["satellite"] == each.satellite for each, frame in heard.items()),
        certain=sum(frame["certain"] for frame in heard.values()),
        wrong_names=[
            f for s, f in heard.items() if s.satellite not in f["satellite"].split(" or ")
        ],
        false_frames=false_frames,
        memory=feed.memory,
    )


def share(part, whole):
    return f"{part} of {whole} ({100 * part / whole:.1f} %)"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    began_s, began_cpu_s, duration_s = time.monotonic(), time.process_time(), ORBIT_S + 2700
    with tempfile.TemporaryDirectory() as folder:
        got = soak(Path(folder), SKY, duration_s, seed=parser.parse_args().seed)
    took = (
        f"{time.monotonic() - began_s:.0f} s, and {time.process_time() - began_cpu_s:.0f} s of CPU"
    )
    memory = got.memory
    leak_mb, idle_mb = memory.growths_mb()
    rows = {
        "Passes, and tunings": f"{got.passes}, {got.tunings}",
        f"Time for {duration_s} s of sky": took,
        f"Frames sent while tuned and {MARGIN_DB} dB over the limit, received": (
            share(got.due_heard, got.due)
        ),
        "All frames sent, received": share(got.heard, got.sent),
        "Named as one satellite, and as certain": f"{got.named}, {got.certain}",
        "Under a wrong name": len(got.wrong_names),
        "False or repeated": len(got.false_frames),
        "Peak memory, resident": f"{max(memory.resident_mb):.0f} MB",
        "Peak allocated, and its growth": f"{max(memory.allocated_mb):.0f} MB, {leak_mb:+.1f} MB",
        "Between tunings, and its growth": f"{max(memory.idle_mb):.0f} MB, {idle_mb:+.1f} MB",
    }
    print("| Measure | Result |\n|---|---|", *(f"| {k} | {v} |" for k, v in rows.items()), sep="\n")
    for frame in got.wrong_names + got.false_frames:
        print(frame, file=sys.stderr)
    is_short = got.passes < 20 or got.due_heard < LEAST_SHARE * got.due
    grows = max(leak_mb, idle_mb) > MAX_GROWTH_MB
    return bool(is_short or grows or got.wrong_names or got.false_frames)


if __name__ == "__main__":
    sys.exit(main())
