# SPDX-License-Identifier: GPL-3.0-or-later
"""What to tell a user whose run gave no frame, from what was seen, with the true cause first."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any

from ... import core
from ...listening import MAX_OFFSET_BANDWIDTHS
from ...outputs.base import Fate, fate_of
from ...units import format_number
from .channels import Channel
from .survey import Finding

# Half of all frames are lost at about this SNR at SF7, and at 2.7 dB less for each further SF.
_LIMIT_SF7_DB = -13.0
_DB_PER_SF = 2.7
_WEAK_MARGIN_DB = 3.0
_SEARCH_MARGIN = 1.25  # for the Doppler of the frames that were not seen


@dataclass
class Evidence:
    channels: Sequence[Channel]
    sample_rate: float
    counts: Mapping[str, int]  # the sum of the receivers' statistics
    failures: Sequence[Mapping[str, Any]]  # bad frames
    finding: Finding | None  # of the survey
    of_input: Sequence[str]  # what the input would have checked
    corrected: bool  # predicted Doppler was removed
    plotted: bool


def advice(seen: Evidence) -> list[str]:
    """Things to check. Where a frame could be read with other settings, only those are named."""
    if seen.finding and (wrong := list(_differences(seen, seen.finding))):
        return wrong
    return [*_from_failures(seen), *_from_counts(seen)] or list(_guesses(seen))


def _differences(seen: Evidence, finding: Finding) -> Iterator[str]:
    frame, carrier_hz = finding.frame, finding.carrier_hz
    channel = min(seen.channels, key=lambda each: _apart_hz(each, carrier_hz))
    search = channel.search(seen.sample_rate)
    inverted = frame["invert_iq"]
    wrong = []
    if not seen.corrected and _apart_hz(channel, carrier_hz) > search.search_offset_hz:
        mirror = min(seen.channels, key=lambda each: _apart_hz(each, -carrier_hz))
        other = mirror.search(seen.sample_rate)
        if _apart_hz(mirror, -carrier_hz) <= other.search_offset_hz and inverted != bool(
            other.invert_iq
        ):
            wrong.append(
                "--swap-iq: the frames lie mirrored about the centre, so give it or leave it out"
            )
            search, inverted = other, not inverted
        else:
            wrong.append(_place(channel, search, finding))
    if frame["bw_hz"] != search.bw_hz:
        rate = format_number(seen.sample_rate * search.bw_hz / frame["bw_hz"])
        wrong.append(
            f"--bw {format_number(round(frame['bw_hz']))}: the frames are that wide, "
            f"unless the samples are at --rate {rate}"
        )
    if frame["sf"] not in search.sfs:
        wrong.append(f"--sf {frame['sf']}: the frames have that spreading factor")
    if search.invert_iq not in (None, inverted):
        wrong.append(
            "--invert-iq: the frames have inverted IQ, or else I and Q are swapped (--swap-iq)"
            if inverted
            else "--invert-iq: leave it out, as the frames are not inverted"
        )
    wrong += _frame_differences(search, finding)
    if not wrong and seen.corrected and frame["crc"] != "bad":
        wrong.append(
            f"the Doppler correction: without it there are frames, {_where(channel, carrier_hz)}. "
            "See to the time (--start), the elements and --station, or give --no-correction"
        )
    yield from wrong


def _frame_differences(search: Any, finding: Finding) -> Iterator[str]:
    frame, estimator = finding
    if search.sync_word not in (None, int(frame["sync_word"], 16)):
        yield f"--sync-word {frame['sync_word']}: the frames have that; leave it out to take any"
    if search.implicit_bytes:
        yield "--implicit: leave it out, as the frames have a header"
    if frame["crc"] == "bad":  # Only its end would show the rest.
        return
    if search.ldro not in (None, frame["ldro"]):
        yield f"--ldro {'on' if frame['ldro'] else 'off'}: the frames have that; auto finds out"
    pilots = (
        core.default_downchirps(estimator),
        core.default_midamble_interval(estimator, frame["sf"]),
    )
    if pilots != (search.downchirps, search.midamble_interval):
        kind = "are ordinary ones" if estimator == "tracking" else "have its pilots"
        alone = "with no --downchirps or --midamble-interval"
        yield f"--estimator {estimator}, {alone}: the frames {kind}"


def _apart_hz(channel: Channel, carrier_hz: float) -> float:
    return abs(carrier_hz - (channel.offset_hz or 0))


def _where(channel: Channel, carrier_hz: float) -> str:
    higher_hz = round(carrier_hz - (channel.offset_hz or 0), -2)
    return (
        f"{format_number(abs(higher_hz), 'Hz')} {'above' if higher_hz > 0 else 'below'} {channel}"
    )


def _place(channel: Channel, search: Any, finding: Finding) -> str:
    carrier_hz = finding.carrier_hz
    option = f"--offset {format_number(round(carrier_hz, -2))}"
    if channel.freq_hz:
        freq_hz = channel.freq_hz + carrier_hz - (channel.offset_hz or 0)
        option = f"--freq {format_number(round(freq_hz, -2))} or {option}"
    needed_hz = 1e3 * math.ceil(_SEARCH_MARGIN * _apart_hz(channel, carrier_hz) / 1e3)
    where = f"the frames are {_where(channel, carrier_hz)}"
    if needed_hz > MAX_OFFSET_BANDWIDTHS * finding.frame["bw_hz"]:
        return f"{option}: {where}"
    reach = format_number(round(search.search_offset_hz, -2), "Hz")
    return (
        f"{option}, or --max-offset {format_number(needed_hz)}: {where}, past the search of {reach}"
    )


def _from_failures(seen: Evidence) -> Iterator[str]:
    fates = [fate_of(frame) for frame in seen.failures]
    if Fate.CUT in fates:
        yield "the length of the input: it ends inside a frame"
    whole = [frame for frame in seen.failures if fate_of(frame) is not Fate.CUT]
    if not whole:
        return
    if Fate.DOUBTFUL in fates:
        least = min(frame["wrong_chance"] for frame in whole)
        yield f"--max-wrong-chance: frames were withheld; the surest had {least:g} of being wrong"
    margin_db = median(f["snr_db"] - _LIMIT_SF7_DB + _DB_PER_SF * (f["sf"] - 7) for f in whole)
    snr_db = median(frame["snr_db"] for frame in whole)
    if seen.channels[0].settings.get("implicit_bytes") and margin_db >= _WEAK_MARGIN_DB:
        yield "--implicit, --cr and --no-crc: the frames are strong enough, but do not fit these"
    elif margin_db < _WEAK_MARGIN_DB:
        yield f"the signal: at {snr_db:.1f} dB SNR the frames are too weak for their SF"
    elif Fate.BAD_CRC in fates:
        yield (
            f"the frames are strong enough at {snr_db:.1f} dB SNR, but damaged: by interference or "
            "lost samples, or read with the wrong --rate, --ldro or --midamble-interval"
        )


def _from_counts(seen: Evidence) -> Iterator[str]:
    if filtered := seen.counts["filtered"]:
        yield f"--sync-word: {filtered} frame(s) had another; leave it out to take any"
    if unread := seen.counts["headers_failed"]:
        yield (
            f"--implicit BYTES and --cr, or --implicit auto: {unread} clear preamble(s) "
            "had no readable header, as in frames that are sent with none"
        )
        yield "--downchirps and --midamble-interval, if the frames have pilots of their own"
        yield from seen.of_input


def _guesses(seen: Evidence) -> Iterator[str]:
    yield from seen.of_input
    plot = "" if seen.plotted else "; --plot FILE.png shows where the signal is"
    yield f"--bw, and --freq, --center or --offset: no preamble was seen{plot}"
    if seen.channels[0].settings["sf"] != "auto":
        yield "--sf and --invert-iq; --sf auto tries SF7 to SF12 in both IQ polarities"
    yield "--max-offset, if Doppler or a crystal can take the carrier past the search"
