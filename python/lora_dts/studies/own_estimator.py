# SPDX-License-Identifier: GPL-3.0-or-later
"""An estimator from a user's Python file. Its text travels with the work, to any machine."""

from __future__ import annotations

import functools
import hashlib
import os
import re
import sys
import traceback
import types
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from .. import core
from ..errors import InputError
from ..settings import SETTINGS
from ..textfile import excerpt, read_text

NAME = re.compile(r"\w[\w .+-]{0,39}")  # It must stay plain text in a terminal or a spreadsheet.
_SPEC = re.compile(r"(?P<path>.+\.py)(?::(?P<name>\w+))?", re.IGNORECASE)
_MAX_HZ = 1e12  # what the core accepts


def names_a_file(spec: str) -> bool:
    return _SPEC.fullmatch(spec) is not None


@dataclass(frozen=True)
class OwnEstimator:
    """A subclass of core.CarrierEstimator, with the frame that it asks for."""

    name: str
    downchirps: int
    midamble_interval: int
    path: str
    class_name: str
    source: str = field(repr=False)

    @classmethod
    def load(cls, spec: str) -> OwnEstimator:
        """Runs the file of `FILE.py:CLASS`, or of `FILE.py` if it defines one estimator."""
        match = _SPEC.fullmatch(spec)
        if not match:
            known = ", ".join(core.estimator_names)
            raise InputError(f"estimator must be {known} or FILE.py:CLASS, not {excerpt(spec)}")
        path = os.path.abspath(os.path.expanduser(match["path"]))
        source = read_text(path)
        found = _estimators_in(path, source)
        wanted = match["name"] or (next(iter(found)) if len(found) == 1 else None)
        if wanted not in found:
            raise InputError(
                f"{path} defines {', '.join(found)}; choose one, as FILE.py:CLASS"
                if found
                else f"{path} defines no subclass of core.CarrierEstimator"
            )
        name = getattr(found[wanted], "name", wanted)
        if not isinstance(name, str) or not NAME.fullmatch(name) or name in core.estimator_names:
            raise InputError(
                f"{path}: the name {excerpt(name)} must be up to 40 letters, digits, spaces or "
                "hyphens, and not that of a built-in estimator"
            )
        downchirps = getattr(found[wanted], "downchirps", 2)
        interval = getattr(found[wanted], "midamble_interval", 0)
        try:
            frame = core.FrameFormat(downchirps=downchirps, midamble_interval=interval)
        except ValueError as error:
            raise InputError(f"{path}: {error}") from None
        return cls(name, frame.downchirps, frame.midamble_interval, path, wanted, source)

    def __str__(self) -> str:
        return self.name

    @property
    def digest(self) -> str:
        """Tells one version of the file from another, so that results are never mixed."""
        text = f"{self.class_name}\n{self.source}"
        return "sha256:" + hashlib.sha256(text.encode()).hexdigest()[:16]

    @contextmanager
    def instance(self, fft_padding: int) -> Iterator[Any]:
        """A new object of the class. What it raises meanwhile is reported with its line."""
        with _blaming(self.path):
            made = _estimators_in(self.path, self.source)[self.class_name]()
            made.fft_padding = fft_padding
            yield made


def choose_estimator(text: str) -> str | OwnEstimator:
    """What `--estimator` takes: a built-in name, or FILE.py[:CLASS]."""
    name = text.lower().replace("_", "-")
    return name if name in core.estimator_names else OwnEstimator.load(text)


@contextmanager
def estimator_of(choice: str | OwnEstimator) -> Iterator[Any]:
    """What a Trial takes for either kind of estimator."""
    if isinstance(choice, str):
        yield choice
    else:
        with choice.instance(SETTINGS["fft_padding"].default) as made:
            yield made


def with_own_estimator(
    settings: Mapping[str, Any], on_error: Callable[[Exception], None]
) -> dict[str, Any]:
    """A Receiver's keywords, in which an OwnEstimator has become an object of its class.

    The block would only log a failure of the estimator and go on, so that goes to `on_error`.
    """
    keywords = dict(settings)
    if isinstance(own := keywords.get("estimator"), OwnEstimator):
        with own.instance(keywords.get("fft_padding", SETTINGS["fft_padding"].default)) as made:
            keywords["estimator"] = _Watched(made, own.path, on_error)
    return keywords


class _Watched(core.CarrierEstimator):  # type: ignore[misc]
    def __init__(self, inner: Any, path: str, on_error: Callable[[Exception], None]) -> None:
        super().__init__()
        self._inner, self._path, self._on_error = inner, path, on_error

    def estimate(self, frame: Any) -> Any:
        try:
            with _blaming(self._path):
                return _checked(self._inner.estimate(frame), frame.layout.slots)
        except InputError as error:
            self._on_error(error)
            return [0.0] * frame.layout.slots  # The run is ending; the block need not say so too.


def _checked(carriers: Any, slots: int) -> Any:
    import numpy as np

    table = np.asarray(carriers, float)
    if table.shape not in ((slots,), (slots, 2)):
        raise ValueError(
            f"estimate() must return Hz, or (Hz, Hz/s), for each of the frame's {slots} slots"
        )
    if not (np.abs(table) <= _MAX_HZ).all():
        raise ValueError(f"estimate() must return numbers from {-_MAX_HZ:g} to {_MAX_HZ:g}")
    return table


@functools.cache
def _estimators_in(path: str, source: str) -> dict[str, Any]:
    module = types.ModuleType(f"lora_dts_estimator_{abs(hash((path, source)))}")
    module.__file__ = path
    sys.modules[module.__name__] = module  # Dataclasses look their module up.
    if os.path.dirname(path) not in sys.path:
        sys.path.append(os.path.dirname(path))  # for the modules beside it
    with _blaming(path):
        exec(compile(source, path, "exec"), vars(module))
    return {
        name: value
        for name, value in vars(module).items()
        if isinstance(value, type)
        and issubclass(value, core.CarrierEstimator)
        and value.__module__ == module.__name__
    }


@contextmanager
def _blaming(path: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        steps = traceback.extract_tb(error.__traceback__)
        lines = [f", line {step.lineno}" for step in steps if step.filename == path]
        where = path + (lines[-1] if lines else "")
        raise InputError(f"{where}: {type(error).__name__}: {error}") from error
