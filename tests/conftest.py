# SPDX-License-Identifier: GPL-3.0-or-later
"""Fixtures for every test, and an environment that keeps tests off the user's files and network."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile(
    "repeatable",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")


def pytest_configure(config):
    """Runs before collection, since GNU Radio and Matplotlib read these on import."""
    home = Path(tempfile.mkdtemp(prefix="lora-dts-home-"))
    config.add_cleanup(lambda: shutil.rmtree(home, ignore_errors=True))
    no_drivers = home / "no-soapy-drivers"
    no_drivers.mkdir()
    for name in ("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"):
        os.environ.pop(name, None)
    os.environ.update(
        HOME=str(home),
        # Otherwise SoapySDR loads every installed driver, and some search the network.
        SOAPY_SDR_ROOT=str(no_drivers),
        SOAPY_SDR_PLUGIN_PATH=str(no_drivers),
        MPLBACKEND="Agg",
        QT_QPA_PLATFORM="offscreen",
        OPENBLAS_NUM_THREADS="1",
    )


@pytest.fixture(scope="session")
def checkout():
    """The top folder of the source tree."""
    return ROOT


@pytest.fixture(scope="session")
def shared_data():
    """Other people's recordings and vectors, which are kept beside the checkout."""
    path = ROOT.parent / "shared" / "data"
    if not path.is_dir():
        pytest.skip(f"needs the third-party recordings and vectors in {path}")
    return path


@pytest.fixture(scope="session")
def lora_dts_command():
    """The start of a command line that runs lora-dts, for tests that need their own Popen."""
    return [sys.executable, str(ROOT / "apps" / "lora-dts")]


@pytest.fixture(scope="session")
def lora_dts_cli(lora_dts_command):
    """Runs lora-dts. Output is text unless text=False; other keywords go to subprocess.run."""

    def run(*args, input=None, check=True, text=True, timeout=240, **options):
        if text and isinstance(input, str):
            input = input.encode()
        result = subprocess.run(
            [*lora_dts_command, *map(str, args)],
            input=input or b"",
            capture_output=True,
            timeout=timeout,
            **options,
        )
        errors = result.stderr.decode(errors="replace")
        if text:
            result.stdout, result.stderr = result.stdout.decode(), errors
        assert "Traceback (most recent call last)" not in errors, errors
        assert not check or result.returncode == 0, f"exit status {result.returncode}\n{errors}"
        return result

    return run


@pytest.fixture
def local_cluster(tmp_path):
    """Makes a Dask cluster whose every port is on loopback."""
    distributed = pytest.importorskip("distributed")

    def start(workers, threads):
        return distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=threads,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
            local_directory=str(tmp_path),
        )

    return start
