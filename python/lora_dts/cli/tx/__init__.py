# SPDX-License-Identifier: GPL-3.0-or-later
"""lora-dts tx: payloads -> Transmitter -> a recording or a radio."""

import argparse
import json
import logging
import threading
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ... import core
from ...errors import InputError, RunError
from ...radios import Band
from ...radios.bursts import BurstScheduler
from ...radios.settings import tuned_radio
from ...recordings import check_writable, create_recording
from ...station.reception.runner import Runner
from ...transmitter import transmitter
from ...units import format_number, format_utc
from ..common import options, orbit_options, radio_options, values
from . import payloads
from .uplink import Uplink

log = logging.getLogger(__name__)

_DEFAULT_RATE = 1e6
_DEFAULT_GAP_S = 0.1
# A radio's interpolation filters overshoot, and clip a signal at full scale.
_RADIO_AMPLITUDE = 0.7


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s --hex HEX (--out FILE | --device ARGS --freq HZ) [options]"
    parser.epilog = "Any option that describes a motion pre-compensates the frames for it."
    payloads.add_arguments(parser)
    group = parser.add_argument_group("output")
    add = group.add_argument
    add("--out", metavar="FILE|-", help="raw samples, or SigMF for .sigmf-meta and .sigmf")
    add("--overwrite", action="store_true", help="replace --out if it exists")
    add("--json", action="store_true", help="print one JSON object for each frame sent")
    add(
        "--amplitude",
        type=values.number(0, 1),
        metavar="A",
        help=f"0 to 1 of full scale (default 1, and {_RADIO_AMPLITUDE} for a radio)",
    )
    add = group.add_mutually_exclusive_group().add_argument
    seconds: dict[str, Any] = {"type": values.number(0, 86400, "s"), "metavar": "S"}
    add(
        "--gap",
        dest="gap_s",
        **seconds,
        help=f"silence after each frame (default {_DEFAULT_GAP_S}, and none for a single frame)",
    )
    add("--interval", dest="interval_s", **seconds, help="from the start of a frame to the next")
    options.add_sample_options(parser)
    options.add_frame_options(parser)
    radio_options.add_arguments(parser, transmit=True)
    orbit_options.add_orbit_options(parser, simulated=True, start=False)


class Frames:
    """The payloads, with how long each takes and how soon the next follows."""

    def __init__(self, args: argparse.Namespace, settings: dict[str, Any]) -> None:
        self.keywords = options.frame_keywords(settings)
        self.sent = 0
        self.reading = False  # whether the next payload is being waited for
        self._print = args.json
        self._format = core.FrameFormat(**self.keywords)
        self._payloads = payloads.payloads(args, settings["implicit_bytes"])
        self._interval_s: float | None = args.interval_s
        count = payloads.frame_count(args)
        default_gap_s = 0.0 if count == 1 else _DEFAULT_GAP_S
        self._gap_s: float = default_gap_s if args.gap_s is None else args.gap_s
        known = [len(payload) for payload in args.payloads or []] or [args.random or 1]
        period_s = max(self._timing(length)[1] for length in known)
        self.duration_s = count * period_s if count and not args.stdin else None

    def _timing(self, length: int) -> tuple[float, float]:
        airtime_s = core.time_on_air_s(self._format, length)
        if self._interval_s is None:
            return airtime_s, airtime_s + self._gap_s
        if self._interval_s < airtime_s:
            raise InputError(f"--interval must be at least the time on air, {airtime_s:.6g} s")
        return airtime_s, self._interval_s

    def count(self, payload: bytes, airtime_s: float, **when: float | str) -> None:
        """Call once a frame has been written, or has left the antenna."""
        self.sent += 1
        if self._print:
            line = {"payload": payload.hex(), **when, "duration_s": round(airtime_s, 9)}
            print(json.dumps(line), flush=True)

    def __iter__(self) -> Iterator[tuple[bytes, float, float]]:
        self.reading = True
        for payload in self._payloads:
            self.reading = False
            yield payload, *self._timing(len(payload))
            self.reading = True


def run(args: argparse.Namespace) -> int:
    if (args.out is None) == (args.device is None):
        raise InputError("give one output: --out FILE, --out - or --device ARGS")
    radio_options.refuse_without_device(args)
    if args.device and args.freq_hz is None:
        # A satellite's listed frequency is its downlink, where a ground station must not send.
        raise InputError("--device needs --freq: nothing is sent on a frequency you did not name")
    if args.device and args.sample_format:
        raise InputError("--format is for --out; a radio takes its own")
    if args.json and args.out == "-":
        raise InputError("--json and the samples cannot share standard output; choose one")
    settings = options.link_settings(args)
    freq_hz, offset_hz = options.channel_place(args, settings["freq_hz"])
    frames = Frames(args, settings)
    uplink = Uplink(args, freq_hz, frames.duration_s)
    send = _to_radio if args.device else _to_recording
    status = send(args, frames, uplink, freq_hz, offset_hz)
    log.info("%d frame%s sent", frames.sent, "s" * (frames.sent != 1))
    return status


