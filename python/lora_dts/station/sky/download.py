# SPDX-License-Identifier: GPL-3.0-or-later
"""Elements from a URL, cached, and asked for as CelesTrak's usage policy demands."""

from __future__ import annotations

import hashlib
import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path

from ...errors import InputError, RunError
from ...files import replace_file, writing
from ...orbits.elements import MAX_BYTES, Catalogue
from ...textfile import parse_json
from ..http import Refused, Unreachable, request

RENEW_S = 6 * 3600.0
# CelesTrak's data changes no more often, and it blocks those who ask more often.
LEAST_INTERVAL_S = 2 * 3600.0
RECONNECT_S = 300.0  # after a try that did not reach the server


@dataclass
class _History:
    tried_unix_s: float = -math.inf
    wait_s: float = 0.0  # from then until the next try
    fetched_unix_s: float | None = None
    problem: str = ""
    stopped: bool = False  # by a reply other than 200, until a person has looked


def _read_history(path: Path) -> _History:
    kept = parse_json(path.read_bytes().decode(), str(path))
    history = _History(**{key: kept[key] for key in asdict(_History())})
    fetched_s = 0 if history.fetched_unix_s is None else history.fetched_unix_s
    sound = all(abs(each) < 1e12 for each in (history.tried_unix_s, history.wait_s, fetched_s))
    if not (sound and isinstance(history.problem, str) and isinstance(history.stopped, bool)):
        raise ValueError(f"{path} is damaged")
    return history


def read_catalogue(path: Path) -> tuple[Catalogue, int]:
    """With the number of its sets that can be used, of which there must be one."""
    catalogue = Catalogue(path)
    if not (count := len(catalogue.everything())):
        raise InputError(f"{path} holds no elements that can be used")
    return catalogue, count


class Download:
    """Its history is kept beside the cache, so that a restart asks no sooner."""

    def __init__(self, url: str, folder: Path) -> None:
        self.url = url
        self.cache = folder / f"{hashlib.sha256(url.encode()).hexdigest()[:16]}.txt"
        self._history_file = self.cache.with_suffix(".json")
        try:
            self._history = _read_history(self._history_file)
        except FileNotFoundError:
            self._history = _History()
        except (OSError, ValueError, LookupError, TypeError):  # Unknown, so taken to be just now.
            self._history = _History(math.inf, LEAST_INTERVAL_S)

    @property
    def fetched_unix_s(self) -> float | None:
        return self._history.fetched_unix_s

    @property
    def problem(self) -> str:
        """Of the last try."""
        history = self._history
        if history.stopped:
            return (
                f"{history.problem}, so no more is asked of it. Check the address, then start the "
                "station once with --resume-downloads"
            )
        return history.problem

    def resume(self) -> None:
        if self._history.stopped:
            self._history.stopped = False
            self._save()

    def renew_if_due(self, unix_s: float) -> None:
        history = self._history
        if history.tried_unix_s > unix_s + 1:  # The clock has stepped back.
            history.tried_unix_s = unix_s
        if history.stopped or unix_s < history.tried_unix_s + history.wait_s:
            return
        history.tried_unix_s, history.wait_s = unix_s, LEAST_INTERVAL_S
        try:
            self._save()  # If the try cannot be noted, it is not made.
            self._fetch()
            history.wait_s, history.fetched_unix_s, history.problem = RENEW_S, unix_s, ""
        except RunError as error:
            history.problem, history.stopped = str(error), isinstance(error, Refused)
            if isinstance(error, Unreachable):
                history.wait_s = RECONNECT_S
        try:
            self._save()
        except RunError as error:
            history.problem = history.problem or str(error)

    def _fetch(self) -> None:
        body = request(self.url, None, (200,), MAX_BYTES)
        draft = self.cache.with_suffix(".new")
        with writing(self.cache):
            try:
                draft.write_bytes(body)
                read_catalogue(draft)
                draft.replace(self.cache)
            except InputError as error:  # such as the login page of a hotel's network
                raise RunError(str(error).replace(str(draft), "the reply")) from None
            finally:
                draft.unlink(missing_ok=True)

    def _save(self) -> None:
        with writing(self._history_file):
            self._history_file.parent.mkdir(parents=True, exist_ok=True)
            text = json.dumps({"version": 1, "url": self.url, **asdict(self._history)})
            replace_file(self._history_file, text.encode())
