# SPDX-License-Identifier: GPL-3.0-or-later
"""What a script that Companion generates needs to behave as a command does."""

from __future__ import annotations

import os
import sys
from types import TracebackType

from ..errors import RunError
from ..textfile import printable


def explain_errors() -> None:
    """From now on a refused setting or file ends the program with one line, and no traceback.

    The status is that of `lora-dts`, and LORA_DTS_DEBUG=1 brings the traceback back.
    """
    usual = sys.excepthook

    def explain(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        if not isinstance(error, ValueError | RunError) or os.environ.get("LORA_DTS_DEBUG"):
            usual(kind, error, trace)
            sys.exit(1)  # Qt leaves it to a program's own hook to end it.
        refused = isinstance(error, ValueError)
        advice = " (--help lists the options; in Companion they are the Parameter blocks)" * refused
        name = os.path.basename(sys.argv[0])
        print(f"{name}: error: {printable(str(error))}{advice}", file=sys.stderr)
        sys.exit(2 if refused else 1)

    sys.excepthook = explain
