# SPDX-License-Identifier: GPL-3.0-or-later
"""A scan in the place of a channel's receiver."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ...errors import InputError
from ...radios import Band
from ...scan.arrays import Scanner
from ...scan.block import scanner
from ...scan.settings import bandwidths_hz, scan_settings
from ...units import format_number
from .channels import Channel

_USUAL_RATE = 2.4e6  # of a radio, when no range is given: the most that an RTL-SDR delivers
_COMMONEST_BW_HZ = 125e3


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

    @property
    def plotted_bw_hz(self) -> float:
        return min(self.bws_hz, key=lambda hz: abs(hz - _COMMONEST_BW_HZ))

    def band(self) -> Band:
        if self.freq_hz is None:
            raise InputError("a radio needs a frequency; give --center or --freq")
        if self.whole_band and "max_offset_hz" not in self.settings:
            return Band.filling(self.freq_hz, _USUAL_RATE)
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

    def block(self, sample_rate: float, on_error: Callable[..., None], **more: Any) -> Any:
        return scanner(**more | self.scan_keywords(sample_rate))

    def receiver(self, sample_rate: float) -> Any:
        return Scanner(**self.scan_keywords(sample_rate))

    def describe(self, sample_rate: float) -> str:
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

    def advice(self, counts: Mapping[str, int], of_input: list[str], plotted: bool) -> list[str]:
        """What to check when nothing was found."""
        checks = []
        if counts["headers_failed"] and not self.settings.get("implicit_bytes"):
            checks.append("--implicit auto: there were preambles with no header behind them")
        checks += of_input
        if not self.whole_band:
            checks.append("--freq, --center or --offset: `lora-dts scan` searches the whole band")
        elif not self.settings.get("sf") == self.settings.get("bw_hz") == "all":
            checks.append("--sf all and --bw all: they add SF5, SF6 and the bandwidths under 62.5k")
        return checks if plotted else [*checks, "--plot FILE.png shows what is in the band"]
