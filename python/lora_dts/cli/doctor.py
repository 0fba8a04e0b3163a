# SPDX-License-Identifier: GPL-3.0-or-later
"""`lora-dts doctor`: reports versions, paths and drivers, and says how to mend what is wrong.

It loads no driver but the RTL-SDR's, since some search the network.
"""

import argparse
import dataclasses
import importlib
import json
import os
import platform
import shlex
import shutil
import sys
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import Literal

from ..radios import drivers, troubles
from ..radios.profiles import PROFILES
from ..textfile import printable
from . import installation

# Module, its name for pip, its Debian package, and what needs it.
LIBRARIES = (
    ("numpy", "numpy", "python3-numpy", "everything"),
    ("scipy", "scipy", "python3-scipy", "sweeps and planning"),
    ("matplotlib", "matplotlib", "python3-matplotlib", "plots"),
    ("yaml", "PyYAML", "python3-yaml", "satellite and sweep files"),
    ("sgp4", "sgp4", "python3-sgp4", "orbits"),
    ("skyfield", "skyfield", "python3-skyfield", "orbits"),
    ("defusedxml", "defusedxml", "python3-defusedxml", "XML files"),
    ("tqdm", "tqdm", "python3-tqdm", "progress bars"),
    ("zmq", "pyzmq", "python3-zmq", "ZeroMQ output"),
    ("flask", "Flask", "python3-flask", "the station's page"),
    ("waitress", "waitress", "python3-waitress", "the station's page"),
    ("prometheus_client", "prometheus-client", "python3-prometheus-client", "the station's page"),
    ("zstandard", "zstandard", "python3-zstandard", ".zst and .ziq recordings"),
)


@dataclasses.dataclass(frozen=True)
class Finding:
    """`problem` breaks something that should work. `note` is an optional part that is absent."""

    status: Literal["ok", "note", "problem"]
    subject: str
    detail: str
    remedy: str | None = None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="one JSON object for each finding")


def run(args: argparse.Namespace) -> int:
    findings = [*_module(), *_libraries(), *_charts(), *_drivers(), *_radios(), *_companion()]
    for finding in findings:
        if args.json:
            print(json.dumps(dataclasses.asdict(finding)))
            continue
        print(f"{finding.status:<8}{finding.subject:<13} {finding.detail}")
        if finding.remedy:
            print(f"{'':<22}-> {finding.remedy}")
    problems = sum(finding.status == "problem" for finding in findings)
    print(f"Problems found: {problems}" if problems else "No problems found.", file=sys.stderr)
    return 1 if problems else 0


def _module() -> Iterator[Finding]:
    import gnuradio
    from gnuradio import gr

    from .. import __version__, encoder

    yield Finding("ok", "gr-lora_dts", f"{__version__} in {installation.PACKAGE}")
    yield Finding("ok", "GNU Radio", f"{gr.version()} in {gr.prefix()}")
    yield Finding("ok", "Python", f"{platform.python_version()} at {sys.executable}")
    try:
        encoder()
        yield Finding("ok", "Blocks", "load and construct")
    except Exception as error:
        yield Finding("problem", "Blocks", str(error), "build and install gr-lora_dts again")

    copies = {(Path(folder) / "lora_dts").resolve() for folder in gnuradio.__path__}
    for other in sorted(copies - {installation.PACKAGE.resolve()}):
        if other.is_dir():
            remedy = "remove it, unless you want both: a flowgraph may load that one"
            yield Finding("note", "Other copy", str(other), remedy)

    folder = installation.import_folder()
    on_path = [Path(entry) for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep)]
    if not installation.is_site_folder(folder) and folder not in on_path:
        remedy = f"export PYTHONPATH={shlex.quote(str(folder))}"
        yield Finding("problem", "Import", "your own scripts cannot import this copy", remedy)


def _libraries() -> Iterator[Finding]:
    for module, name, debian_package, purpose in LIBRARIES:
        try:
            yield Finding("ok", name, _import(module, name))
        except Exception as error:  # A library built for another NumPy may raise anything.
            detail = f"{error}; needed for {purpose}"
            yield Finding("problem", name, detail, _install_command(name, debian_package))
    try:
        yield Finding("ok", "Dask", _import("distributed", "distributed"))
    except Exception as error:
        detail = f"{error}; needed only for sweep --scheduler"
        yield Finding(
            "note", "Dask", detail, _install_command("distributed", "python3-distributed")
        )


def _charts() -> Iterator[Finding]:
    try:
        from ..web.chart_library import PACKAGE, find_chart_library
    except Exception:  # `_libraries` has said which one fails.
        return
    if path := find_chart_library():
        yield Finding("ok", "Chart.js", str(path))
    else:
        detail = "not found; needed only for the charts of the station's page"
        yield Finding("note", "Chart.js", detail, f"sudo apt-get install {PACKAGE}")


