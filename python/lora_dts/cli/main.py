# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses the subcommand, runs it, and turns whatever happens into an exit status."""

import gc
import importlib
import logging
import os
import re
import signal
import sys
import warnings
from collections.abc import Sequence

from ..errors import InputError, RunError, cause_of
from ..terminal import ERASE_LINE, harmless
from .parser import Parser, nearest

# Name: (module, help). Only the module that runs is imported, which keeps start-up short.
COMMANDS = {
    "simulate": ("simulate", "run a whole pass in loopback and compare the estimators"),
    "rx": ("rx", "receive frames from a recording, a pipe or a radio"),
    "scan": ("scan", "find every LoRa frame in a band, whatever its settings"),
    "station": ("station", "run a ground station that follows passes by itself"),
    "tx": ("tx", "send frames to a file, a pipe or a radio"),
    "channel": ("channel", "put a recording through a satellite pass"),
    "pass": ("pass_", "list coming passes, or give the Doppler curve of one"),
    "plan": ("plan", "time on air, midamble interval and the usable part of a pass"),
    "sweep": ("sweep", "measure error rates over a grid of settings"),
    "capacity": ("capacity", "frames delivered against load, for a satellite's crowd of devices"),
    "reproduce": ("reproduce", "make the figures and tables of the paper"),
    "satellites": ("satellites", "list the satellites that --satellite knows"),
    "companion": ("companion", "open GNU Radio Companion with these blocks and examples"),
    "doctor": ("doctor", "check the installation and say how to mend it"),
}

log = logging.getLogger("gnuradio.lora_dts")


class _MessageFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        level = f"{record.levelname.lower()}: " if record.levelno > logging.INFO else ""
        erase_status_line = ERASE_LINE if sys.stderr.isatty() else ""
        return f"{erase_status_line}lora-dts: {level}{harmless(record.getMessage())}"


def main(argv: Sequence[str] | None = None) -> int:
    """Run `lora-dts` as the whole job of this process, and return its exit status."""
    _replace_closed_streams()
    arguments = _reserve_standard_output(sys.argv[1:] if argv is None else argv)
    _report_on_standard_error()
    try:
        try:
            return _run(arguments)
        finally:
            sys.stdout.flush()
    except BrokenPipeError:  # The reader has all that it wants, as with `| head`.
        _discard_standard_output()
        return 0
    except KeyboardInterrupt:
        log.info("interrupted")
        return 128 + signal.SIGINT
    except Exception as error:
        if os.environ.get("LORA_DTS_DEBUG"):
            raise
        _discard_standard_output()
        log.error("%s", _describe(error))
        bad_path = FileNotFoundError | FileExistsError | IsADirectoryError | NotADirectoryError
        return 2 if isinstance(error, ValueError | bad_path) else 1


def _run(arguments: list[str]) -> int:
    if arguments[:1] == ["help"]:
        arguments = [*arguments[1:2], "--help"]
    if arguments and arguments[0] in COMMANDS:
        return _run_command(arguments[0], arguments[1:])

    parser = Parser(
        prog="lora-dts",
        description="LoRa links to and from low-orbit satellites, on GNU Radio.",
        epilog="`lora-dts COMMAND --help` lists a command's options. "
        "Numbers also read as 125k, 868.1M and 2.4e6.",
    )
    parser.add_argument("--version", action="store_true", help="print the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command")
    for name, (_, summary) in COMMANDS.items():
        commands.add_parser(name, help=summary)
    if arguments and not arguments[0].startswith("-"):
        parser.error(f"unknown command {arguments[0]!r}{nearest(arguments[0], list(COMMANDS))}")
    if parser.parse(arguments).version:
        print("lora-dts", importlib.import_module("..", __package__).__version__)
        return 0
    parser.print_help(sys.stderr)
    return 2


def _run_command(name: str, arguments: list[str]) -> int:
    module_name, summary = COMMANDS[name]
    module = importlib.import_module(f".{module_name}", __package__)
    parser = Parser(prog=f"lora-dts {name}", description=summary)
    module.add_arguments(parser)
    gc.freeze()
    gc.enable()
    try:
        return int(module.run(parser.parse(arguments)))
    except InputError:
        raise
    except ValueError as error:
        raise InputError(parser.name_option(str(error))) from error


def _describe(error: Exception) -> str:
    if isinstance(error, ValueError | RunError | OSError):
        return cause_of(error)
    if isinstance(error, ImportError):
        return f"{error}; `lora-dts doctor` says what to install"
    if isinstance(error, MemoryError):
        return "out of memory"
    return f"{cause_of(error)} (set LORA_DTS_DEBUG=1 for a traceback)"


def _replace_closed_streams() -> None:
    """Python leaves None for a stream that the caller closed, as with `>&-`."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115


def _reserve_standard_output(arguments: Sequence[str]) -> list[str]:
    """Keep standard output for what is written to sys.stdout.

    GNU Radio's logger and radio drivers print to descriptor 1, where they would corrupt JSON or
    samples. So sys.stdout moves to a new descriptor and 1 becomes standard error. Returns the
    arguments with /dev/stdout renamed to follow.
    """
    original = sys.__stdout__
    if original is None or sys.stdout is not original or sys.__stderr__ is None:
        return list(arguments)
    original.flush()
    descriptor = os.dup(1)
    os.dup2(2, 1)
    sys.stdout = os.fdopen(descriptor, "w", encoding=original.encoding, errors="backslashreplace")
    return [re.sub(r"(^|=)/dev/stdout$", rf"\1/dev/fd/{descriptor}", word) for word in arguments]


def _discard_standard_output() -> None:
    """Stop Python from failing on the same closed pipe or full disk again as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _report_on_standard_error() -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_MessageFormatter())
    log.handlers = [handler]
    log.setLevel(logging.INFO)
    log.propagate = False
    warnings.showwarning = lambda message, *_, **__: log.warning("%s", message)
