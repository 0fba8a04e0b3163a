# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio's settings, and setting one up from them."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass

from ..units import parse_number
from .radio import Gain, Radio
from .select import open_radio
from .tuning import Band

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class RadioSettings:
    device: str
    gain: Gain | None = None
    antenna: str | None = None
    ppm: float = 0.0
    bias_tee: bool = False
    swap_iq: bool = False
    sample_rate: float | None = None  # by default the lowest that holds the channels
    start_time: float | None = None  # of the first sample; by default from the host's clock
    duration_s: float | None = None
    status_s: float | None = 0  # between status lines; 0 for none, None to suit the terminal


def parse_gain(text: str) -> Gain:
    if text.lower() == "auto":
        return "auto"
    if "=" not in text:
        return parse_number(text)
    stages = (word.partition("=") for word in text.split(","))
    return {stage.strip(): parse_number(gain_db) for stage, _, gain_db in stages}


@contextmanager
def tuned_radio(
    settings: RadioSettings, bands: Sequence[Band], center_hz: float | None, *, transmit: bool
) -> Iterator[Radio]:
    """The radio, set up. Its bias tee is switched off again afterwards."""
    with closing(open_radio(settings.device, transmit=transmit)) as radio:
        radio.tune(bands, settings.sample_rate, center_hz, settings.ppm)
        if settings.antenna is not None:
            radio.set_antenna(settings.antenna)
        radio.set_gain(settings.gain)
        if settings.bias_tee:
            radio.set_bias_tee(True)
        log.info("%s", radio.describe())
        try:
            yield radio
        finally:
            if settings.bias_tee:
                with suppress(RuntimeError):  # An unplugged radio needs no switching off.
                    radio.set_bias_tee(False)
