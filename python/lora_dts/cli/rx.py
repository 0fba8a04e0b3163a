# SPDX-License-Identifier: GPL-3.0-or-later
"""lora-dts rx: source -> [Doppler Correction ->] Receiver, once for each channel -> outputs."""

import argparse
import logging
import threading
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..receiver import receiver
from ..recordings import check_writable, create_recording
from ..settings import candidate_log
from . import options, output_options, radio_options, rx_channels, rx_doppler, values
from .runner import Runner
from .rx_advice import advice
from .rx_channels import Channel
from .rx_inputs import Input, open_input
from .setting_options import add_settings

log = logging.getLogger(__name__)

Frame = dict[str, Any]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s (FILE... | - | --device ARGS) [options]"
    parser.add_argument(
        "inputs",
        nargs="*",
        metavar="FILE|-",
        help="a recording, in one file or in several; - is standard input",
    )
    add = options.add_sample_options(parser).add_argument
    add("--duration", dest="duration_s", **values.SECONDS, help="stop after this much signal")
    add("--count", type=values.integer(1), metavar="N", help="stop after this many frames")
    options.add_frame_options(parser, receive=True)

    search = parser.add_argument_group("search")
    search.add_argument(
        "--channel",
        action="append",
        type=rx_channels.channel_option,
        metavar="HZ[:SF[:BW]]",
        help="one of several channels, like 868.3M:9, or with a sign, like +200k, from the centre",
    )
    add_settings(search, "Search")
    add_settings(parser.add_argument_group("overlapping frames"), "Cancellation")
    radio_options.add_arguments(parser)
    rx_doppler.add_arguments(parser)
    output_options.add_arguments(parser)

    add = parser.add_argument_group("watching").add_argument
    add("--record", metavar="FILE", help="keep the samples as SigMF, with each frame annotated")
    add("--record-format", **options.SAMPLE_FORMAT, help="(default cf32)")
    add("--plot", metavar="FILE", help="draw a waterfall and the Doppler, as PNG, PDF or SVG")
    add("--overwrite", action="store_true", help="let --record and --plot replace files")
    add(
        "--status",
        **values.SECONDS,
        help="a radio's status this often, or 0 for never (default: 1 on a terminal, else 60)",
    )
    add(
        "--log-candidates",
        action="store_true",
        help="say on standard error what becomes of each thing that might be a frame",
    )


def run(args: argparse.Namespace) -> int:
    args.input = args.inputs[0] if args.inputs else None
    channels = rx_channels.wanted_channels(args)
    rx_doppler.check_options(args, channels)
    if args.record == "-" or (args.record_format and not args.record):
        raise InputError("--record needs the name of a file")

    if args.log_candidates:
        candidate_log.setLevel(logging.DEBUG)

    with ExitStack() as cleanup:
        source = cleanup.enter_context(open_input(args, channels))
        channels = rx_channels.place(channels, source.sample_rate, source.center_hz)
        channels = rx_channels.merge_twins(channels, by_orbit=args.elements is not None)
        reception = Reception(args, source, channels, cleanup)
        reception.open_outputs(cleanup)
        reception.run()
    # A stream with no end is meant to be ended by a signal.
    return 0 if source.span_s is None else reception.runner.exit_status()


