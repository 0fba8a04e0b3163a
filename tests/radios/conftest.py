# SPDX-License-Identifier: GPL-3.0-or-later
"""The system's own SoapySDR drivers and rtl_tcp, on the stand-in USB libraries of stand_ins/.

Each run sees one driver, and that driver's library is replaced, so nothing looks at USB.
"""

import functools
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio.lora_dts import core
from gnuradio.lora_dts.units import parse_utc

STAND_INS = Path(__file__).parent / "stand_ins"
# The air has a frame each period, whose first byte is its number.
AIR_FRAMES, AIR_FIRST_S, AIR_PERIOD_S, AIR_CENTER_HZ = 16, 0.01, 0.25, 437e6


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def stand_in(tmp_path_factory):
    """Gives the environment for a driver. Further keywords are those of stand_ins/bench.h."""
    plain = {key: value for key, value in os.environ.items() if not key.startswith("SOAPY_SDR")}
    listing = [sys.executable, "-c", "import SoapySDR; print(*SoapySDR.listModules(), sep='\\n')"]
    modules = subprocess.check_output(listing, env=plain, text=True).splitlines()

    air = tmp_path_factory.mktemp("air") / "air.cf32"
    samples = np.zeros((AIR_FRAMES, round(AIR_PERIOD_S * 1e6)), np.complex64)
    for number, period in enumerate(samples):
        frame = core.transmit(bytes([number, 0xDE, 0xC0]), core.FrameFormat(), 1e6, 0, 0.05)
        period[round(AIR_FIRST_S * 1e6) :][: len(frame)] = frame
    samples.tofile(air)

    @functools.cache
    def build(driver):
        found = [path for path in modules if f"lib{driver}support" in Path(path).name.lower()]
        if not found:
            pytest.skip(f"needs SoapySDR's {driver} driver")
        folder = tmp_path_factory.mktemp(driver)
        (folder / "drivers").mkdir()
        (folder / "drivers" / Path(found[0]).name).symlink_to(found[0])
        needed = re.search(rf"lib{driver}\.so\.\d+".encode(), Path(found[0]).read_bytes())
        flags = ["-std=c++17", "-O2", "-fcx-limited-range", "-Wall", "-Wextra", "-Werror"]
        library = ["-shared", "-fPIC", "-pthread", "-o", folder / needed[0].decode()]
        subprocess.run(["g++", *flags, STAND_INS / f"{driver}.cc", *library], check=True)
        return {"SOAPY_SDR_PLUGIN_PATH": str(folder / "drivers"), "LD_LIBRARY_PATH": str(folder)}

    def environment(driver, **scene):
        scene = {"air": air, "center": AIR_CENTER_HZ, "log": "log", "sent": "sent"} | scene
        return (
            os.environ | build(driver) | {f"STAND_IN_{k.upper()}": str(v) for k, v in scene.items()}
        )

    return environment


@pytest.fixture
def on_radio(lora_dts_cli, stand_in):
    """Runs a line of lora-dts with one real driver."""

    def run(driver, line, check=True, **scene):
        return lora_dts_cli(*shlex.split(line), env=stand_in(driver, **scene), check=check)

    return run


@pytest.fixture
def told():
    """The last value of each thing that the library was told."""
    return lambda: {
        word: float(value) for word, value in map(str.split, Path("log").read_text().splitlines())
    }


@pytest.fixture
def utc_error_s():
    """Of a frame from the air, in a stream that began at a Unix time."""

    def error_s(frame, first_sample_s):
        start_s = parse_utc(frame["utc"]) - frame["time_s"] + frame["start_s"] - first_sample_s
        return start_s - AIR_FIRST_S - AIR_PERIOD_S * int(frame["payload"][:2], 16)

    return error_s
