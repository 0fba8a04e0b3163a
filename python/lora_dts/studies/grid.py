# SPDX-License-Identifier: GPL-3.0-or-later
"""The points of a sweep: every combination of the settings, each checked before any is run."""

from __future__ import annotations

import hashlib
import itertools
import json
import math
import operator
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from .. import core
from ..errors import InputError
from ..textfile import check_keys
from .counts import Counts, spreading_gain_db
from .own_estimator import OwnEstimator
from .real_pass import RealPass
from .trial import Outcomes, Trial

if TYPE_CHECKING:
    from ..satellites import Satellite

MAX_POINTS = 20_000
PAPER_ESN0_DB = 14.0

# The paper's scenario, at the zenith. None takes the estimator's own, or the other form of SNR.
DEFAULTS: dict[str, Any] = {
    "model": "paper",
    "sf": 7,
    "bw_hz": 125e3,
    "cr": "4/5",
    "ldro": "auto",
    "payload_bytes": 15,
    "preamble": 8,
    "freq_hz": 868e6,
    "altitude_m": 550e3,
    "max_elevation_deg": 90.0,
    "position_s": 0.0,
    "doppler": True,
    "clock_ppm": 0.0,
    "estimator": "tracking",
    "downchirps": None,
    "midamble_interval": None,
    "fft_padding": 8,
    "snr_db": None,
    "esn0_db": None,
}
# The rest of a frame's format, which only a satellite changes.
SATELLITE_FRAME = ("crc", "implicit_header", "sync_word", "invert_iq", "sx127x_sf6")
_CIRCULAR = ("altitude_m", "max_elevation_deg")


@dataclass(frozen=True)
class Point:
    """One link, one estimator, and when to stop. `grid` makes them."""

    model: str
    estimator: str
    sf: int
    bw_hz: float
    cr: str
    ldro: bool
    payload_bytes: int
    preamble: int
    downchirps: int
    midamble_interval: int
    fft_padding: int
    freq_hz: float
    altitude_m: float
    max_elevation_deg: float
    position_s: float
    doppler: bool
    clock_ppm: float
    snr_db: float
    esn0_db: float
    seed: int
    max_frames: int
    max_errors: int | None
    own: OwnEstimator | None = None
    satellite: str | None = None
    crc: bool = True
    implicit_header: bool = False
    sync_word: int = 0x12
    invert_iq: bool = False
    sx127x_sf6: bool = False
    real_pass: RealPass | None = None  # in place of the circular orbit

    def settings(self) -> dict[str, Any]:
        """Those of a satellite and of a real pass are there only if the point has one."""
        unused = {"own", "real_pass", *([] if self.satellite else ["satellite", *SATELLITE_FRAME])}
        plain = {f.name: getattr(self, f.name) for f in fields(self) if f.name not in unused}
        plain["estimator_digest"] = self.own.digest if self.own else None
        if self.real_pass:
            plain |= {"orbit": self.real_pass.name, "orbit_digest": self.real_pass.digest}
        return plain

    @property
    def frame(self) -> Any:
        keys = "sf", "bw_hz", "cr", "ldro", "preamble", "downchirps", "midamble_interval"
        return core.FrameFormat(**{key: getattr(self, key) for key in (*keys, *SATELLITE_FRAME)})

    def trial(self) -> Trial:
        if self.real_pass:
            orbit = self.real_pass.trajectory()
        else:
            orbit = core.Trajectory.circular(self.altitude_m, self.max_elevation_deg)
        return Trial(
            self.frame,
            self.payload_bytes,
            self.snr_db,
            orbit if self.doppler else None,
            self.position_s,
            self.freq_hz,
            self.clock_ppm,
            self.model,
        )

    def send(self, first: int, frames: int, max_lost: int | None = None) -> Outcomes:
        """Frames depend on the seed and the link, and not on the rest of the grid.

        So estimators that use the same frames meet the same noise, and other points do not.
        """
        unseeded = "estimator", "estimator_digest", "fft_padding", "max_frames", "max_errors"
        link = {key: value for key, value in self.settings().items() if key not in unseeded}
        digest = hashlib.sha256(json.dumps(link, sort_keys=True).encode()).digest()
        batch: dict[str, Any] = {
            "seed": int.from_bytes(digest[:8], "big"),
            "first": first,
            "max_lost": max_lost,
        }
        if self.own is None:
            return self.trial().send(self.estimator, frames, fft_padding=self.fft_padding, **batch)
        with self.own.instance(self.fft_padding) as estimator:
            return self.trial().send(estimator, frames, **batch)

    def share_done(self, counts: Counts) -> float:
        """From 0 to 1, by whichever limit is nearer."""
        by_errors = counts.frame_errors / self.max_errors if self.max_errors else 0
        return max(counts.frames / self.max_frames, by_errors)


