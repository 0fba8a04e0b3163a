# SPDX-License-Identifier: GPL-3.0-or-later
"""Fuzz targets for text files."""

import argparse
import contextlib
import json
import math
import re
from pathlib import Path

import numpy as np
from gnuradio.lora_dts import core, orbits, satellites, telemetry, units
from gnuradio.lora_dts.cli.sweep import grid_options
from gnuradio.lora_dts.crowd import Traffic
from gnuradio.lora_dts.crowd import capacity as crowd_capacity
from gnuradio.lora_dts.crowd import results as crowd_results
from gnuradio.lora_dts.errors import InputError
from gnuradio.lora_dts.recordings.truth import read_truth
from gnuradio.lora_dts.satellites.files import as_file, shipped_files
from gnuradio.lora_dts.station.sky.download import Download
from gnuradio.lora_dts.station.station_file import TEMPLATE, read_station_file
from gnuradio.lora_dts.studies import axes, grid, results, sweep_plot
from gnuradio.lora_dts.studies.own_estimator import names_a_file
from target_files import Targets, samples, saved

_MAX_POINTS = 50  # of a grid that is made; more would only slow the fuzzer
_URL = "https://example.org/elements"  # It is never fetched.
_LOADS = [crowd_capacity.Point(Traffic(load), max_runs=2) for load in (0.5, 4.0)]


def elements(data: bytes, folder: Path) -> None:
    path = saved(data, folder, "elements.txt")
    for choice in ({}, {"norad": 25544}, {"name": "norbi"}):
        with contextlib.suppress(InputError):
            found = orbits.read_elements(path, near_unix_s=1.7e9, **choice)
            assert str(found).isprintable()
            units.format_utc(found.epoch_unix_s)
            found.satrec()


def _read_satellite(data: bytes, folder: Path) -> satellites.Satellite:
    """What `lora-dts satellites --json` prints of it must read as the same satellite."""
    name = "satellite.json" if data.startswith((b"{", b"[")) else "satellite.yaml"
    found = satellites.read_satellite(saved(data, folder, name))
    try:
        again = satellites.read_satellite(saved(json.dumps(as_file(found)).encode(), folder, name))
    except InputError as error:
        raise AssertionError(error) from error
    assert again == found
    return found


def satellite(data: bytes, folder: Path) -> None:
    found = _read_satellite(data, folder)
    assert found.name.isprintable()
    keywords = found.transmitter_keywords()
    core.FrameFormat(**{key: keywords[key] for key in keywords if hasattr(core.FrameFormat, key)})
    found.receiver_keywords()


def layouts(data: bytes, folder: Path) -> None:
    """A satellite file, and behind a zero byte a payload."""
    text, _, payload = data.partition(b"\0")
    found = _read_satellite(text, folder)
    made_up = telemetry.sample_payload(found, 1.8e9, np.random.default_rng(0))
    assert 1 <= len(made_up) <= 255
    for each in (payload[:255], made_up):
        telemetry.claims(found, each)
        json.dumps(telemetry.decode(found, each), allow_nan=False)
    for layout in found.telemetry:  # Few payloads would pass a checksum.
        values = layout.read(payload.ljust(255, b"\xff"))
        json.dumps(values, allow_nan=False)
        assert all(f"{name} {value}".isprintable() for name, value in values.items())


def station(data: bytes, folder: Path) -> None:
    assert read_station_file(saved(data, folder, "station.yaml")).name.isprintable()


def table(data: bytes, folder: Path) -> None:
    path = saved(data, folder, "table.txt")
    for reader in (orbits.DopplerFile, orbits.RangeFile):
        with contextlib.suppress(InputError):
            found = reader(path)
            times_s = np.linspace(found.times_s[0] - 1, found.times_s[-1] + 1, 9)
            assert np.isfinite(found.range_m(times_s, 437e6)).all()


def truth(data: bytes, folder: Path) -> None:
    curve = read_truth(saved(data, folder, "truth.jsonl"), 1e6)
    assert not np.isinf(curve(np.linspace(-1, 2, 31))).any()


def sweep_grid(data: bytes, folder: Path) -> None:
    options = dict.fromkeys(grid_options.AXES | grid_options.LIMITS | grid_options.PASS)
    path = saved(data, folder, "grid.yaml")
    settings = grid_options.given_grid(argparse.Namespace(file=str(path), **options))
    size = math.prod(len(value) for value in settings.values() if isinstance(value, list))
    # An estimator's file would be run.
    if size <= _MAX_POINTS and not any(map(names_a_file, settings.get("estimator", []))):
        assert grid.grid(**settings)


