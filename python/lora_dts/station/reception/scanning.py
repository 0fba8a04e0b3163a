# SPDX-License-Identifier: GPL-3.0-or-later
"""A scan in the place of a channel's receiver."""

from __future__ import annotations

import logging
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...errors import InputError
from ...radios import Band
from ...scan.block import scanner
from ...scan.settings import bandwidths_hz, scan_settings
from ...units import format_number
from .channels import Channel
from .flowgraph import Reception

log = logging.getLogger(__name__)

# What a radio is tuned to cover when no range is given: the flat part of 2.4 MS/s.
_USUAL_REACH_HZ = 0.96e6


@dataclass
class ScanChannel(Channel):
    """Its settings are a Scanner's, and `max_offset_hz` for the carriers around its place.

    Without that, it covers the `whole_band`, or else what a Receiver of each bandwidth would.
    """

    whole_band: bool = False

    @property
    def bws_hz(self) -> list[float]:
        return bandwidths_hz(self.settings.get("bw_hz", "auto"))

    @property
    def bw_hz(self) -> float:
        return self.bws_hz[0]

    def band(self) -> Band:
        if self.freq_hz is None:
            raise InputError("a radio needs a frequency; give --center or --freq")
        if self.whole_band and "max_offset_hz" not in self.settings:
            return Band(self.freq_hz - _USUAL_REACH_HZ, self.freq_hz + _USUAL_REACH_HZ)
        return Band.around(self.freq_hz, self.bws_hz[-1], self.settings.get("max_offset_hz"))

    def scan_keywords(self, sample_rate: float) -> dict[str, Any]:
        """Those of its Scanner, once it has its place."""
        keywords, offset_hz = {"sample_rate": sample_rate, **self.settings}, self.offset_hz or 0.0
        if keywords.pop("estimator", "tracking") != "tracking":
            raise InputError("a search for the bandwidth works with --estimator tracking alone")
        keywords.pop("fft_padding", None)
        if (reach_hz := keywords.pop("max_offset_hz", None)) is not None:
            keywords["low_hz"] = max(offset_hz - reach_hz, -sample_rate / 2)
            keywords["high_hz"] = min(offset_hz + reach_hz, sample_rate / 2)
        keywords["center_hz"] = self.freq_hz and self.freq_hz - offset_hz
        return keywords | {"channel_hz": None if self.whole_band else offset_hz}

    def search(self, sample_rate: float) -> Any:
        """Those of its slowest receivers."""
        return scan_settings(self.scan_keywords(sample_rate)).receiver

    def block(self, sample_rate: float, **more: Any) -> Any:
        return scanner(**more | self.scan_keywords(sample_rate))

    def describe_search(self, sample_rate: float) -> str:
        settings = scan_settings(self.scan_keywords(sample_rate))
        place = str(self)
        if self.whole_band:
            low_hz = -sample_rate / 2 if settings.low_hz is None else settings.low_hz
            high_hz = sample_rate / 2 if settings.high_hz is None else settings.high_hz
            edges = [round((settings.center_hz or 0) + hz) for hz in (low_hz, high_hz)]
            place = f"scanning {' to '.join(format_number(hz, 'Hz') for hz in edges)}"
        sfs = sorted(settings.receiver.sfs)
        factors = ", ".join(map(str, sfs))
        if len(sfs) > 2 and sfs[-1] - sfs[0] == len(sfs) - 1:
            factors = f"{sfs[0]} to SF{sfs[-1]}"
        widths = ", ".join(f"{hz / 1e3:.4g}" for hz in settings.searched_bws_hz())
        polarity = {None: ", both IQ polarities", True: ", inverted IQ", False: ""}
        return f"{place}: SF{factors}, {widths} kHz{polarity[settings.receiver.invert_iq]}"


class Scan(Reception):
    def _listen(self, index: int) -> Any:
        source, channel = self.source, self.channels[index]
        assert isinstance(channel, ScanChannel)
        log.info("%s", channel.describe_search(source.sample_rate))
        block = channel.block(source.sample_rate, start_time=source.start_time, live=source.live)
        block.set_frame_handler(partial(self._take, index), self._estimates)
        self.runner.graph.connect(self._samples, block)
        return block
