# SPDX-License-Identifier: GPL-3.0-or-later
"""RTL-SDR, Airspy, HackRF and every other radio that has a SoapySDR driver."""

from collections.abc import Sequence

from gnuradio import soapy

from ..errors import InputError
from .drivers import Driver
from .outlets import Outlet
from .profiles import E4000, PROFILES, Defect, profile_of
from .radio import Radio
from .tuning import Ranges

# SoapyHackRF turns the amplifier on for this overall gain, in either direction.
_GAIN_WITH_AMPLIFIER_DB = 60


class SoapyRadio(Radio):
    def __init__(self, driver: Driver, arguments: str, transmit: bool) -> None:
        super().__init__(driver.name, profile_of(driver.name), transmit)
        self._version = driver.version
        self.has_true_timestamps = not self.profile.has(Defect.TIMESTAMPS, driver.version)
        # The sink is given no length tag. GNU Radio 3.10.5 never initialises its count of the
        # samples left in a tagged burst, so by chance it drops the first burst, or all of them.
        make = soapy.sink if transmit else soapy.source
        try:
            self.block = make(f"driver={driver.name}", "fc32", 1, arguments, "", [""], [""])
        except ValueError as error:
            if "number of channels" in str(error):
                raise InputError(
                    f"{self.name} cannot {'transmit' if transmit else 'receive'}"
                ) from None
            raise
        if transmit:
            # With the radio unplugged, the block would warn as fast as it can loop.
            self.block.set_log_level("error")
        elif self.profile.has(Defect.PARTIAL_READS, driver.version):
            self.block.set_output_multiple(self.profile.transfer_samples)

    def outlet(self) -> Outlet:
        if self.profile.held_transfers is None:
            return super().outlet()
        from .steady_stream import SteadyOutlet

        transfers = self.profile.transfer_samples, self.profile.held_transfers
        return SteadyOutlet(self.block, self.sample_rate, *transfers)

    def set_bias_tee(self, on: bool) -> None:
        # A driver ignores a setting that it does not know, so ask first.
        known = [self.profile.bias_tee or each.bias_tee for each in PROFILES.values()]
        for setting in self.block.get_setting_info():
            if setting.key in known:
                self.block.write_setting(setting.key, on)
                return
        super().set_bias_tee(on)

    def _rates(self) -> Ranges:
        return [(r.minimum(), r.maximum()) for r in self.block.get_sample_rate_range(0)]

    def _set_rate(self, sample_rate: float) -> float:
        self.block.set_sample_rate(0, sample_rate)
        return float(self.block.get_sample_rate(0))

    def _frequencies(self) -> Ranges:
        return [(r.minimum(), r.maximum()) for r in self.block.get_frequency_range(0)]

    def _set_frequency(self, freq_hz: float) -> float:
        self.block.set_frequency(0, freq_hz)
        return float(self.block.get_frequency(0))

    def _gain_stages(self) -> Sequence[str]:
        return list(self.block.list_gains(0))

    def _gain_range(self, stage: str) -> tuple[float, float]:
        limits = self.block.get_gain_range(0, stage) if stage else self.block.get_gain_range(0)
        return limits.minimum(), limits.maximum()

    def _set_gains(self, stages: dict[str, float]) -> dict[str, float]:
        if "AMP" in stages and self.profile.has(Defect.AMPLIFIER, self._version):
            self.block.set_gain(0, _GAIN_WITH_AMPLIFIER_DB if stages["AMP"] else 0)
        return super()._set_gains(stages)

    def _set_gain(self, stage: str, gain_db: float) -> float:
        if stage == "TUNER" and "IF1" in self._gain_stages():  # Only an E4000 has that stage.
            gain_db = min(E4000.only_gains_db, key=lambda step_db: abs(step_db - gain_db))
        if stage:
            self.block.set_gain(0, stage, gain_db)
        else:
            self.block.set_gain(0, gain_db)
        return gain_db

    def _set_automatic_gain(self, on: bool) -> bool:
        if not self.block.has_gain_mode(0):
            return False
        self.block.set_gain_mode(0, on)
        return True

    def _antennas(self) -> Sequence[str]:
        return list(self.block.list_antennas(0))

    def _set_antenna(self, antenna: str) -> None:
        self.block.set_antenna(0, antenna)
