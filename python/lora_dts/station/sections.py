# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the mappings of a YAML file so that each refusal names its line and key."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any, TypeVar

from .. import textfile
from ..errors import InputError
from ..textfile import FilePath, check_keys, excerpt

T = TypeVar("T")


class Section:
    """Keys may be in any letter case, and one that is left empty is not given."""

    def __init__(self, file: str, title: str, values: Any, node: Any, line: int) -> None:
        self._file, self._title, self._line = file, title, line
        if not isinstance(values, dict):
            found = "nothing" if values is None else excerpt(values)
            raise InputError(f"{self.where()}: expected lines of 'key: value', found {found}")
        self._nodes = {_plain(key.value): (key, value) for key, value in node.value}
        self._values: dict[str, Any] = {}
        for key, value in values.items():
            if _plain(key) in self._values:
                raise InputError(f"{self.where(_plain(key))}: the key is given twice")
            self._values[_plain(key)] = value

    @classmethod
    def load(cls, path: FilePath) -> Section:
        import yaml

        text = textfile.read_text(path, textfile.MAX_YAML_BYTES)
        values = textfile.parse_yaml(text, str(path))  # This applies the limits.
        loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        return cls(str(path), "", values, yaml.compose(text.expandtabs(), loader), 1)

    def where(self, key: str = "", index: int | None = None) -> str:
        line = self._line
        if key and key in self._nodes:
            node, value = self._nodes[key]
            if index is not None and isinstance(value.value, list):
                node = value.value[index]
            line = node.start_mark.line + 1
        name = ".".join(filter(None, (self._title, key)))
        return f"{self._file}, line {line}" + (f", {name}" if name else "")

    def allow(self, keys: Collection[str]) -> None:
        for key in self._values:
            check_keys([key], keys, self.where(key).rpartition(", ")[0])

    def has(self, key: str) -> bool:
        return self._values.get(key) is not None

    def is_off(self, key: str) -> bool:
        return self._values.get(key) is False

    def need(self, key: str, read: Callable[[Any], T]) -> T:
        """`read` checks the value, and raises a ValueError that says what is wrong with it."""
        if not self.has(key):
            raise InputError(f"{self.where()}: the key '{key}' is missing")
        return self._read(read, self._values[key], self.where(key))

    def get(self, key: str, read: Callable[[Any], T]) -> T | None:
        return self.need(key, read) if self.has(key) else None

    def each(self, key: str, read: Callable[[Any], T]) -> tuple[T, ...]:
        """A list, or one value."""
        values = self._values.get(key)
        if not isinstance(values, list):
            return (self.need(key, read),) if self.has(key) else ()
        return tuple(self._read(read, v, self.where(key, i)) for i, v in enumerate(values))

    def section(self, key: str, keys: Collection[str], short: str = "") -> Section | None:
        """A plain value in its place stands for its key `short`. `off` gives None."""
        if not self.has(key) or self.is_off(key):
            return None
        if key not in self._nodes:
            raise InputError(f"{self.where(key)}: write it out, and not through a merge key")
        values, (name, node) = self._values[key], self._nodes[key]
        if short and not isinstance(values, dict):
            values, node = {short: values}, type(name)("", [])
        inner = Section(self._file, key, values, node, name.start_mark.line + 1)
        inner.allow(keys)
        return inner

    @staticmethod
    def _read(read: Callable[[Any], T], value: Any, where: str) -> T:
        try:
            return read(value)
        except ValueError as error:
            raise InputError(f"{where}: {error}") from None


def _plain(key: Any) -> str:
    return str(key).strip().lower().replace("-", "_")