def grid(
    *,
    frames: int = 1000,
    errors: int | None = None,
    seed: int = 0,
    satellite: Any = None,
    real_pass: Callable[[Satellite | None], RealPass] | None = None,
    **settings: Any,
) -> list[Point]:
    """Every combination of the settings, each a value or a list. DEFAULTS has their names.

    A point stops after `frames` frames, or once `errors` of them are lost. An estimator is a
    built-in name or "FILE.py:CLASS". A position is seconds from the closest approach, or "rise",
    "zenith" or "set". An impossible point is a ValueError that names it.

    A `satellite` (a name, a NORAD number or a file; or a list of those) gives the settings that
    are left out. `real_pass` gives each satellite's pass, in place of the circular orbit.
    """
    check_keys(settings, DEFAULTS, "the grid")
    if settings.get("snr_db") is not None and settings.get("esn0_db") is not None:
        raise InputError("give the SNR or Es/N0, not both")
    if frames < 1 or (errors is not None and errors < 1):
        raise InputError("frames and errors must be 1 or more")
    if real_pass and settings.keys() & set(_CIRCULAR):
        raise InputError(
            "the elements give the altitude and the highest elevation; leave those out"
        )
    axes = {key: _listed(key, value) for key, value in (DEFAULTS | settings).items()}
    axes["satellite"] = _listed("satellite", satellite)
    size = math.prod(map(len, axes.values()))
    if size > MAX_POINTS:
        sizes = " x ".join(f"{len(axis)} {key}" for key, axis in axes.items() if len(axis) > 1)
        raise InputError(f"the grid has {size} points ({sizes}); the limit is {MAX_POINTS}")
    axes["estimator"] = _estimators(axes["estimator"])
    axes["satellite"] = _satellites(axes["satellite"])
    passes = {each: real_pass(each) if real_pass else None for each in axes["satellite"]}

    limits = {
        "seed": operator.index(seed),
        "max_frames": operator.index(frames),
        "max_errors": errors and operator.index(errors),
    }
    points = []
    for combination in itertools.product(*axes.values()):
        chosen = dict(zip(axes, combination, strict=True))
        try:
            known = _from_satellite(chosen["satellite"], settings.keys(), chosen)
            points.append(_point(chosen | known | limits, passes[chosen["satellite"]]))
        except ValueError as error:
            varied = [
                f"{key} {getattr(value, 'name', value)}"
                for key, value in chosen.items()
                if len(axes[key]) > 1
            ]
            raise InputError(f"{error}" + (f" (at {', '.join(varied)})" * bool(varied))) from None
    return list(dict.fromkeys(points))


def _listed(key: str, value: Any) -> list[Any]:
    many = isinstance(value, Iterable) and not isinstance(value, str)
    values = list(dict.fromkeys(value)) if many else [value]
    if not values:
        raise InputError(f"{key} has no values")
    return values


def _estimators(specs: list[str]) -> list[str | OwnEstimator]:
    chosen = [spec if spec in core.estimator_names else OwnEstimator.load(spec) for spec in specs]
    names = [each.name for each in set(chosen) if isinstance(each, OwnEstimator)]
    if len(set(names)) < len(names):
        twice = max(names, key=names.count)
        raise InputError(f"two estimators are named {twice}; give one class another `name`")
    return chosen


