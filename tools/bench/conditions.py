# SPDX-License-Identifier: GPL-3.0-or-later
"""What real radios, orbits and bands add to the standard links."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from gnuradio.lora_dts import core
from numpy.random import Generator
from numpy.typing import NDArray
from scenarios import LINKS, Disturbance, Link, Samples

Times = NDArray[np.float64]


def _turn(cycles: Times) -> Samples:
    radians = (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)
    return (np.cos(radians) + 1j * np.sin(radians)).astype(np.complex64)


def phase_walk(rad_per_symbol: float) -> Disturbance:
    """A random walk of the carrier's phase, with this deviation over one symbol."""

    def apply(link: Link, samples: Samples, times_s: Times, rng: Generator) -> None:
        knots = np.arange(times_s[0], times_s[-1], link.format.symbol_s / 16)
        walk = np.cumsum(rng.normal(0, rad_per_symbol / 4, len(knots)))
        samples *= _turn(np.interp(times_s, knots, walk) / (2 * np.pi))

    return apply


def carrier(bandwidths: float, above_signal_db: float = 20) -> Disturbance:
    def apply(link: Link, samples: Samples, times_s: Times, rng: Generator) -> None:
        samples += 10 ** (above_signal_db / 20) * _turn(bandwidths * link.bw_hz * times_s)

    return apply


