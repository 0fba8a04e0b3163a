# SPDX-License-Identifier: GPL-3.0-or-later
"""What is known of a satellite, and what that means for a transmitter and for a receiver."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from ..telemetry import Layout, Mark


@dataclass(frozen=True)
class Downlink:
    """One LoRa transmitter, with the settings that it is reported to send."""

    freq_hz: float
    bw_hz: float
    sf: int
    cr: str = "4/5"
    crc: bool = True
    ldro: str = "auto"  # "on", "off", or "auto" for the 16 ms rule
    sync_word: int = 0x12
    preamble: int = 8
    invert_iq: bool = False
    implicit_bytes: int = 0  # above 0: no header, and payloads of this length
    sx127x_sf6: bool = False
    downchirps: int | None = None  # None, here and below: as the estimator needs
    midamble_interval: int | None = None

    def settings(self) -> dict[str, Any]:
        """Every setting that is stated, under the keys of a satellite file."""
        return {key: value for key, value in asdict(self).items() if value is not None}

    def transmitter_keywords(self) -> dict[str, Any]:
        """Keywords that make `transmitter` or `core.FrameFormat` send such frames."""
        keywords = self.settings()
        del keywords["freq_hz"]
        keywords["implicit_header"] = keywords.pop("implicit_bytes") > 0
        return keywords

    def receiver_keywords(self) -> dict[str, Any]:
        """Keywords for `receiver`.

        Published sync words, preambles and LDRO settings contradict each other, and a wrong one
        would lose every frame. The receiver finds them by itself, so they are left out. LDRO
        stays for frames with no CRC, where nothing would expose a wrong guess.
        """
        keywords = self.settings()
        del keywords["sync_word"], keywords["preamble"]
        if self.crc:
            del keywords["ldro"]
        return keywords


@dataclass(frozen=True)
class Satellite:
    """The methods describe the first transmitter, or the one nearest to `freq_hz`."""

    name: str
    transmitters: tuple[Downlink, ...]
    norad: int | None = None
    aliases: tuple[str, ...] = ()
    source: str = ""
    note: str = ""
    norad_certain: bool = True  # False where the sources disagree, or the number is a guess
    signature: tuple[Mark, ...] = ()  # what its payloads have, and those of others do not
    telemetry: tuple[Layout, ...] = ()

    def downlink(self, freq_hz: float | None = None) -> Downlink:
        if freq_hz is None:
            return self.transmitters[0]
        return min(self.transmitters, key=lambda downlink: abs(downlink.freq_hz - freq_hz))

    def settings(self, freq_hz: float | None = None) -> dict[str, Any]:
        return self.downlink(freq_hz).settings()

    def transmitter_keywords(self, freq_hz: float | None = None) -> dict[str, Any]:
        return self.downlink(freq_hz).transmitter_keywords()

    def receiver_keywords(self, freq_hz: float | None = None) -> dict[str, Any]:
        return self.downlink(freq_hz).receiver_keywords()


def name_key(name: str) -> str:
    """What is left of a name without letter case and punctuation: "Norby 2" is "NORBY-2"."""
    return "".join(filter(str.isalnum, name.casefold()))