def _satellites(wanted: list[Any]) -> list[Satellite | None]:
    if wanted == [None]:
        return wanted
    from ..satellites import find_satellite

    return [find_satellite(each) for each in wanted]


def _from_satellite(
    satellite: Satellite | None, given: Iterable[str], chosen: dict[str, Any]
) -> dict[str, Any]:
    """Its name, and those of its settings that are not `given`."""
    if satellite is None:
        return {}
    link = satellite.downlink(chosen["freq_hz"] if "freq_hz" in given else None)
    known = link.transmitter_keywords() | {"freq_hz": link.freq_hz}
    if link.implicit_bytes:
        if "payload_bytes" in given and chosen["payload_bytes"] != link.implicit_bytes:
            raise InputError(
                f"the payload must be {link.implicit_bytes} bytes, as these implicit frames are"
            )
        known["payload_bytes"] = link.implicit_bytes
    # The name must stay plain text in a terminal or a spreadsheet.
    name = re.sub(r"^\W|[^\w .+-]", "_", satellite.name)[:40].strip()
    return {key: value for key, value in known.items() if key not in given} | {"satellite": name}


def _point(chosen: dict[str, Any], real_pass: RealPass | None) -> Point:
    if real_pass:
        chosen = chosen | {key: getattr(real_pass, key) for key in _CIRCULAR}
    estimator = chosen["estimator"]
    own = estimator if isinstance(estimator, OwnEstimator) else None
    frame = core.FrameFormat(**{k: chosen[k] for k in ("sf", "bw_hz", "cr", "ldro", "preamble")})
    downchirps, interval = chosen["downchirps"], chosen["midamble_interval"]
    if downchirps is None:
        downchirps = own.downchirps if own else core.default_downchirps(estimator)
    if interval is None:
        interval = (
            own.midamble_interval if own else core.default_midamble_interval(estimator, frame.sf)
        )
    frame = frame.replace(ldro=frame.uses_ldro, downchirps=downchirps, midamble_interval=interval)

    snr_db, esn0_db = chosen["snr_db"], chosen["esn0_db"]
    if snr_db is None:
        esn0_db = PAPER_ESN0_DB if esn0_db is None else esn0_db
        snr_db = esn0_db - spreading_gain_db(frame.sf)
    else:
        esn0_db = snr_db + spreading_gain_db(frame.sf)
    reals = {
        key: chosen[key] for key in ("freq_hz", "altitude_m", "max_elevation_deg", "clock_ppm")
    }
    reals |= {"snr_db": snr_db, "esn0_db": esn0_db, "position_s": _position_s(chosen, real_pass)}
    settled = chosen | {key: value for key, value in frame.keywords().items() if key in DEFAULTS}
    settled |= {key: round(float(value), 4) + 0.0 for key, value in reals.items()}
    settled |= {key: operator.index(chosen[key]) for key in ("payload_bytes", "fft_padding")}
    settled |= {"estimator": own.name if own else estimator, "doppler": bool(chosen["doppler"])}
    point = Point(**settled, own=own, real_pass=real_pass)
    core.make_estimator("point", point.fft_padding)  # These two throw for a bad setting.
    point.trial()
    return point


def _position_s(chosen: dict[str, Any], real_pass: RealPass | None) -> float:
    altitude_m, position = chosen["altitude_m"], chosen["position_s"]
    if real_pass:
        rise_s, set_s = real_pass.rise_s, real_pass.set_s
    else:
        set_s = core.Trajectory.circular(altitude_m, chosen["max_elevation_deg"]).horizon_s
        rise_s = -set_s
    words = {"rise": math.ceil(rise_s), "zenith": 0, "set": math.floor(set_s)}
    position_s = float(words.get(position, position))
    if not math.floor(rise_s) <= position_s <= math.ceil(set_s):
        raise InputError(
            f"position {position_s:g} s is below the horizon: a satellite {altitude_m / 1e3:g} km "
            f"high is in view from {words['rise']} to {words['set']} s"
        )
    return position_s
