# SPDX-License-Identifier: GPL-3.0-or-later
"""The page's routes on a full store, under a station that is receiving. See tools/page-speed."""

import argparse
import json
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
from gnuradio.lora_dts import core, telemetry
from gnuradio.lora_dts.satellites import find_satellite
from gnuradio.lora_dts.station.storage.store import FrameRow, PassRow, Store
from gnuradio.lora_dts.units import format_utc, parse_utc

LIMIT_S = 0.2  # for any one answer
MOST_ADDED_DELAY_S = 0.5  # from a frame's end until it is shown, that a busy page may cause
WARM_UP_S = 10  # The station is making its receivers, and its first frames are late.
FRAMES_A_PASS = 200
PASS_S, PASS_EVERY_S = 600, 3000
# The first is heard in the oldest pass alone, so that a scan for it would read the whole store.
RARE, *USUAL = ("FEES", "Norbi", "RS52SB", "Norbi", "SATLLA-2B", "Tianqi", "HYPE")
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def typical_frame(name):
    """As the station stores it: the receiver's own keys, and the satellite's telemetry."""
    satellite = find_satellite(name)
    payload = telemetry.sample_payload(satellite, 0, np.random.default_rng(0))
    sent = core.transmit(payload, core.FrameFormat(), 250e3, delay_s=0.01)
    (frame,) = core.Receiver(250e3).finish(sent)
    frame |= {"satellite": name, "certain": True, "simulated": True, "norad": satellite.norad}
    return frame | {"elevation_deg": 30.0, "telemetry": telemetry.decode(satellite, payload) or {}}


def fill(folder, passes):
    frames = {name: typical_frame(name) for name in {RARE, *USUAL}}
    with closing(Store(folder)) as store:
        for index in range(passes):
            name = USUAL[index % len(USUAL)] if index else RARE
            rise_s = round(time.time()) - (passes - index + 1) * PASS_EVERY_S
            track = [[rise_s + s, s / 4, 30.0, 9000.0 - 30 * s] for s in range(0, PASS_S + 1, 10)]
            times_s = rise_s, rise_s + PASS_S / 2, rise_s + PASS_S
            pass_id = store.add_pass(PassRow(name, None, 437e6, *times_s, 30, True, track))
            store.add_frames(
                FrameRow(unix_s, pass_id, frames[name] | {"utc": format_utc(unix_s, 6)})
                for unix_s in np.linspace(rise_s, rise_s + PASS_S, FRAMES_A_PASS).tolist()
            )


def routes(passes):
    middle = passes // 2 + 1
    return [
        "",
        "metrics",
        "api/status",
        "api/spectrum",
        "api/frames",
        "api/frames?limit=500",
        f"api/frames?before={middle * FRAMES_A_PASS}",
        f"api/frames?satellite={RARE}",
        "api/frames?satellite=nobody",
        f"api/frames?pass={middle}",
        "api/passes",
        f"api/passes?limit=100&before={middle}",
        f"api/passes/{middle}",
        "api/telemetry?satellite=Norbi",
        "api/telemetry?satellite=HYPE",  # It has no layout.
    ]


@contextmanager
def demo(folder):
    """Gives the address of its page."""
    launcher = Path(__file__).parents[2] / "apps/lora-dts"
    words = ["station", "--demo", "--data", folder, "--web", "127.0.0.1:0"]
    with subprocess.Popen(
        [sys.executable, launcher, *words],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as station:
        try:
            yield next(
                found[0] for line in station.stderr if (found := re.search(r"http://\S+", line))
            )
        finally:
            station.terminate()
            station.communicate()


def fetch(url):
    with OPENER.open(url, timeout=60) as reply:
        return reply.read()


def delays_s(url, duration_s):
    """For each frame that comes meanwhile, from its end until the page has it."""

    def newest():
        return json.loads(fetch(f"{url}api/frames?limit=5"))["frames"]

    known, found, until_s = newest()[0]["id"], [], time.monotonic() + duration_s
    while time.monotonic() < until_s:
        for frame in (fresh := [each for each in newest() if each["id"] > known]):
            end_s = (
                parse_utc(frame["utc"]) + frame["start_s"] + frame["duration_s"] - frame["time_s"]
            )
            found.append(time.time() - end_s)
        known = max([known, *(frame["id"] for frame in fresh)])
        time.sleep(0.05)
    return found


def measure(url, names, duration_s):
    """The delays with the page idle and with it asked without a pause, and each route's times."""
    times_s, done = {name: [] for name in names}, threading.Event()

    def ask():
        while not done.is_set():
            for name in names:
                start_s = time.perf_counter()
                fetch(url + name)
                times_s[name].append(time.perf_counter() - start_s)

    delays_s(url, WARM_UP_S)
    idle = delays_s(url, duration_s)
    asker = threading.Thread(target=ask)
    asker.start()
    try:
        busy = delays_s(url, duration_s)
    finally:
        done.set()
        asker.join()
    return idle, busy, times_s


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=1_000_000, help="in the store")
    parser.add_argument("--seconds", type=float, default=30, help="with the page idle, then busy")
    parser.add_argument("--data", help="a folder in which to keep the store for the next run")
    args = parser.parse_args()
    passes = max(2, args.frames // FRAMES_A_PASS)
    with tempfile.TemporaryDirectory(prefix="lora-dts-page-") as temporary:
        folder = Path(args.data or temporary)
        folder.mkdir(exist_ok=True)
        if not Store(folder).path.exists():
            fill(folder, passes)
        with demo(folder) as url:
            idle, busy, times_s = measure(url, routes(passes), args.seconds)
            status = json.loads(fetch(f"{url}api/status"))

    stored = sum(each["frames"] for each in status["satellites"])
    print(f"{stored} frames in {status['store_bytes'] / 1e9:.2f} GB\n")
    print("| Route | Requests | Median (ms) | Slowest (ms) |\n|---|---|---|---|")
    for name, each in times_s.items():
        median_ms, most_ms = 1e3 * statistics.median(each), 1e3 * max(each)
        print(f"| `/{name}` | {len(each)} | {median_ms:.0f} | {most_ms:.0f} |")
    print("\nFrom a frame's end until the page has it:")
    for name, each in (("idle", idle), ("busy", busy)):
        delays = f"median {statistics.median(each):.2f} s, at most {max(each):.2f} s"
        print(f"  page {name}: {len(each)} frames, {delays}")
    print(f"Overflows: {status['radio']['overflows']}")
    slow = max(map(max, times_s.values())) >= LIMIT_S
    waited = max(busy) > max(idle) + MOST_ADDED_DELAY_S or status["radio"]["overflows"]
    if slow or waited:
        sys.exit("a route is too slow" if slow else "reception waited for the page")


if __name__ == "__main__":
    main()
