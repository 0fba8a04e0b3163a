# SPDX-License-Identifier: GPL-3.0-or-later
"""Failures that the command line reports as one sentence, with no traceback."""


class InputError(ValueError):
    """A bad option or input. Like any ValueError, it ends a command with status 2."""


class RunError(RuntimeError):
    """Any other failure with a known cause, such as a lost radio or a full disk: status 1."""


def cause_of(error: BaseException) -> str:
    """Its message. One of a kind that nobody expects has its type's name too."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, ValueError | RunError | OSError):
        return str(error)
    return f"{type(error).__name__}: {error}"
