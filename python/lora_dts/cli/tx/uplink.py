# SPDX-License-Identifier: GPL-3.0-or-later
"""Pre-compensation for tx: which trajectory the Transmitter undoes, and where each burst lies."""

import argparse
import logging
import time
from typing import Any

from ... import core
from ...errors import InputError
from ..common import options, orbit_options

log = logging.getLogger(__name__)

# A burst's table also covers the bursts before it, which may not have been modulated yet.
_MARGIN_S = 5.0
_STEP_S = 0.25


class Uplink:
    """With no option that describes a motion, it does nothing."""

    def __init__(
        self, args: argparse.Namespace, freq_hz: float | None, duration_s: float | None
    ) -> None:
        self.start_time: float | None = args.start_time
        self._freq_hz = freq_hz or 0.0
        self._motion: orbit_options.Motion | None = None
        self._prediction: Any = None
        self._first_s: float | None = None
        self._below_horizon = False
        way = orbit_options.chosen_way(args)
        if way is None:
            return
        if freq_hz is None:
            raise InputError("pre-compensation needs the uplink's frequency; give --freq")
        satellite = options.chosen_satellite(args)
        if args.device and way in ("elements", "doppler_file") and args.position is None:
            now_s = args.start_time or time.time()
            self._prediction = orbit_options.prediction(args, satellite, now_s)
            self._prediction.check_covers(now_s, duration_s or 0)
            log.info("pre-compensating each burst for the time at which it is sent")
        else:
            self._motion = orbit_options.motion(args, freq_hz, duration_s, satellite)
            self.start_time = self._motion.start_unix_s
            log.info("pre-compensating for %s", self._motion.description)

    def prepare(self, transmitter: Any, start_s: float, airtime_s: float) -> dict[str, float]:
        """Ready the Transmitter for a burst, and give the keywords for its `send`.

        `start_s` is Unix time for a radio, and counts from the first sample for a file.
        """
        if self._prediction is not None:
            transmitter.set_uplink(self._predict(start_s, airtime_s), self._freq_hz)
            return {"uplink_time_s": start_s}
        if self._motion is None:
            return {}
        if self._first_s is None:
            self._first_s = start_s
            transmitter.set_uplink(self._motion.trajectory, self._freq_hz)
        return {"uplink_time_s": self._motion.start_s + start_s - self._first_s}

    def _predict(self, unix_s: float, airtime_s: float) -> Any:
        import numpy as np

        from ...orbits import Orbit

        if isinstance(self._prediction, Orbit):
            below = bool(self._prediction.look(unix_s).elevation_deg < 0)
            if below and not self._below_horizon:
                log.warning("the satellite is below the horizon")
            self._below_horizon = below
        times_s = round(unix_s) + np.arange(-_MARGIN_S, airtime_s + _MARGIN_S, _STEP_S)
        return core.Trajectory.table(times_s, self._prediction.range_m(times_s, self._freq_hz))