class Reception:
    """The flowgraph of one run. Making it checks every setting and creates no file."""

    def __init__(
        self, args: argparse.Namespace, source: Input, channels: list[Channel], cleanup: ExitStack
    ) -> None:
        self.runner = Runner()
        self._args = args
        self._source = source
        self._channels = channels
        self._samples = source.connect(self.runner.graph)
        connect = partial(self.runner.graph.connect, self._samples)
        self._doppler = rx_doppler.Doppler(args, source, connect, cleanup)
        self._takers: list[Callable[[Frame], None]] = []
        self._sinks: list[Any] = []
        self._record: Any = None
        self._plot: Any = None
        self._lock = threading.Lock()
        self._frames = self._bad_frames = 0
        self._receivers = [self._listen(channel) for channel in channels]

    def _listen(self, channel: Channel) -> Any:
        block = receiver(
            self._source.sample_rate,
            freq_hz=channel.freq_hz,
            offset_hz=channel.offset_hz or 0.0,
            start_time=self._source.start_time,
            **{"live": self._source.live, **channel.settings},
        )
        block.set_frame_handler(partial(self._take, channel))
        self.runner.graph.connect(self._doppler.correction(channel) or self._samples, block)
        log.info("%s", channel.describe())
        return block

    def open_outputs(self, cleanup: ExitStack) -> None:
        args, source = self._args, self._source
        taken = [*source.files, *(Path(f) for f in (args.elements, args.doppler_file) if f)]
        if args.record:
            taken += check_writable(args.record, args.overwrite, sigmf=True, inputs=taken)
        if args.plot:
            from ..recordings.plot import ReceptionPlot

            taken += check_writable(args.plot, args.overwrite, inputs=taken)
            self._plot = ReceptionPlot(
                args.plot, source.sample_rate, source.center_hz, None, source.name, args.overwrite
            )
            self._attach(self._plot.sink(), self._plot.add_frame)
        freq_known = all(channel.freq_hz for channel in self._channels)
        outputs = output_options.open_outputs(args, source.live, freq_known, taken)
        write = cleanup.enter_context(outputs).write
        if args.record:
            self._record = create_recording(
                args.record,
                source.sample_rate,
                args.record_format,
                source.center_hz,
                source.start_time,
                args.overwrite,
                description=f"lora-dts rx from {source.name}",
                sigmf=True,
            )
            cleanup.enter_context(self._record)
            self._attach(self._record.sink(), self._record.annotate)
        self._takers.insert(0, write)

    def _attach(self, sink: Any, take_frame: Callable[[Frame], None]) -> None:
        self.runner.graph.connect(self._samples, sink)
        self._sinks.append(sink)
        self._takers.append(take_frame)

    def _take(self, channel: Channel, frame: Frame) -> None:
        """Runs on the scheduler's threads, where an exception would only be logged."""
        try:
            with self._lock, self._source.paused():
                if self._frames == self._args.count:
                    return
                if channel.shared and not self._doppler.in_view(channel, frame["time_s"]):
                    return
                if channel.name:
                    frame["satellite"] = channel.name
                self._bad_frames += frame["crc"] == "bad"
                self._frames += frame["crc"] != "bad"
                for take in self._takers:
                    take(frame)
                if self._frames == self._args.count:
                    self.runner.stop()
        except Exception as error:
            self.runner.stop(error)

    def _tick(self) -> None:
        self._source.tick(self._frames, self._counts())
        self._doppler.tick()
        self._date_outputs()
        if any(sink.error for sink in self._sinks):  # Closing its output raises it.
            self.runner.stop()

    def _date_outputs(self) -> None:
        for output in filter(None, (self._record, self._plot)):
            output.start_time = self._source.first_sample_time()

    def run(self) -> None:
        ends_itself = self._source.span_s is not None
        try:
            self.runner.run(self._tick, None if ends_itself else self._source.drain)
        finally:
            self._date_outputs()
            if self._plot:
                self._plot.save(self._doppler.curves())
        self._report()

    def _counts(self) -> Counter[str]:
        counts: Counter[str] = Counter()
        for block in self._receivers:
            counts.update(block.statistics())
        return counts

    def _report(self) -> None:
        counts = self._counts()
        summary = self._source.summary(self._frames)
        if self._bad_frames:
            summary += f", and {self._bad_frames} with a bad CRC"
        if counts["retries_shed"]:
            summary += f"; retries shed {counts['retries_shed']}, to keep up with the input"
        if counts["expired"]:
            summary += (
                f"; {counts['expired']} freed too late for --cancel-delay, or in too great a crowd"
            )
        if bad := counts["bad_samples"]:
            log.warning("%d samples were NaN, infinite or far too big; check --format", bad)
        if counts["samples"]:
            log.info("%s", summary)
        if counts["samples"] and not self._frames:
            checks = advice(counts, self._bad_frames, self._channels, self._source.advice())
            log.info("nothing was received. Check:%s", "".join(f"\n  - {c}" for c in checks))