def _to_recording(
    args: argparse.Namespace,
    frames: Frames,
    uplink: Uplink,
    freq_hz: float | None,
    offset_hz: float,
) -> int:
    if args.repeat is None and args.out != "-":
        raise InputError("--repeat forever would fill the disk; it is for --device and --out -")
    rate = args.sample_rate or _DEFAULT_RATE
    while not args.sample_rate and rate < 2 * abs(offset_hz) + 2 * frames.keywords["bw_hz"]:
        rate *= 2
    options.require_in_band(frames.keywords["bw_hz"], offset_hz, rate)
    amplitude = 1.0 if args.amplitude is None else args.amplitude
    block = transmitter(rate, **frames.keywords, offset_hz=offset_hz, amplitude=amplitude)
    runner = Runner()

    def feed() -> None:
        start_s = 0.0
        for payload, airtime_s, period_s in frames:
            if runner.stopping.is_set():
                return
            keywords = uplink.prepare(block, start_s, airtime_s)
            # Gaps are whole samples, so each is cut to keep the next frame on its own time.
            gap_s = (round((start_s + period_s) * rate) - round(start_s * rate)) / rate - airtime_s
            block.send(payload, gap_s=max(gap_s, 0), **keywords)
            frames.count(payload, airtime_s, start_s=round(start_s, 9))
            start_s += period_s

    inputs = filter(None, (args.elements, args.doppler_file, args.range_file))
    check_writable(args.out, args.overwrite, inputs=inputs)
    center_hz = freq_hz - offset_hz if freq_hz else None
    with create_recording(
        args.out, rate, args.sample_format, center_hz, uplink.start_time, args.overwrite
    ) as out:
        log.info("%s: %s at %s", out.name, out.sample_type.name, format_number(rate, "S/s"))
        runner.graph.connect(block, out.sink())
        _run_fed(runner, block, frames, feed)
    return runner.exit_status()


def _to_radio(
    args: argparse.Namespace,
    frames: Frames,
    uplink: Uplink,
    freq_hz: float | None,
    offset_hz: float,
) -> int:
    assert freq_hz is not None
    bw_hz = frames.keywords["bw_hz"]
    placed = args.offset_hz is not None or args.center_hz is not None
    center_hz = freq_hz - offset_hz if placed else None
    with tuned_radio(
        radio_options.radio_settings(args), [Band.around(freq_hz, bw_hz)], center_hz, transmit=True
    ) as radio:
        offset_hz = freq_hz - radio.center_hz
        options.require_in_band(bw_hz, offset_hz, radio.sample_rate)
        block = transmitter(
            radio.sample_rate,
            **frames.keywords,
            offset_hz=offset_hz,
            amplitude=_RADIO_AMPLITUDE if args.amplitude is None else args.amplitude,
        )
        runner = Runner()
        prepare = partial(uplink.prepare, block)
        outlet = radio.outlet()
        scheduler = BurstScheduler(
            radio.name, outlet, block, prepare, runner.stopping, args.start_time
        )

        def report(payload: bytes, airtime_s: float, unix_s: float) -> None:
            frames.count(payload, airtime_s, start_utc=format_utc(unix_s, 6))

        def feed() -> None:
            try:
                for payload, airtime_s, period_s in frames:
                    on_sent = partial(report, payload, airtime_s)
                    if not scheduler.send(payload, airtime_s, period_s, on_sent):
                        return
            finally:
                scheduler.flush()

        outlet.connect(runner.graph, block)
        _run_fed(runner, block, frames, feed, scheduler.check, outlet.finish)
    if scheduler.failed and args.repeat is not None:
        total = scheduler.failed + frames.sent
        raise RunError(f"{scheduler.failed} of {total} frames did not leave whole")
    return 0 if args.repeat is None else runner.exit_status()


def _run_fed(
    runner: Runner,
    block: Any,
    frames: Frames,
    feed: Callable[[], None],
    tick: Callable[[], None] = lambda: None,
    cut_short: Callable[[], None] = lambda: None,
) -> None:
    """Run the graph while a thread feeds it. The frames before a bad payload still go out."""
    errors: list[Exception] = []

    def work() -> None:
        try:
            runner.started.wait()
            feed()
        except Exception as error:
            if not runner.stopping.is_set():
                errors.append(error)
        block.finish()

    def drain() -> None:
        cut_short()
        block.finish()

    feeder = threading.Thread(target=work, daemon=True)
    feeder.start()
    try:
        runner.run(tick, drain)
    finally:
        # Python aborts if it exits with a thread inside a block. One that reads may never return.
        while feeder.is_alive() and runner.started.is_set() and not frames.reading:
            feeder.join(0.05)
    if errors:
        raise errors[0]
