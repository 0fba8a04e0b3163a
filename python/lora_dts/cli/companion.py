# SPDX-License-Identifier: GPL-3.0-or-later
"""`lora-dts companion`: GNU Radio Companion, set up to find this copy of the blocks."""

import argparse
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from ..errors import InputError, RunError
from ..textfile import printable
from . import installation

_SAID_WORDS = 60  # The end of what grcc says has the cause; its start is a banner.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    examples = ", ".join(installation.examples())
    parser.add_argument(
        "flowgraphs",
        nargs="*",
        metavar="FLOWGRAPH",
        help=f"a .grc file, or the name of an example: {examples}",
    )
    parser.add_argument(
        "--run",
        nargs=argparse.REMAINDER,
        help="FLOWGRAPH [its options]: compile it and run it here, and do not open Companion",
    )


def run(args: argparse.Namespace) -> int:
    if args.run is not None:
        if args.flowgraphs or not args.run:
            raise InputError("--run comes first, then one flowgraph, then that flowgraph's options")
        return _compile_and_run(_find(args.run[0]), args.run[1:])
    paths = [str(_flowgraph(name)) for name in args.flowgraphs]
    os.execve(sys.executable, [*_command("gnuradio-companion"), *paths], _environment())


def _command(name: str) -> list[str]:
    """Companion runs flowgraphs with its own interpreter, so it must be started with ours."""
    program = shutil.which(name)
    if program is None:
        raise RunError(f"{name} is not on PATH")
    return [sys.executable, program]


def _compile_and_run(flowgraph: Path, options: list[str]) -> int:
    """grcc's own -r takes no options, and ends with 0 whatever becomes of the flowgraph."""
    with tempfile.TemporaryDirectory(prefix="lora-dts-") as folder:
        compiled = subprocess.run(
            [*_command("grcc"), "-o", folder, str(flowgraph.resolve())],
            env=_environment(),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
        # Beside the script lie the modules of any embedded Python blocks, which are not executable.
        scripts = [path for path in Path(folder).glob("*.py") if os.stat(path).st_mode & 0o100]
        if compiled.returncode or len(scripts) != 1:
            said = " ".join(printable(line) for line in compiled.stdout.split()[-_SAID_WORDS:])
            raise InputError(f"grcc makes no script of {flowgraph}; Companion shows why. {said}")
        command = [sys.executable, str(scripts[0]), *options]
        with subprocess.Popen(command, env=_environment(), stdout=sys.stdout) as script:
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                signal.signal(number, lambda caught, _: script.send_signal(caught))
            status = script.wait()
    return status if status >= 0 else 128 - status


def _environment() -> dict[str, str]:
    environment = dict(os.environ)
    for name, folder in (
        ("PYTHONPATH", installation.import_folder()),
        ("GRC_BLOCKS_PATH", installation.blocks_folder()),
    ):
        # Python's own folders keep their place, behind the standard library and the environment.
        if folder and not installation.is_site_folder(folder):
            environment[name] = os.pathsep.join(filter(None, [str(folder), os.environ.get(name)]))
    return environment


def _find(name: str) -> Path:
    if Path(name).is_file():
        return Path(name)
    examples = installation.examples()
    example = examples.get(name.removesuffix(".grc"))
    if example is None:
        raise InputError(f"{name} is neither a file nor an example ({', '.join(examples)})")
    return example


def _flowgraph(name: str) -> Path:
    """A file's path. An example is copied here, as Companion writes beside the file it runs."""
    if Path(name).is_file():
        return Path(name)
    example = _find(name)
    copy = Path(example.name)
    if not copy.exists():
        shutil.copyfile(example, copy)
        print(f"lora-dts: copied the example to {copy.resolve()}", file=sys.stderr)
    return copy
