# SPDX-License-Identifier: GPL-3.0-or-later
"""All that differs between radios. One that is not in the table gets the defaults of `Profile`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple


class Defect(Enum):
    """Of a SoapySDR driver."""

    TIMESTAMPS = "its timestamps count bytes as samples"
    AMPLIFIER = "it sets the stage AMP only while streaming"
    PARTIAL_READS = "while a transfer is half read, it puts the next in the wrong place"


@dataclass(frozen=True)
class Gains:
    """With no `steps`, an overall gain is left to the driver, which fills its stages in turn."""

    # The stages that share an overall gain, each with its step in dB, the coarsest first.
    steps: Mapping[str, float] = field(default_factory=dict)
    default: Mapping[str, float] = field(default_factory=dict)
    amplifier: str | None = None  # on or off, and on only for a gain that the others cannot give
    reductions: bool = False  # a stage's value is how far it is turned down


@dataclass(frozen=True)
class Profile:
    title: str = "radio"
    package: str | None = None  # Debian's and Ubuntu's
    usb_ids: tuple[str, ...] = ()
    least_rate: float = 0.0  # where the driver offers less than the radio can do
    receive: Gains = Gains()
    transmit: Gains = Gains()
    bias_tee: str | None = None  # the driver's name for the setting
    reports_overflows: bool = True
    # The samples in a transfer, and how many transfers lie between the host and the antenna while
    # it sends a full stream. With no count, frames are handed over when they are due.
    transfer_samples: int = 16384
    held_transfers: int | None = None
    defects: Mapping[Defect, str] = field(default_factory=dict)  # the last release that has each

    def has(self, defect: Defect, version: str | None) -> bool:
        """A driver of unknown version is taken to have it. No way round a defect does harm."""
        return defect in self.defects and _release(version or "") <= _release(self.defects[defect])


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version.partition("-")[0])]


PROFILES = {
    "rtlsdr": Profile(
        "RTL-SDR",
        "soapysdr-module-rtlsdr",
        ("0bda:2832", "0bda:2838"),
        receive=Gains({"TUNER": 1}),  # The driver drops fractions.
        bias_tee="biastee",
        defects={Defect.TIMESTAMPS: "0.3.3"},
    ),
    "airspy": Profile(
        "Airspy",
        "soapysdr-module-airspy",
        ("1d50:60a1",),
        # Step 16 of 21 of libairspy's own "linearity" gain.
        receive=Gains({"LNA": 1, "MIX": 1, "VGA": 1}, {"LNA": 10, "MIX": 7, "VGA": 11}),
        bias_tee="biastee",
    ),
    "hackrf": Profile(
        "HackRF",
        "soapysdr-module-hackrf",
        ("1d50:6089", "1d50:604b", "1d50:cc15"),
        least_rate=2e6,
        # HackRF's manual: start with the amplifier off and 16 dB in each, and raise both alike.
        receive=Gains({"LNA": 8, "VGA": 2}, {"LNA": 16, "VGA": 16, "AMP": 0}, amplifier="AMP"),
        transmit=Gains({"VGA": 1}, {"VGA": 0, "AMP": 0}, amplifier="AMP"),
        bias_tee="bias_tx",
        transfer_samples=131072,
        held_transfers=15 + 4,  # SoapyHackRF's queue, and libhackrf's
        defects={Defect.AMPLIFIER: "0.3.4", Defect.PARTIAL_READS: "0.3.4"},
    ),
    "sdrplay": Profile(
        "SDRplay",
        receive=Gains({"RFGR": 1, "IFGR": 1}, reductions=True),
        bias_tee="biasT_ctrl",
    ),
    "plutosdr": Profile("ADALM-Pluto", usb_ids=("0456:b673",), reports_overflows=False),
    "airspyhf": Profile("Airspy HF+", usb_ids=("03eb:800c",)),
    "bladerf": Profile("bladeRF", "soapysdr-module-bladerf", ("2cf0:5246", "2cf0:5250")),
    "lime": Profile("LimeSDR", "soapysdr-module-lms7", ("1d50:6108",)),
    "uhd": Profile("USRP", "uhd-host", ("2500:0020", "2500:0021", "2500:0022")),
    "rtl_tcp": Profile("rtl_tcp server", receive=Gains({"TUNER": 0.1})),
}


class Tuner(NamedTuple):
    name: str
    frequencies_hz: tuple[tuple[float, float], ...]
    gain_db: tuple[float, float]
    # An E4000 refuses any gain but its own steps. SoapyRTLSDR can ask only for these of them.
    only_gains_db: tuple[float, ...] = ()


E4000 = Tuner("E4000", ((52e6, 2200e6),), (-1, 42), (-1, 4, 9, 14, 19, 24, 29, 34, 42))
# An RTL-SDR's tuner, by librtlsdr's number for it.
RTL_TUNERS = {
    1: E4000,
    2: Tuner("FC0012", ((22e6, 948.6e6),), (-9.9, 19.2)),
    3: Tuner("FC0013", ((22e6, 1100e6),), (-9.9, 19.7)),
    4: Tuner("FC2580", ((146e6, 308e6), (438e6, 924e6)), (0, 0)),
    5: Tuner("R820T", ((24e6, 1766e6),), (0, 49.6)),
    6: Tuner("R828D", ((24e6, 1766e6),), (0, 49.6)),
}
RTL_RATES = ((225001, 300000), (900001, 3200000))


def profile_of(driver: str) -> Profile:
    return PROFILES.get(driver.lower(), Profile())
