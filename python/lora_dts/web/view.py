# SPDX-License-Identifier: GPL-3.0-or-later
"""What the page asks of a station. docs/station-page.md has the keys."""

from typing import Any, Protocol

Json = dict[str, Any]


class StationView(Protocol):
    """Several threads may call these at once. None of them may make reception wait."""

    def status(self) -> Json: ...

    def spectrum(self) -> Json | None: ...

    def coming_passes(self) -> list[Json]:
        """Those under way and those to come, soonest first."""

    def past_passes(self, limit: int, before: int | None = None) -> list[Json]:
        """The stored ones whose `id` is under `before`, newest first."""

    def pass_track(self, pass_id: int) -> tuple[Json, list[Json]] | None:
        """A stored pass, and its predicted course."""

    def frames(
        self,
        limit: int,
        before: int | None = None,
        satellite: str | None = None,
        pass_id: int | None = None,
    ) -> list[Json]:
        """Those whose `id` is under `before`, newest first."""

    def telemetry(self, satellite: str, since_unix_s: float | None, limit: int) -> list[Json]:
        """Oldest first. Of more than `limit`, an even sample over the time, with the newest."""
