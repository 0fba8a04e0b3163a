# SPDX-License-Identifier: GPL-3.0-or-later
"""USRPs, through UHD."""

from collections.abc import Sequence
from contextlib import suppress

from gnuradio import uhd

from .outlets import Outlet
from .profiles import PROFILES
from .radio import Radio
from .tuning import Ranges

# Those built on an AD936x. On an N210 and its kin, UHD answers a call for it with only a warning.
_BOARDS_WITH_AGC = ("B2", "E31", "E32", "NI-E3")


class UsrpRadio(Radio):
    """Channel 0 of the first device that fits the arguments."""

    def __init__(self, arguments: str, transmit: bool) -> None:
        super().__init__("USRP", PROFILES["uhd"], transmit)
        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        if transmit:
            self.block = uhd.usrp_sink(arguments, stream, tsb_tag_name="packet_len")
        else:
            self.block = uhd.usrp_source(arguments, stream)
        # Of several that fit, UHD takes one and says nothing, so the name shows which.
        facts = {}
        with suppress(AttributeError, TypeError):  # Not every build of gr-uhd can give them.
            facts = self.block.get_usrp_info(0)
        self._board: str = facts.get("mboard_id", "")
        if serial := facts.get("mboard_serial"):
            self.name = f"USRP {self._board} (serial={serial})"

    def outlet(self) -> Outlet:
        from .usrp_outlet import UsrpOutlet

        return UsrpOutlet(self.block, self.sample_rate)

    def _rates(self) -> Ranges:
        rates = self.block.get_samp_rates()
        return [(rates.start(), rates.stop())]

    def _set_rate(self, sample_rate: float) -> float:
        self.block.set_samp_rate(sample_rate)
        return float(self.block.get_samp_rate())

    def _frequencies(self) -> Ranges:
        limits = self.block.get_freq_range(0)
        return [(limits.start(), limits.stop())]

    def _set_frequency(self, freq_hz: float) -> float:
        self.block.set_center_freq(freq_hz, 0)
        return float(self.block.get_center_freq(0))

    def _gain_stages(self) -> Sequence[str]:
        return list(self.block.get_gain_names(0))

    def _gain_range(self, stage: str) -> tuple[float, float]:
        limits = self.block.get_gain_range(stage, 0) if stage else self.block.get_gain_range(0)
        return limits.start(), limits.stop()

    def _set_gain(self, stage: str, gain_db: float) -> float:
        if stage:
            self.block.set_gain(gain_db, stage, 0)
        else:
            self.block.set_gain(gain_db, 0)
        return gain_db

    def _set_automatic_gain(self, on: bool) -> bool:
        has_it = self._board.upper().startswith(_BOARDS_WITH_AGC)
        if has_it:
            self.block.set_rx_agc(on, 0)
        return has_it

    def _antennas(self) -> Sequence[str]:
        return list(self.block.get_antennas(0))

    def _set_antenna(self, antenna: str) -> None:
        self.block.set_antenna(antenna, 0)
