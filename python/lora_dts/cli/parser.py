# SPDX-License-Identifier: GPL-3.0-or-later
"""argparse, with the values and the messages that users of a radio tool expect."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from ..errors import InputError


class Parser(argparse.ArgumentParser):
    """Takes `-17.6k` and `-33.9,18.4,10` as values, and raises InputError for a bad option."""

    def __init__(self, **keywords: Any) -> None:
        # An abbreviation in a user's script would break when an option is added.
        super().__init__(**{"allow_abbrev": False, **keywords})
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.removeprefix('argument ')} (see {self.prog} --help)")

    def parse(self, words: Sequence[str]) -> argparse.Namespace:
        """As `parse_args`, but an unknown option is answered with the nearest known one."""
        args, unknown = self.parse_known_args(words)
        options = [word.partition("=")[0] for word in unknown if word.startswith("--")]
        if options:
            self.error(f"unknown option {options[0]}{nearest(options[0], self._names())}")
        if unknown:
            self.error(f"unexpected argument {unknown[0]!r}")
        return args

    def name_option(self, message: str) -> str:
        """A block's refusal starts with its keyword. This puts the option in that place."""
        keyword, space, rest = message.partition(" ")
        for action in self._actions:
            if action.dest == keyword and action.option_strings:
                return action.option_strings[0] + space + rest
        return message

    def _names(self) -> list[str]:
        return [name for action in self._actions for name in action.option_strings]


class Once(argparse.Action):
    """For an option that other commands take several times: argparse would keep the last."""

    def __call__(
        self, parser: Any, namespace: Any, values: Any, option_string: str | None = None
    ) -> None:
        if getattr(namespace, self.dest) not in (None, values):
            parser.error(f"{option_string} is given twice, and this command takes one")
        setattr(namespace, self.dest, values)


def nearest(word: str, known: Sequence[str]) -> str:
    """The end of a message that offers what `word` is a slip, a short or a long form of."""
    import difflib

    stems = {name.lstrip("-"): name for name in known if name != "-h"}
    typed = word.lstrip("-").lower().replace("_", "-")
    near = difflib.get_close_matches(typed, stems, n=1, cutoff=0.75)
    near += [stem for stem in stems if stem.startswith(typed) or typed.startswith(stem)]
    near += [stem for stem in stems if stem in typed.split("-")]
    return f"; did you mean {stems[near[0]]}?" if near else ""