def sweep_results(data: bytes, folder: Path) -> None:
    rows = results.read_results(saved(data, folder, "results.csv"))
    json.dumps(rows, allow_nan=False)
    assert axes.common(rows).isprintable()
    sweep_plot.layout(rows)


def capacity_results(data: bytes, folder: Path) -> None:
    counts = crowd_results.counts_to_resume(saved(data, folder, "results.jsonl"), _LOADS)
    study = crowd_capacity.Capacity(_LOADS, counts)
    json.dumps(crowd_results.rows_of(study), allow_nan=False)
    if all(each.runs == 2 for each in counts):
        assert all(each.sent for each in counts)
        assert 0.5 <= study.load_at("cancel", 0.9)[0] <= 4


def download_history(data: bytes, folder: Path) -> None:
    """A damaged one is no error: the last try is then taken to have been just now."""
    saved(data, folder, Download(_URL, folder).cache.with_suffix(".json").name)
    download = Download(_URL, folder)
    assert isinstance(download.problem, str)
    assert math.isfinite(download.fetched_unix_s or 0)


def _telemetry_seeds() -> list[bytes]:
    own = b"""{name: A, freq_hz: 437M, bw_hz: 125k, sf: 9, signature: {at: 0, text: MY}, telemetry:
      [{length: 24, match: {at: 1, hex: "59"}, checksum: {kind: sum, first: 0, last: 22, at: 23},
        fields: {a_raw: {at: 2, type: s16, bits: [4, 15], missing: 0},
                 b_v: {at: 4, type: f32, scale: 0.5, per: a_raw, add: 1, byte_order: big},
                 c_s: {at: 8, type: u64, scale: 2}, d_text: {at: 16, type: text, length: 4}}}]}"""
    shipped = [shipped_files()[name].read_bytes() for name in ("tianqi", "py41")]
    tinygs = b'{"mode": "LoRa", "freq": 437, "bw": 125, "sf": 9, "filter": [2, 253, 77, 89]}'
    return [text + b"\0MY" + bytes(range(1, 23)) for text in (own, tinygs, *shipped)]


def _capacity_seed() -> bytes:
    counts = crowd_capacity.Counts(2, 1000, 300, 400, 700, 950, 990, 0)
    rows = crowd_results.rows_of(crowd_capacity.Capacity(_LOADS, [counts] * 2))
    return "".join(json.dumps(row) + "\n" for row in rows).encode()


def _satellite_results_seed() -> bytes:
    (point,) = grid.grid(satellite="norbi", frames=5)
    orbit = {"orbit": "NORAD 46494 at 2026-03-01T20:12:55Z over 52.83 6.38", "orbit_digest": "0"}
    return json.dumps(results.to_row(point, results.Counts(5, 1, 0, 3, 9)) | orbit).encode()


# With each optional key that the template has in a comment.
_WHOLE_TEMPLATE = re.sub(rb"(?m)^( *)# ( *[a-z_]+:)", rb"\1\2", TEMPLATE.read_bytes())
_TRUTH = (
    b'{"sample": 0, "freq_offset_hz": 900.5, "freq_rate_hz_s": -279.0}\n'
    b'{"sample": 100000, "freq_offset_hz": 872.6, "freq_rate_hz_s": -279.1}\n'
)
_HISTORY = (
    b'{"version": 1, "url": "https://example.org/elements", "tried_unix_s": 1772366400.0, '
    b'"wait_s": 21600.0, "fetched_unix_s": 1772366400.0, "problem": "", "stopped": false}'
)
_SATELLITE_GRID = b"{satellite: [norbi, 51014], snr: '-12:-10', n_int: 6, doppler: off, errors: 9}"

TARGETS: Targets = {
    "elements": (elements, samples("orbits/samples/one.*", "orbits/samples/two.*")),
    "satellite": (satellite, samples("orbits/samples/*.yaml", "orbits/samples/tinygs.json")),
    "telemetry": (layouts, _telemetry_seeds()),
    "station": (station, [*samples("unattended/samples/*.yaml"), _WHOLE_TEMPLATE]),
    "table": (table, [b"# t f\n1700000000.5\t9000\n1700000001.5 8900\n", b"s;m\n0;5,5\n1;6\n2;8"]),
    "truth": (truth, [_TRUTH]),
    "sweep_grid": (sweep_grid, [*samples("studies/samples/*.yaml"), _SATELLITE_GRID]),
    "sweep_results": (
        sweep_results,
        [*samples("studies/samples/*.csv"), _satellite_results_seed()],
    ),
    "capacity_results": (capacity_results, [_capacity_seed()]),
    "download_history": (download_history, [_HISTORY]),
}
