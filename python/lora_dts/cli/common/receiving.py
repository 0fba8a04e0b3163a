# SPDX-License-Identifier: GPL-3.0-or-later
"""What rx and scan share: their input, and a run into the outputs, a record and a plot."""

import argparse
import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...outputs.opening import open_outputs
from ...recordings import check_writable, create_recording, open_recording
from ...settings import candidate_log
from ...station.reception.channels import Channel, implied_center
from ...station.reception.diagnosis import Diagnosis
from ...station.reception.flowgraph import Frame, Reception
from ...station.reception.inputs import Input, RecordingInput, open_radio_input
from . import options, output_options, radio_options, values
from .progress import RecordingProgress

log = logging.getLogger(__name__)


def add_input_options(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s (FILE... | - | --device ARGS) [options]"
    parser.add_argument(
        "inputs",
        nargs="*",
        metavar="FILE|-",
        help="a recording, in one file or in several; - is standard input",
    )
    samples = options.add_sample_options(parser)
    options.add_swap_option(samples)
    add = samples.add_argument
    add("--duration", dest="duration_s", **values.SECONDS, help="stop after this much signal")
    add("--count", type=values.integer(1), metavar="N", help="stop after this many frames")


def add_watching_options(parser: argparse.ArgumentParser, plot_help: str) -> Any:
    group = parser.add_argument_group("watching")
    add = group.add_argument
    add("--record", metavar="FILE", help="keep the samples as SigMF, with each frame annotated")
    add("--record-format", **options.SAMPLE_FORMAT, help="(default cf32)")
    add("--plot", metavar="FILE", help=f"{plot_help}, as PNG, PDF or SVG")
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
    return group


def apply_watching_options(args: argparse.Namespace) -> None:
    if args.record == "-" or (args.record_format and not args.record):
        raise InputError("--record needs the name of a file")
    if args.log_candidates:
        candidate_log.setLevel(logging.DEBUG)


@contextmanager
def open_input(args: argparse.Namespace, channels: list[Channel]) -> Iterator[Input]:
    if bool(args.inputs) == (args.device is not None):
        raise InputError("give one input: a recording, - for standard input, or --device ARGS")
    radio_options.refuse_without_device(args, "status")
    center_hz = args.center_hz or implied_center(channels)
    if args.device is not None:
        if args.sample_format is not None:
            raise InputError("--format is for recordings; for --record, give --record-format")
        with open_radio_input(radio_options.radio_settings(args), channels, center_hz) as radio:
            yield radio
        return
    with (
        open_recording(
            args.inputs,
            args.sample_format,
            args.sample_rate,
            center_hz,
            args.start_time,
            channels[0].freq_hz,
            args.swap_iq,
        ) as recording,
        RecordingProgress(recording) as progress,
    ):
        log.info("%s", recording.describe())
        yield RecordingInput(recording, args.duration_s, progress.paused)


def receive(
    args: argparse.Namespace,
    reception: Reception,
    command: str,
    draw: Callable[[Any, Frame], None] | None = None,
) -> None:
    """Runs it into the outputs, the record and the plot. No file is made until all are checked.

    With `draw`, that puts each frame in the ReceptionPlot.
    """
    source, plot, record = reception.source, None, None
    read = [vars(args).get(name) for name in ("elements", "doppler_file", "truth")]
    taken = [*source.files, *(Path(name) for name in read if name)]
    if args.record:
        taken += check_writable(args.record, args.overwrite, sigmf=True, inputs=taken)
    if args.plot:
        from ...recordings.plot import ReceptionPlot
        from ...recordings.truth import read_truth

        taken += check_writable(args.plot, args.overwrite, inputs=taken)
        plot = ReceptionPlot(
            args.plot,
            source.sample_rate,
            source.center_hz,
            None,
            source.name,
            args.overwrite,
            read_truth(args.truth, source.sample_rate) if vars(args).get("truth") else None,
            str(vars(args).get("estimator") or "tracking"),
            reception.channels[0].plotted_bw_hz,
        )

    def date_outputs() -> None:
        for output in (record, plot):
            if output:
                output.start_time = source.first_sample_time()

    with ExitStack() as cleanup:
        freq_known = all(channel.freq_hz for channel in reception.channels)
        outputs = open_outputs(output_options.output_settings(args), source.live, freq_known, taken)
        reception.takers.append(cleanup.enter_context(outputs).write)
        if args.record:
            record = create_recording(
                args.record,
                source.sample_rate,
                args.record_format,
                source.center_hz,
                source.start_time,
                args.overwrite,
                description=f"lora-dts {command} from {source.name}",
                sigmf=True,
            )
            reception.attach(cleanup.enter_context(record).sink())
            reception.takers.append(record.annotate)
        if plot:
            reception.attach(plot.sink())
            if draw:
                reception.takers.append(partial(draw, plot))
            else:
                reception.estimate_takers.append(plot.add_frame)
        try:
            reception.run(date_outputs)
        finally:
            date_outputs()
            if plot:
                plot.save(reception.doppler.curves())


def conclude(args: argparse.Namespace, reception: Reception, diagnosis: Diagnosis) -> int:
    """Says how the run went, and returns the exit status."""
    candidate_log.setLevel(logging.NOTSET)  # The diagnosis has receivers of its own.
    counts = reception.counts()
    if bad := counts["bad_samples"]:
        log.warning("%d samples were NaN, infinite or far too big; check --format", bad)
    if counts["samples"]:
        log.info("%s", reception.summary())
    if counts["samples"] and not reception.tally.good:
        checks = "".join(f"\n  - {each}" for each in diagnosis.advice(bool(args.plot)))
        log.info("nothing was received. Check:%s", checks)
    # A stream with no end is meant to be ended by a signal.
    return 0 if reception.source.span_s is None else reception.runner.exit_status()
