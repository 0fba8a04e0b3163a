# SPDX-License-Identifier: GPL-3.0-or-later
"""The real Gpredict, clicked through on a virtual screen, corrects Doppler for `rx --gpredict`.

The shift is far beyond the receiver's search, so a frame arrives only while Gpredict is right.
"""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from gnuradio.lora_dts import core
from gnuradio.lora_dts.orbits import Orbit, Station, read_elements

FREQ_HZ, RATE, SEARCH_HZ = 2_400_000_000, 250e3, 2000
BW_HZ = 15625  # The receiver can find a strong frame up to a bandwidth past its search.
STATION = Station(52.83, 6.38, 10)
PERIOD_S, FRAMES_BEFORE, FRAMES_TO_SETTLE, FRAMES_AFTER = 0.5, 4, 10, 30
# Where Debian 12's Gpredict 2.3 has its buttons, in pixels from the corner of their window.
MODULE_MENU, RADIO_CONTROL = (680, 45), (755, 215)
TUNE, TRACK, ENGAGE = (180, 293), (207, 254), (696, 254)


def write_tle(path):
    """A made-up orbit of today, placed so that its Doppler is great for the next minutes."""
    now = time.gmtime()
    epoch = f"{now.tm_year % 100}{now.tm_yday + (now.tm_hour * 60 + now.tm_min) / 1440:012.8f}"
    for anomaly_deg in range(0, 360, 10):
        lines = (
            f"1 46494U 26001A   {epoch}  .00000000  00000-0  25000-3 0  999",
            f"2 46494  97.6000 120.5000 0012345  88.2500 {anomaly_deg:8.4f} 15.05000000 1234",
        )
        sums = (sum(int(c) if c.isdigit() else c == "-" for c in line) % 10 for line in lines)
        lines = [f"{line}{checksum}" for line, checksum in zip(lines, sums, strict=True)]
        path.write_text("\n".join(lines))
        orbit = Orbit(read_elements(path), STATION)
        if (np.abs(orbit.doppler_hz(time.time() + np.arange(120), FREQ_HZ)) > 30e3).all():
            return lines, orbit
    raise AssertionError("no place on the orbit has enough Doppler")


def configure(folder, tle, port):
    """A user's settings, with every download off."""
    never = "AUTO_UPDATE_FREQ=0\nAUTO_UPDATE_ACTION=0\nPROXY=127.0.0.1:9\n"
    files = {
        "gpredict.cfg": "[GLOBAL]\nOPEN_MODULES=pass\nDEFAULT_QTH=here.qth\n"
        f"[TLE]\n{never}[TRSP]\n{never}",
        "here.qth": f"[QTH]\nLAT={STATION.lat_deg}\nLON={STATION.lon_deg}\nALT=10\n",
        "modules/pass.mod": "[GLOBAL]\nSATELLITES=46494;\nGRID=0;0;1;0;1\n",
        "satdata/46494.sat": f"[Satellite]\nNAME=A\nNICKNAME=A\nTLE1={tle[0]}\nTLE2={tle[1]}\n",
        "trsp/46494.trsp": f"[LoRa]\nDOWN_LOW={FREQ_HZ}\n",
        "hwconf/lora.rig": f"[Radio]\nHost=127.0.0.1\nPort={port}\nType=0\nPTT=0\nLO=0\nLO_UP=0\n",
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


class Screen:
    def __init__(self, running, home):
        server = start(running, ["Xvfb", "-displayfd", "1", "-nolisten", "tcp"], stdout=-1)
        display = ":" + server.stdout.readline().decode().strip()
        self.environment = {"PATH": os.environ["PATH"], "HOME": str(home), "DISPLAY": display}
        self.environment |= {"NO_AT_BRIDGE": "1", "LC_ALL": "C"}

    def do(self, *words):
        command = ["xdotool", *map(str, words)]
        return subprocess.check_output(command, env=self.environment, text=True, timeout=60)

    def click(self, title, place):
        window = self.do("search", "--sync", "--onlyvisible", "--name", title).split()[0]
        self.do("sleep", 1, "mousemove", "--window", window, *place, "click", 1, "sleep", 1)


def start(running, command, **options):
    process = running.enter_context(subprocess.Popen(command, **options))
    running.callback(process.kill)
    return process


def play(orbit, numbers, pipe):
    """Sends a frame each period, in real time, with the Doppler of that moment."""
    noise = core.Noise(numbers[0])
    for number in numbers:
        now_s = time.time()
        shift_hz = float(orbit.doppler_hz(now_s, FREQ_HZ))
        frame = core.transmit(bytes([number] * 8), core.FrameFormat(bw_hz=BW_HZ), RATE, shift_hz)
        samples = noise.samples(round(PERIOD_S * RATE), 0.5)
        samples[5000:][: len(frame)] += frame
        pipe.write(samples.tobytes())
        pipe.flush()
        time.sleep(max(0, now_s + PERIOD_S - time.time()))


def main(running, home):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    tle, orbit = write_tle(home / "pass.tle")
    configure(home / ".config" / "Gpredict", tle, port)
    options = f"--format cf32 --rate {RATE} --freq {FREQ_HZ} --sf 7 --max-offset {SEARCH_HZ} --json"
    command = ["lora-dts", "rx", "-", *options.split(), "--gpredict", str(port)]
    command += ["--bw", str(BW_HZ)]
    receiver = start(running, command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    play(orbit, range(FRAMES_BEFORE), receiver.stdin)

    screen = Screen(running, home)
    start(running, ["gpredict"], env=screen.environment, stderr=subprocess.DEVNULL)
    screen.click("^Gpredict", MODULE_MENU)
    screen.click("^Gpredict", RADIO_CONTROL)
    for button in (TUNE, TRACK, ENGAGE):
        screen.click("Radio Control", button)
    settled = FRAMES_BEFORE + FRAMES_TO_SETTLE
    play(orbit, range(FRAMES_BEFORE, settled + FRAMES_AFTER), receiver.stdin)
    frames = [json.loads(line) for line in receiver.communicate()[0].splitlines()]
    numbers = [int(frame["payload"][:2], 16) for frame in frames if frame["crc"] == "ok"]
    before, after = sum(n < FRAMES_BEFORE for n in numbers), sum(n >= settled for n in numbers)
    shift_hz = float(orbit.doppler_hz(time.time(), FREQ_HZ))
    print(f"With a shift of {shift_hz / 1e3:.1f} kHz and a search of {SEARCH_HZ / 1e3:g} kHz:")
    print(f"  {before} of {FRAMES_BEFORE} frames arrived before Gpredict was engaged")
    print(f"  {after} of {FRAMES_AFTER} frames arrived under its control")
    return (before, after) == (0, FRAMES_AFTER)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, ExitStack() as processes:
        sys.exit(not main(processes, Path(folder)))
