# SPDX-License-Identifier: GPL-3.0-or-later
import json
import shlex
import subprocess

import numpy as np
import pytest
from gnuradio.lora_dts import core
from gnuradio.lora_dts.cli import rx as rx_command
from gnuradio.lora_dts.cli.parser import Parser
from gnuradio.lora_dts.orbits import Orbit, Station, read_elements
from gnuradio.lora_dts.units import parse_utc
from replay_soak import build_replay_driver


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def replay_environment(tmp_path_factory):
    """SoapySDR finds the driver of replay_radio.cc, and no other."""
    return build_replay_driver(tmp_path_factory.mktemp("soapy"))


@pytest.fixture
def cli(lora_dts_cli, replay_environment):
    """Runs one line of lora-dts options."""
    return lambda line, **keywords: lora_dts_cli(
        *shlex.split(line), env=replay_environment, **keywords
    )


@pytest.fixture
def rx(cli):
    """The frames that `lora-dts rx` prints."""

    def run(line, **keywords):
        return [
            json.loads(text) for text in cli(f"rx {line} --json", **keywords).stdout.splitlines()
        ]

    return run


@pytest.fixture
def start_cli(lora_dts_command, replay_environment):
    """Starts lora-dts with pipes on all three streams."""
    started = []

    def start(line):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = [*lora_dts_command, *shlex.split(line)]
        started.append(subprocess.Popen(command, env=replay_environment, **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def air():
    """Writes air.cf32 at 1 MS/s: weak noise, and a frame for each (start_s, hex, keywords)."""

    def write(duration_s, *frames):
        samples = core.Noise(5).samples(round(duration_s * 1e6), 0.01)
        for start_s, payload, keywords in frames:
            settings = dict(keywords)
            offset_hz = settings.pop("offset_hz", 0)
            burst = core.transmit(
                bytes.fromhex(payload), core.FrameFormat(**settings), 1e6, offset_hz, 0.1
            )
            samples[round(start_s * 1e6) :][: len(burst)] += burst
        samples.astype(np.complex64).tofile("air.cf32")
        return samples

    return write


@pytest.fixture(scope="session")
def elements(checkout):
    """Made-up elements for NORBI, and for DEMO-2 (100123) in another plane."""
    return checkout / "tests" / "orbits" / "samples" / "two.tle"


@pytest.fixture(scope="session")
def norbi_pass(elements):
    orbit = Orbit(read_elements(elements, 46494), Station.parse("52,5,0"))
    return orbit, orbit.passes(parse_utc("2026-03-01T12:00:00Z"), 86400, 20)[0]


@pytest.fixture
def rx_here(capfd, caplog):
    """As `rx`, in this process, which is quicker. Gives the frames and what was logged."""

    def run(line):
        parser = Parser()
        rx_command.add_arguments(parser)
        caplog.clear()
        with caplog.at_level("INFO"):
            assert rx_command.run(parser.parse([*shlex.split(line), "--json"])) == 0
        printed = capfd.readouterr().out.splitlines()
        return [json.loads(text) for text in printed if text.startswith("{")], caplog.text

    return run
