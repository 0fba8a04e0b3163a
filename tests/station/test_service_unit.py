# SPDX-License-Identifier: GPL-3.0-or-later
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from gnuradio.lora_dts.cli import rx
from gnuradio.lora_dts.cli.main import Parser


@pytest.fixture
def unit(checkout):
    return (checkout / "apps" / "lora-dts-station.service").read_text()


def test_the_suggested_options_parse(unit):
    parser = Parser()
    rx.add_arguments(parser)
    assert parser.parse_args(re.search(r"OPTIONS=(.*)", unit)[1].split()).device == "driver=rtlsdr"


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")
@pytest.mark.parametrize("name", ["lora-dts-station", "lora-dts-ground-station"])
def test_systemd_accepts_the_unit(checkout, name):
    unit = (checkout / "apps" / f"{name}.service").read_text()
    command = f"ExecStart={checkout / 'apps' / 'lora-dts'}"
    Path("station.service").write_text(unit.replace("ExecStart=lora-dts", command))
    result = subprocess.run(["systemd-analyze", "verify", "./station.service"], capture_output=True)
    assert result.returncode == 0, result.stderr
    assert b"station.service" not in result.stderr
