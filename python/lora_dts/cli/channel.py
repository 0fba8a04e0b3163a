# SPDX-License-Identifier: GPL-3.0-or-later
"""lora-dts channel: a recording -> Doppler Channel -> a recording."""

import argparse
import json
import logging
import math
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr

from .. import _native, core
from ..errors import InputError
from ..files import NewFile
from ..recordings import Recording, check_writable, create_recording, open_recording
from ..recordings.sample_types import type_of_extension
from ..station.reception.runner import Runner, end_when_idle
from ..units import format_number
from .common import options, orbit_options, values
from .common.progress import RecordingProgress
from .parser import Once

log = logging.getLogger(__name__)

_DEFAULT_FREQ_HZ = 868e6
# The shortest frame, at one sample for each chip, holds a whole block of this length.
_LEVEL_BLOCK = 256
# Gaussian noise passes this many standard deviations in one value of 500 million.
_NOISE_PEAK = 6
_DECIBELS: dict[str, Any] = {"type": values.number(-200, 200, "dB"), "metavar": "DB"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s IN OUT [options]"
    parser.epilog = (
        "With no option for the motion, it starts at the zenith of a 550 km pass. "
        "The other frame options of tx are taken and make no difference."
    )
    parser.add_argument("input", metavar="IN", help="any recording, or - for standard input")
    parser.add_argument("output", metavar="OUT", help="raw, .sigmf-meta, .sigmf or -")
    options.add_swap_option(options.add_sample_options(parser))

    add = parser.add_argument_group("signal").add_argument
    add("--satellite", action=Once, metavar="NAME|NORAD|FILE", help="gives --freq, --bw and --sf")
    add(
        "--freq",
        dest="freq_hz",
        type=values.frequency,
        metavar="HZ",
        help="the channel's radio frequency (default: the recording's, or 868M)",
    )
    add("--bw", dest="bw_hz", type=values.bandwidth, metavar="HZ", help="bandwidth (default 125k)")
    add("--sf", type=values.integer(5, 12), metavar="N", help="for --esn0")
    add("--signal-level", **_DECIBELS, help="of a frame, in dBFS (default: measured; 0 in a pipe)")

    orbit_options.add_orbit_options(parser, simulated=True, start=False)
    group = parser.add_argument_group("effects")
    add = group.add_mutually_exclusive_group().add_argument
    add("--snr", **_DECIBELS, help="add noise for this SNR in the bandwidth")
    add("--esn0", **_DECIBELS, help="add noise for this Es/N0")
    add = group.add_argument
    add("--seed", type=values.integer(0, 2**63), default=0, metavar="N", help="of the noise")
    add("--path-loss", action="store_true", help="the level falls with range, from its least")
    add("--carrier-only", action="store_true", help="do not stretch: the paper's model")
    add("--stretch-only", action="store_true", help="do not shift, as if corrected upstream")
    add("--precompensate", action="store_true", help="undo the motion in advance, for an uplink")
    for option, limit, unit, text in (
        ("--clock-ppm", 1000, "ppm", "the error of the transmitter's crystal, positive if high"),
        ("--mistune", 1e7, "Hz", "move the carrier and not the clock"),
        ("--drift", 1e6, "Hz/s", "likewise, growing from the first sample"),
    ):
        add(option, type=values.number(-limit, limit, unit), metavar=unit.upper(), help=text)

    add = parser.add_argument_group("output").add_argument
    add(
        "--out-format",
        **options.SAMPLE_FORMAT,
        help="(default: by OUT's name, else --format, else cf32)",
    )
    add("--gain", **_DECIBELS, help="scale the output (default: so that integers do not clip)")
    add("--truth", metavar="FILE", help="write range, Doppler and SNR each 0.1 s, as JSON Lines")
    add("--overwrite", action="store_true", help="replace OUT and --truth if they exist")
    add("--json", action="store_true", help="print the lines of --truth")
    options.accept_frame_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.carrier_only and args.stretch_only:
        raise InputError("--carrier-only and --stretch-only leave no motion; --shift 0 is that")
    if args.json and args.output == "-":
        raise InputError("--json and the samples cannot share standard output; use --truth FILE")
    with open_recording(
        args.input,
        args.sample_format,
        args.sample_rate,
        args.center_hz,
        args.start_time,
        swap_iq=args.swap_iq,
    ) as recording:
        taken = [
            *recording.files,
            *filter(None, (args.elements, args.doppler_file, args.range_file)),
        ]
        taken += check_writable(args.output, args.overwrite, inputs=taken)
        truth = args.truth and NewFile(args.truth, args.overwrite, map(str, taken))
        log.info("%s", recording.describe())
        keywords, start_time = _channel_keywords(args, recording)
        block = _native.doppler_channel(**keywords)
        center_hz = keywords["freq_hz"] - keywords["offset_hz"]
        named = type_of_extension(Path(args.output))
        out_format = args.out_format or (None if named else args.sample_format)

        runner = Runner()
        source = recording.source()
        states = _StateLog()
        if truth or args.json:
            runner.graph.msg_connect(block, "truth", states, "in")
        with (
            create_recording(
                args.output,
                recording.sample_rate,
                out_format,
                center_hz,
                start_time,
                args.overwrite,
            ) as out,
            RecordingProgress(recording),
        ):
            gain = _gain(args, keywords, clips="f" not in out.sample_type.component)
            scale = [] if gain == 1 else [blocks.multiply_const_cc(gain)]
            runner.graph.connect(source, block, *scale, out.sink())
            runner.run(drain=(lambda: end_when_idle(source)) if recording.is_pipe else None)
        if truth:
            truth.write("".join(states.lines).encode())
    if args.json:
        print(*states.lines, sep="", end="")
    return runner.exit_status()


def _channel_keywords(
    args: argparse.Namespace, recording: Recording
) -> tuple[dict[str, Any], float | None]:
    """The Doppler Channel's keywords, and the Unix time of the first sample if it is known."""
    settings = options.link_settings(args, sf=None)
    if args.esn0 is not None and settings["sf"] is None:
        raise InputError("--esn0 needs --sf, which says how long a symbol is")
    freq_hz, offset_hz = options.channel_place(args, settings["freq_hz"], recording.center_hz)
    freq_hz = freq_hz or _DEFAULT_FREQ_HZ
    options.require_in_band(settings["bw_hz"], offset_hz, recording.sample_rate)
    motion = orbit_options.motion(
        args, freq_hz, recording.duration_s, options.chosen_satellite(args), recording.start_time
    )
    if args.path_loss and not motion.has_range:
        raise InputError("--path-loss needs a range, which a shift or a Doppler file does not give")
    log.info("%s, at %s", motion.description, format_number(freq_hz, "Hz"))
    keywords = {
        "sample_rate": recording.sample_rate,
        "freq_hz": freq_hz,
        "offset_hz": offset_hz,
        "bw_hz": settings["bw_hz"],
        "sf": settings["sf"],
        "trajectory": motion.trajectory,
        "start_s": motion.start_s,
        "stretch": not args.carrier_only,
        "carrier_shift": not args.stretch_only,
        "precompensate": args.precompensate,
        "clock_ppm": args.clock_ppm or 0.0,
        "extra_shift_hz": args.mistune or 0.0,
        "drift_hz_s": args.drift or 0.0,
        "path_loss": args.path_loss,
        "snr_db": args.snr,
        "esn0_db": args.esn0,
        "signal_power": _signal_power(args, recording),
        "seed": args.seed,
    }
    return keywords, motion.start_unix_s


def _signal_power(args: argparse.Namespace, recording: Recording) -> float:
    """A frame has a steady envelope, so its power is that of the recording's strongest block."""
    if args.signal_level is not None:
        return float(10 ** (args.signal_level / 10))
    if args.snr is None and args.esn0 is None:
        return 1.0
    if recording.is_pipe:
        log.info("taking frames to be at full scale; --signal-level says otherwise")
        return 1.0
    strongest = 0.0
    for chunk in recording.chunks():
        length = min(_LEVEL_BLOCK, len(chunk))
        rows = chunk[: len(chunk) // length * length].reshape(-1, length)
        powers = np.mean(np.abs(rows).astype(float) ** 2, axis=1)
        strongest = max(strongest, powers[np.isfinite(powers)].max(initial=0))
    if strongest == 0:
        log.info("the input is silent; taking frames to be at full scale")
    return float(strongest) or 1.0


def _gain(args: argparse.Namespace, keywords: dict[str, Any], clips: bool) -> float:
    if args.gain is not None:
        return float(10 ** (args.gain / 20))
    noise_power = core.Channel(**keywords).noise_power
    peak = math.sqrt(keywords["signal_power"]) + _NOISE_PEAK * math.sqrt(noise_power / 2)
    if not clips or peak <= 1:
        return 1.0
    log.info("scaling by %.1f dB so that the noise does not clip", -20 * math.log10(peak))
    return 1 / peak


class _StateLog(gr.basic_block):
    def __init__(self) -> None:
        gr.basic_block.__init__(self, "state_log", None, None)
        self.lines: list[str] = []
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.keep)

    def keep(self, message: Any) -> None:
        self.lines.append(json.dumps(pmt.to_python(message), sort_keys=True) + "\n")