def impulses(link: Link, samples: Samples, times_s: Times, rng: Generator) -> None:
    """One sample in 200 is 30 dB above the noise, which raises the noise power sixfold."""
    hit = rng.integers(0, len(samples), len(samples) // 200)
    samples[hit] += np.sqrt(1000 * np.mean(np.abs(samples) ** 2)) * _turn(rng.random(len(hit)))


def clipping(link: Link, samples: Samples, times_s: Times, rng: Generator) -> None:
    """Eight bits, with so much gain that a third of all values clip."""
    parts = samples.view(np.float32)
    parts[:] = np.clip(np.rint(parts * (127 / parts.std())), -127, 127) / 127


def _take_off_steps(samples: Samples, elapsed_s: Times, steps_s: Times, hz: Times) -> None:
    """Takes off `hz[i]` from `steps_s[i]` to the next, with no break in the phase."""
    samples *= _turn(-np.interp(elapsed_s, steps_s, np.cumsum([0, *(hz[:-1] * np.diff(steps_s))])))


def _doppler_hz(link: Link, elapsed_s: Times) -> Times:
    path = core.Trajectory.circular(link.altitude_m)
    return np.array([path.doppler_hz(link.position_s + each, link.freq_hz) for each in elapsed_s])


def timed_steps(shortest_s: float, longest_s: float) -> Disturbance:
    """The true Doppler is taken off, but renewed only at a period that is drawn for each frame."""

    def apply(link: Link, samples: Samples, times_s: Times, rng: Generator) -> None:
        elapsed_s = times_s - times_s[0]
        period_s = _any_scale(rng, shortest_s, longest_s)
        steps_s = np.arange(-period_s * rng.random(), elapsed_s[-1] + period_s, period_s)
        _take_off_steps(samples, elapsed_s, steps_s, _doppler_hz(link, steps_s))

    return apply


def sized_steps(link: Link, samples: Samples, times_s: Times, rng: Generator) -> None:
    """The true Doppler is taken off, rounded to 50 or to 100 Hz."""
    elapsed_s = times_s - times_s[0]
    size_hz = rng.choice([50, 100])
    ends_s = np.linspace(0, elapsed_s[-1], 16)
    steps_s = np.linspace(0, elapsed_s[-1], 4096)
    hz = np.interp(steps_s, ends_s, _doppler_hz(link, ends_s))
    _take_off_steps(samples, elapsed_s, steps_s, size_hz * np.rint(hz / size_hz + rng.random()))


def _any_scale(rng: Generator, least: float, most: float) -> float:
    return float(least * (most / least) ** rng.random())


def _any_moment(link: Link, samples: Samples, rng: Generator) -> int:
    """A sample of the frame, which ends a symbol before its samples do."""
    end = len(samples) - 2 * link.format.chips
    length = core.time_on_air_s(link.format, link.payload_bytes) * link.sample_rate
    return int(end - min(length, end) * rng.random())


def _lose(link: Link, samples: Samples, rng: Generator, least: float = 1) -> None:
    at = _any_moment(link, samples, rng)
    count = round(_any_scale(rng, least, 0.8 * link.format.chips))
    samples[at:-count] = samples[at + count :].copy()


def _last_symbols(link: Link, samples: Samples, count: int) -> Samples:
    return samples[-(count + 1) * 2 * link.format.chips :]


def lost_samples(link: Link, samples: Samples, times_s: Times, rng: Generator) -> None:
    """From one sample to 0.4 of a symbol is missing."""
    _lose(link, samples, rng)


def samples_lost_in_data(link: Link, samples: Samples, times_s: Times, rng: Generator) -> None:
    """The same after the downchirps."""
    symbols = core.symbol_count(link.format, link.payload_bytes)
    _lose(link, _last_symbols(link, samples, symbols), rng)


def samples_lost_late(link: Link, samples: Samples, times_s: Times, rng: Generator) -> None:
    """The same in the last five symbols, where LoRa's CRC is nearly blind."""
    _lose(link, _last_symbols(link, samples, 5), rng)


def much_lost_late(link: Link, samples: Samples, times_s: Times, rng: Generator) -> None:
    """From 0.1 to 0.4 of a symbol is missing in the last four."""
    _lose(link, _last_symbols(link, samples, 4), rng, least=0.2 * link.format.chips)


def gain_step(link: Link, samples: Samples, times_s: Times, rng: Generator) -> None:
    """Signal and noise rise or fall together, by 3 to 20 dB."""
    samples[_any_moment(link, samples, rng) :] *= 10 ** (
        rng.choice([-1, 1]) * rng.uniform(3, 20) / 20
    )


def carrier_jump(link: Link, samples: Samples, times_s: Times, rng: Generator) -> None:
    """By a tenth of a bin to an eighth of the bandwidth, with a jump of the phase."""
    at = _any_moment(link, samples, rng)
    hz = rng.choice([-1, 1]) * _any_scale(rng, 0.1 / link.format.symbol_s, link.bw_hz / 8)
    samples[at:] *= _turn(hz * (times_s[at:] - times_s[at]) + rng.random())


def phase_jump(link: Link, samples: Samples, times_s: Times, rng: Generator) -> None:
    samples[_any_moment(link, samples, rng) :] *= _turn(rng.random(1))


def fading(link: Link, samples: Samples, times_s: Times, rng: Generator) -> None:
    """One turn of a spinning satellite in each frame: from the stated SNR up by 10 dB and back."""
    turns = (times_s - times_s[0]) / core.time_on_air_s(link.format, link.payload_bytes)
    samples *= 10 ** (0.25 * (1 + _turn(turns + rng.random()).real))


# Each entry is the fields of a Link that it changes.
CONDITIONS: dict[str, dict[str, Any]] = {
    "plain": {},
    "tuned-17k-off": {"channel": {"extra_shift_hz": 17e3}},
    "doppler-removed": {"channel": {"carrier_shift": False}},
    "crystal-30ppm": {"channel": {"clock_ppm": 30}},
    "drift-250": {"channel": {"drift_hz_s": -250}},
    "orbit-300km": {"altitude_m": 300e3},
    "no-crc": {"frame": {"crc": False}},
    "textbook": {"frame": {"textbook": True}},
    "preamble-6": {"frame": {"preamble": 6}},
    "preamble-32": {"frame": {"preamble": 32}},
    "midambles-4": {"frame": {"midamble_interval": 4}},
    "phase-walk-0.3": {"before_noise": phase_walk(0.3)},
    "phase-walk-1": {"before_noise": phase_walk(1.0)},
    "dc-spike": {"after_noise": carrier(0)},
    "carrier": {"after_noise": carrier(0.2137)},
    "impulses": {"after_noise": impulses},
    "clipping": {"after_noise": clipping},
    "stepped-correction": {"before_noise": timed_steps(1, 1)},
    "fading": {"before_noise": fading},
}

# The size and the moment of these are drawn for each frame.
JUMPS: dict[str, dict[str, Any]] = {
    "steps-0.05-to-3-s": {"before_noise": timed_steps(0.05, 3)},
    "steps-50-or-100-hz": {"before_noise": sized_steps},
    "lost-samples": {"before_noise": lost_samples},
    "gain-step": {"after_noise": gain_step},
    "carrier-jump": {"before_noise": carrier_jump},
    "phase-jump": {"before_noise": phase_jump},
}

# The worst moments for one. They are for counting wrong payloads.
LATE_JUMPS: dict[str, dict[str, Any]] = {
    "lost-in-data": {"before_noise": samples_lost_in_data},
    "lost-late": {"before_noise": samples_lost_late},
    "much-lost-late": {"before_noise": much_lost_late},
}


def under(link: Link, condition: str) -> Link:
    """Several conditions are joined by +."""
    for name in condition.split("+"):
        link = replace(link, **{**CONDITIONS, **JUMPS, **LATE_JUMPS}[name])
    return link


PILOTS = {
    "Standard": {},
    "Preamble 32": {"preamble": 32},
    "Midamble every 4": {"midamble_interval": 4},
    "Midamble every 1": {"midamble_interval": 1},
}


@dataclass(frozen=True)
class PilotCase:
    """A link on which synchronisation, and not the code, is what loses frames."""

    name: str
    link: Link
    snr_db: float

    def links(self) -> list[Link]:
        return [replace(self.link, frame=frame) for frame in PILOTS.values()]


PILOT_CASES = [
    PilotCase("sf10-zenith at 4/8", replace(LINKS["sf10-zenith"], cr="4/8"), -22),
    PilotCase("sf10-zenith, phase-walk-0.3", under(LINKS["sf10-zenith"], "phase-walk-0.3"), -20.5),
]