def _import(module: str, name: str) -> str:
    loaded = importlib.import_module(module)
    try:
        version = metadata.version(name)
    except metadata.PackageNotFoundError:
        version = getattr(loaded, "__version__", "unknown version")
    return f"{version} in {Path(loaded.__file__ or '').parent}"


def _install_command(name: str, debian_package: str) -> str:
    in_environment = sys.prefix != sys.base_prefix
    if not in_environment and shutil.which("apt-get"):
        return f"sudo apt-get install {debian_package}"
    where = "" if in_environment else " --user"
    # Left free, pip may bring a NumPy that GNU Radio cannot load.
    numpy = importlib.import_module("numpy").__version__
    return f"{shlex.quote(sys.executable)} -m pip install{where} {name} numpy=={numpy}"


def _drivers() -> Iterator[Finding]:
    try:
        importlib.import_module("gnuradio.soapy")
        soapy = importlib.import_module("SoapySDR")
    except ImportError as error:
        remedy = "install SoapySDR's Python bindings (on Debian, python3-soapysdr)"
        yield Finding("note", "SoapySDR", str(error), remedy)
    else:
        names = sorted(drivers.module_files())
        version = soapy.getLibVersion()
        if names:
            yield Finding("ok", "SoapySDR", f"{version} with the drivers {', '.join(names)}")
        else:
            remedy = "install your radio's (on Debian, soapysdr-module-rtlsdr, -airspy or -hackrf)"
            yield Finding("note", "SoapySDR", f"{version} with no drivers", remedy)
    try:
        yield Finding("ok", "UHD", importlib.import_module("gnuradio.uhd").get_version_string())
    except ImportError as error:
        yield Finding("note", "UHD", str(error), "for a USRP, install GNU Radio's gr-uhd")


def _radios() -> Iterator[Finding]:
    try:
        modules = {name.lower(): path for name, path in drivers.module_files().items()}
    except ImportError:
        return
    dongles = list(_dongles(modules["rtlsdr"])) if "rtlsdr" in modules else []
    yield from dongles
    for radio in troubles.plugged_radios():
        profile = PROFILES[radio.driver]
        installed = {radio.driver, (profile.package or "").rpartition("-")[2]} & {*modules, "uhd"}
        if not installed:
            detail = f"{profile.title} is plugged in, and has no driver"
            yield Finding("note", "Radio", detail, drivers.how_to_install(radio.driver))
        elif radio.driver != "rtlsdr" or not dongles:
            yield _radio(f"{profile.title}: --device {radio.driver}", troubles.usb_trouble(radio))


def _dongles(module: str) -> Iterator[Finding]:
    try:
        library = troubles.RtlLibrary(module)
    except OSError as error:
        yield Finding("note", "RTL-SDR", str(error), drivers.how_to_install("rtlsdr"))
        return
    for dongle in library.dongles():
        name = printable(f"{dongle.maker} {dongle.product}: --device rtlsdr,serial={dongle.serial}")
        yield _radio(name, library.trouble_of(dongle))


def _radio(name: str, trouble: troubles.Trouble | None) -> Finding:
    return Finding("problem", "Radio", *trouble) if trouble else Finding("ok", "Radio", name)


def _companion() -> Iterator[Finding]:
    try:
        searched = _companion_block_paths()
    except ImportError as error:
        yield Finding("note", "Companion", str(error), "install GNU Radio Companion to use it")
        return
    ours = installation.blocks_folder()
    if ours is None:
        detail = "this copy has no block descriptions"
        yield Finding("problem", "Companion", detail, "install gr-lora_dts again")
        return

    # Of two descriptions of a block, Companion keeps the later.
    files = [file for path in searched for file in path.rglob(installation.BLOCK_FILES)]
    used = {file.name: file.resolve().parent for file in files}
    others = sorted(set(used.values()) - {ours.resolve()})
    if others:
        detail = f"takes the blocks from another copy, in {others[0]}"
        yield Finding("problem", "Companion", detail, "uninstall that copy")
    elif used:
        yield Finding("ok", "Companion", f"finds {len(used)} blocks in {ours}")
    else:
        export = f"export GRC_BLOCKS_PATH={shlex.quote(str(ours))}"
        remedy = f"start it with `lora-dts companion`, or {export}"
        yield Finding("problem", "Companion", f"does not look in {ours}", remedy)
    if sys.prefix != sys.base_prefix:
        detail = "runs flowgraphs with the system's Python, outside this environment"
        yield Finding("note", "Companion", detail, "start it with `lora-dts companion`")


def _companion_block_paths() -> list[Path]:
    """Asks Companion's own code, since the rules differ between releases."""
    from gnuradio import gr
    from gnuradio.grc.core.Config import Config

    return [Path(path) for path in Config(version=gr.version(), prefs=gr.prefs()).block_paths]
