# SPDX-License-Identifier: GPL-3.0-or-later
"""The user's command before and after each pass."""

from __future__ import annotations

import os
import signal
import subprocess
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from ...errors import cause_of
from ..faults import Faults, Worker

TIME_LIMIT_S = 120.0

_MAX_WAITING = 64
_STANDARD_ERROR = 2


class Commands:
    """They run one at a time, with no shell. What describes the pass is in their environment."""

    def __init__(self, folder: Path, faults: Faults) -> None:
        self._folder, self._faults = folder, faults
        self._worker = Worker("command", faults, _MAX_WAITING)

    def run(self, key: str, command: Sequence[str], facts: Mapping[str, object]) -> None:
        if command:
            variables = {
                f"LORA_DTS_{name.upper()}": "" if value is None else str(value)
                for name, value in facts.items()
            }
            self._worker.submit(partial(self._run, key, command, variables))

    def close(self) -> None:
        self._worker.close()

    def _run(self, key: str, command: Sequence[str], variables: dict[str, str]) -> None:
        try:
            with subprocess.Popen(
                command,
                cwd=self._folder,
                env=os.environ | variables,
                stdin=subprocess.DEVNULL,
                stdout=_STANDARD_ERROR,
                start_new_session=True,
            ) as process:
                try:
                    status = process.wait(TIME_LIMIT_S)
                    problem = f"ended with status {status}" if status else ""
                except subprocess.TimeoutExpired:
                    os.killpg(process.pid, signal.SIGKILL)
                    problem = f"was ended after {TIME_LIMIT_S:g} s"
        except OSError as error:
            problem = f"cannot be run: {cause_of(error)}"
        if problem:
            self._faults.note("command", f"{key} {problem}", key)
        else:
            self._faults.clear("command", key)
