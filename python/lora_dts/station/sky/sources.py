# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's elements, from files that may change and URLs that are renewed while it runs."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from ...errors import InputError, cause_of
from ...orbits.elements import Catalogue, Elements
from ...satellites import Satellite
from ..faults import Faults
from .download import Download, read_catalogue

_LOOK_EVERY_S = 2.0


class Source:
    """What was read last stays in use when its file goes bad."""

    def __init__(self, name: str, cache: Path) -> None:
        self.name = name
        self.download = Download(name, cache) if "://" in name else None
        self.catalogue: Catalogue | None = None
        self.objects = 0
        self._path = self.download.cache if self.download else Path(name)
        self._stamp: tuple[float, int] | None = None
        self._read_unix_s = 0.0
        self._problem = ""

    def age_s(self, unix_s: float) -> float | None:
        """Since it was downloaded, or its file was written."""
        if self.catalogue is None:
            return None
        fetched_s = self.download.fetched_unix_s if self.download else None
        return max(0.0, unix_s - (fetched_s or self._read_unix_s))

    def read_if_changed(self) -> bool:
        try:
            status = self._path.stat()
            if self._stamp == (stamp := (status.st_mtime, status.st_size)):
                return False
            self._stamp = stamp
            self.catalogue, self.objects = read_catalogue(self._path)
        except (OSError, InputError) as error:
            if isinstance(error, OSError):
                self._stamp = None
            is_new = self.download and isinstance(error, FileNotFoundError)
            self._problem = "" if is_new else cause_of(error)
            return False
        self._read_unix_s, self._problem = status.st_mtime, ""
        return True

    def problem(self, unix_s: float) -> str:
        failed = self.download and self.download.problem
        if not (problem := f"{self.name}: {failed}" if failed else self._problem):
            return ""
        if (age_s := self.age_s(unix_s)) is None:
            return problem
        age = f"{age_s / 86400:.0f} days" if age_s > 2 * 86400 else f"{age_s / 3600:.0f} h"
        return f"{problem}. Going on with the copy that is {age} old"


class ElementSources:
    """`edition` rises whenever any source has changed."""

    def __init__(
        self, names: Sequence[str], cache: Path, now: Callable[[], float], faults: Faults
    ) -> None:
        self.sources = [Source(name, cache) for name in dict.fromkeys(names)]
        self.edition = 0
        self._now, self._faults = now, faults
        for source in self.sources:
            self._read(source)

    def resume_downloads(self) -> None:
        for source in self.sources:
            if source.download:
                source.download.resume()

    def keep_fresh(self, stopping: threading.Event) -> None:
        """Starts a thread for each source, so that a slow server holds up nothing else."""
        for source in self.sources:
            arguments = source, stopping
            threading.Thread(target=self._follow, args=arguments, daemon=True).start()

    def find(self, satellite: Satellite, unix_s: float) -> Elements | None:
        """The set nearest to that time: by the satellite's number, or failing that by its name."""
        for norad, name in ((satellite.norad, None), (None, satellite.name)):
            found = []
            for source in self.sources if norad or name else ():
                with suppress(InputError):
                    if catalogue := source.catalogue:
                        found.append(catalogue.elements(norad, name, unix_s))
            if found:
                return min(found, key=lambda elements: abs(elements.epoch_unix_s - unix_s))
        return None

    def _follow(self, source: Source, stopping: threading.Event) -> None:
        while not stopping.is_set():
            try:
                if source.download:
                    source.download.renew_if_due(self._now())
                self._read(source)
            except Exception as error:
                self._faults.note("elements", f"{source.name}: {cause_of(error)}", source.name)
            stopping.wait(_LOOK_EVERY_S)

    def _read(self, source: Source) -> None:
        if source.read_if_changed():
            self.edition += 1
        if problem := source.problem(self._now()):
            self._faults.note("elements", problem, source.name)
        else:
            self._faults.clear("elements", source.name)
