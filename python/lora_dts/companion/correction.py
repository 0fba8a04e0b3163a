# SPDX-License-Identifier: GPL-3.0-or-later
"""The Doppler Correction block, joined to a Doppler file, an orbit or Gpredict."""

from __future__ import annotations

import weakref
from typing import TYPE_CHECKING, Any

import numpy as np
import pmt
from gnuradio import gr

from .. import _native
from ..errors import InputError
from ..outputs.addresses import parse_address
from ..units import FIRST_DATE_S
from . import time_tags
from .motion import read_orbit
from .settings import unix_time

if TYPE_CHECKING:
    from ..orbits import CorrectionFeed


def file_correction(sample_rate: float, path: str, start_time: str | float | None = None) -> Any:
    """Follows a Doppler file. With no time from anywhere, the stream starts at its first line."""
    from ..orbits import DopplerFile

    table, start_s = DopplerFile(path), unix_time(start_time)
    if start_s is not None:
        table.check_covers(start_s)
    hz = table.doppler_hz(table.times_s)
    return _native.doppler_correction(sample_rate, table.times_s, hz, start_s)


class _Correction(gr.hier_block2):
    def __init__(self, name: str, sample_rate: float, start_s: float | None = None) -> None:
        stream = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, name, stream, stream)
        self._block = _native.doppler_correction(sample_rate, start_time=start_s)

    def doppler_hz(self) -> float:
        """What is being removed from the newest samples."""
        return float(self._block.doppler_hz())


class orbit_correction(_Correction):
    """Follows an orbit for as long as the stream runs.

    Time is `start_time`, or else comes from dated `rx_time` tags. Until it is known, nothing is
    removed. `satellite` is a name or a NORAD number, for a file of several objects.
    """

    def __init__(
        self,
        sample_rate: float,
        freq_hz: float,
        elements: str,
        station: str,
        satellite: str = "",
        start_time: str | float | None = None,
    ) -> None:
        from ..orbits import CorrectionFeed

        start_s = unix_time(start_time)
        super().__init__("orbit_correction", sample_rate, start_s)
        orbit = read_orbit(elements, station, satellite, start_s)
        feed = CorrectionFeed(orbit, freq_hz, self._block.set_table)
        self._feeder = _Feeder(sample_rate, freq_hz, feed, self._block)
        self.connect(self, self._feeder, self._block, self)


class _Feeder(gr.sync_block):
    """Renews the table before it lets samples by, so that not even a fast file can outrun it."""

    def __init__(
        self, sample_rate: float, freq_hz: float, feed: CorrectionFeed, correction: Any
    ) -> None:
        gr.sync_block.__init__(self, "orbit_correction", [np.complex64], [np.complex64])
        self._sample_rate = sample_rate
        self._freq_hz = freq_hz
        self._feed = feed
        self._correction = correction
        self._now_s: float | None = None
        self._tag_error_s: float | None = None  # the stream's time minus the tags'
        self._warned = False

    def work(self, inputs: list[Any], outputs: list[Any]) -> int:
        if self.nitems_read(0) == 0:  # a new run, or the same one after lock and unlock
            self._now_s, self._tag_error_s = self._correction.unix_s(), None
            self._check_frequency()
        count = len(outputs[0])
        for tag in self.get_tags_in_window(0, 0, count, time_tags.KEY):
            if (at := tag.offset - self.nitems_read(0)) > 0:
                count = at  # The time past a gap may need another table.
                break
            if (tag_s := time_tags.seconds_in(tag)) is not None:
                self._observe(tag_s)
        if self._now_s is None:
            self._warn("the time is not known; give Start Time, or use a Radio Monitor upstream")
        else:
            try:
                self._feed.advance(self._now_s)
            except InputError as error:
                self._warn(str(error))
            self._now_s += count / self._sample_rate
        outputs[0][:count] = inputs[0][:count]
        return count

    def _check_frequency(self) -> None:
        for tag in self.get_tags_in_window(0, 0, 1, pmt.intern("rx_freq")):
            center_hz = pmt.to_double(tag.value) if pmt.is_real(tag.value) else 0
            if center_hz > 0 and abs(center_hz - self._freq_hz) > self._sample_rate / 2:
                self.logger.warn(
                    f"Frequency is {self._freq_hz / 1e6:g} MHz, but the stream is centred on "
                    f"{center_hz / 1e6:g} MHz: unless a converter is in use, the Doppler is wrong"
                )

    def _observe(self, tag_s: float) -> None:
        if self._now_s is None and tag_s > FIRST_DATE_S:
            self._now_s = tag_s
        if self._now_s is not None:
            if self._tag_error_s is not None:
                self._now_s = max(self._now_s, tag_s + self._tag_error_s)
            self._tag_error_s = self._now_s - tag_s

    def _warn(self, cause: str) -> None:
        if not self._warned:
            self._warned = True
            self.logger.warn(f"cannot follow the orbit: {cause}")


class gpredict_correction(_Correction):
    """Follows Gpredict's radio control. It listens at [HOST:]PORT until `close`, or until the
    block is deleted; the host is loopback unless one is named."""

    def __init__(self, sample_rate: float, freq_hz: float, address: str = "4532") -> None:
        from ..orbits import GpredictServer

        super().__init__("gpredict_correction", sample_rate)
        host, port = parse_address(str(address), "the Gpredict address")
        server = GpredictServer(freq_hz, self._block.set_doppler_hz, port, host)
        self.port = server.port
        self.close = weakref.finalize(self, server.close)
        self.connect(self, self._block, self)
