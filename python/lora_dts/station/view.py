# SPDX-License-Identifier: GPL-3.0-or-later
"""A running station as plain JSON values, for the page. Times are ISO 8601, in keys ending _utc."""

from __future__ import annotations

import shutil
import time
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError, RunError
from ..orbits import Pass
from ..units import format_utc
from .logbook import pass_row
from .sky.targets import Target
from .storage.queries import Json, Queries, describe_pass
from .storage.store import PassRow

if TYPE_CHECKING:
    from .unattended import Station

SPECTRUM_BINS = 512
MAX_COMING_PASSES = 50


class StationView(Queries):
    """Safe from any thread, and holds no lock that reception needs.

    The queries of the store raise RunError if it cannot be read; `status` never does.
    """

    def __init__(self, station: Station) -> None:
        super().__init__(station.settings.data)
        self._station = station
        self._pass_rows: dict[tuple[Target, Pass], PassRow] = {}

    def status(self) -> Json:
        station, settings = self._station, self._station.settings
        unix_s, stream, place = station.feed.now(), station.stream, settings.location
        position = station.rotator.position if station.rotator else None
        return {
            "name": settings.name,
            "simulated": station.feed.simulated,
            "utc": format_utc(unix_s),
            "uptime_s": round(time.monotonic() - station.started_s, 1),
            "location": {"lat_deg": place.lat_deg, "lon_deg": place.lon_deg, "alt_m": place.alt_m},
            "radio": {
                "device": settings.radio.device,
                "state": station.state,
                "center_hz": stream.center_hz if stream else None,
                "sample_rate": stream.sample_rate if stream else None,
                "overflows": station.counts["overflows"] + (stream.overflows() if stream else 0),
                "reopened": station.counts["reopened"],
            },
            "dropped": {key: station.counts[key] for key in ("copies", "unreadable_headers")},
            "listening": [_listening(target, unix_s) for target in station.listening],
            "scanning": station.scanning,
            "elements": [
                {
                    "source": source.name,
                    "age_s": source.age_s(unix_s),
                    "objects": source.objects,
                }
                for source in station.sources.sources
            ],
            "rotator": position and {"azimuth_deg": position[0], "elevation_deg": position[1]},
            "faults": [
                {"part": part, "message": message, "since_utc": format_utc(since_s, 0)}
                for part, message, since_s in station.faults.current()
            ],
            **self._of_store(),
        }

    def spectrum(self) -> Json | None:
        """The level in each bin, from low to high, on which a full-scale carrier is 0 dBFS."""
        if not (latest := self._station.latest) or len(latest[1]) < SPECTRUM_BINS:
            return None
        stream, samples = latest
        rows = samples[len(samples) % SPECTRUM_BINS :].reshape(-1, SPECTRUM_BINS)
        window = np.hanning(SPECTRUM_BINS)
        spectra = np.fft.fft(np.nan_to_num(rows) * window / window.sum())
        level_db = 10 * np.log10(np.fft.fftshift((np.abs(spectra) ** 2).mean(axis=0)) + 1e-20)
        return {
            "center_hz": stream.center_hz,
            "sample_rate": stream.sample_rate,
            "level_dbfs": level_db.round(1).tolist(),
        }

    def coming_passes(self) -> list[Json]:
        """Those under way and those scheduled, the soonest first. `id` is None until one begins."""
        station = self._station
        unix_s, schedule, under_way = station.feed.now(), station.schedule, station.passes.open
        coming = [(t, p) for t in station.sky.targets for p in t.passes if p.set_unix_s > unix_s]
        rows, described = {}, []
        for key in sorted(coming, key=lambda entry: entry[1].rise_unix_s)[:MAX_COMING_PASSES]:
            target, its_pass = key
            if not (orbit := target.orbit):
                continue
            rows[key] = self._pass_rows.get(key) or pass_row(
                target, orbit, its_pass, station.feed.simulated
            )
            tuned, known = schedule.covers(target, its_pass), under_way.get(target)
            if known and its_pass.rise_unix_s < known.row.set_unix_s:
                described.append(
                    describe_pass(rows[key], known.id, tuned or known.tuned, known.frames)
                )
            else:
                described.append(describe_pass(rows[key], None, tuned, 0))
        self._pass_rows = rows
        return described

    def _of_store(self) -> Json:
        facts: Json = {"satellites": [], "store_bytes": 0, "disk_free_bytes": 0}
        with suppress(RunError, OSError):
            facts["disk_free_bytes"] = shutil.disk_usage(self.path.parent).free
            facts["satellites"] = self.totals()
            files = self.path.parent.glob(f"{self.path.name}*")
            facts["store_bytes"] = sum(path.stat().st_size for path in files)
        return facts


def _listening(target: Target, unix_s: float) -> Json:
    link = target.satellite.downlink()
    facts: Json = {"satellite": target.name, "norad": target.satellite.norad}
    facts |= {"freq_hz": link.freq_hz, "bw_hz": link.bw_hz}
    facts |= dict.fromkeys(("azimuth_deg", "elevation_deg", "doppler_hz"))
    with suppress(InputError):
        if orbit := target.orbit:
            look = orbit.look(unix_s)
            facts["azimuth_deg"] = round(float(look.azimuth_deg), 1)
            facts["elevation_deg"] = round(float(look.elevation_deg), 1)
            facts["doppler_hz"] = round(float(orbit.doppler_hz(unix_s, link.freq_hz)))
    return facts
