# SPDX-License-Identifier: GPL-3.0-or-later
"""The station's state in the format that Prometheus reads."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily

from ..units import parse_utc

if TYPE_CHECKING:
    from ..station.view import StationView

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


def exposition(view: StationView) -> bytes:
    registry = CollectorRegistry()
    registry.register(_Collector(view.status()))
    ProcessCollector(registry=registry)
    return bytes(generate_latest(registry))


def _family(
    name: str, meaning: str, values: float | Mapping[str, float | None] | None, label: str = ""
) -> Any:
    """One value, or one for each value of a label. What is not known has no sample."""
    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    family = kind(f"lora_dts_{name}", meaning, labels=[label] if label else [])
    for key, value in values.items() if isinstance(values, Mapping) else [("", values)]:
        if value is not None:
            family.add_metric([key] if label else [], float(value))
    return family


class _Collector:
    def __init__(self, status: Mapping[str, Any]) -> None:
        self._status = status

    def collect(self) -> Iterator[Any]:
        status, radio = self._status, self._status["radio"]
        totals = {each["satellite"]: each for each in status["satellites"]}
        by_satellite: list[tuple[str, str, Mapping[str, float | None]]] = [
            (
                "frames_total",
                "Stored frames whose CRC is not bad",
                {k: t["frames"] for k, t in totals.items()},
            ),
            (
                "bad_frames_total",
                "Stored frames with a bad CRC",
                {k: t["bad_frames"] for k, t in totals.items()},
            ),
            (
                "last_frame_timestamp_seconds",
                "When the newest frame came",
                {k: parse_utc(t["last_utc"]) for k, t in totals.items() if t["last_utc"]},
            ),
            (
                "elevation_degrees",
                "Of each satellite that is being listened to",
                {each["satellite"]: each["elevation_deg"] for each in status["listening"]},
            ),
        ]
        for name, meaning, values in by_satellite:
            yield _family(name, meaning, values, "satellite")
        yield _family("radio_up", "0 while the radio is lost", radio["state"] != "lost")
        yield _family("radio_center_hertz", "Where the radio is tuned", radio["center_hz"])
        yield _family("radio_overflows_total", "Times that samples were lost", radio["overflows"])
        yield _family("radio_reopens_total", "Times that it was opened again", radio["reopened"])
        yield _family("dropped_total", "What was heard and not kept", status["dropped"], "cause")
        ages_s = {each["source"]: each["age_s"] for each in status["elements"]}
        yield _family("elements_age_seconds", "Since each source was renewed", ages_s, "source")
        yield _family("faults", "Faults that the page shows now", len(status["faults"]))
        parts = Counter(fault["part"] for fault in status["faults"])
        yield _family("part_faults", "The same, for each part that has any", parts, "part")
        yield _family("store_bytes", "The size of the database", status["store_bytes"])
        yield _family("disk_free_bytes", "Room left beside it", status["disk_free_bytes"])
        yield _family("uptime_seconds", "Since the station started", status["uptime_s"])
        yield _family("simulated", "1 for a simulated sky", status["simulated"])
