# SPDX-License-Identifier: GPL-3.0-or-later
"""The frame printer, the recording source and the Doppler log."""

import json
import os
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, lora_dts
from gnuradio.lora_dts import companion, core
from gnuradio.lora_dts.companion.doppler_log import doppler_log
from gnuradio.lora_dts.outputs.text import format_text
from gnuradio.lora_dts.outputs.zeromq import make_pdu
from gnuradio.lora_dts.units import parse_utc

ESCAPES = b"\x1b[2J\x07\r\n\x9b"
SAMPLES = core.transmit(ESCAPES, core.FrameFormat(), 250e3, delay_s=0.1)
(FRAME,) = core.Receiver(250e3).finish(SAMPLES)


def deliver(block, messages):
    """Runs a block on (port, message) pairs, and ends it as the end of its sender would."""
    graph, idle = gr.top_block(), lora_dts.decoder()
    graph.connect(blocks.vector_source_f([]), idle)
    graph.msg_connect(idle, "frames", block, "frames")
    for port, message in messages:
        block.to_basic_block()._post(pmt.intern(port), message)
    graph.run()


def test_the_printer_shows_a_frame_as_rx_does_and_appends_it(capsys):
    for _ in range(2):
        graph, receiver = gr.top_block(), lora_dts.receiver(250e3)
        printer = companion.frame_printer(path="frames.jsonl")
        graph.connect(blocks.vector_source_c(SAMPLES), receiver)
        graph.msg_connect(receiver, "frames", printer, "frames")
        graph.run()
        assert capsys.readouterr().out == format_text(FRAME)
    assert list(map(json.loads, Path("frames.jsonl").read_text().splitlines())) == [FRAME] * 2


def test_the_printer_refuses_a_file_of_something_else():
    Path("notes.txt").write_text("mine")
    with pytest.raises(ValueError, match="notes.txt exists"):
        companion.frame_printer(path="notes.txt")
    assert Path("notes.txt").read_text() == "mine"


def test_the_printer_reads_the_commands_zeromq_pdus_and_can_leave_out_bad_frames(capsys):
    frame = FRAME | {"utc": "2026-03-01T12:00:02.125000Z"}
    printer = companion.frame_printer("json", bad_crc=False)
    deliver(printer, [("frames", make_pdu(each)) for each in (frame | {"crc": "bad"}, frame)])
    assert json.loads(capsys.readouterr().out) == frame
    assert printer.counts == {"ok": 1, "bad": 1}


@pytest.mark.parametrize("style", ["text", "json"])
def test_nothing_in_a_message_drives_the_terminal_or_stops_the_printer(style, capfd):
    data = pmt.init_u8vector(len(ESCAPES), list(ESCAPES))
    odd = [
        pmt.cons(pmt.PMT_NIL, data),
        make_pdu(FRAME | {"cr": "\x1b[2J", "sync_word": "\x07"}),
        make_pdu(FRAME | {"time_s": "soon", "crc": 3, "bw_hz": float("inf")}),
    ]
    malformed = [pmt.PMT_T, pmt.make_dict(), pmt.cons(pmt.PMT_T, data), pmt.to_pmt([1.5, 2])]
    printer = companion.frame_printer(style)
    deliver(printer, [("frames", message) for message in malformed + odd])
    shown = "".join(capfd.readouterr())
    assert shown.replace("\n", "").isprintable()
    assert shown.count("dropped a message") == len(malformed)
    assert shown.count("1b 5b 32 4a" if style == "text" else ESCAPES.hex()) == len(odd)


def frames_in(source, sample_rate):
    graph, receiver, frames = gr.top_block(), lora_dts.receiver(sample_rate), []
    receiver.set_frame_handler(frames.append)
    graph.connect(source, receiver)
    graph.run()
    return frames


def test_frames_get_the_time_in_a_recordings_name_or_the_one_given():
    name = "gqrx_20260301_183005_436703000_250000_fc.raw"
    SAMPLES.tofile(name)
    assert companion.recording_facts(name) == (250e3, 436.703e6)
    for given, start in [("", "2026-03-01T18:30:05Z"), ("2027-01-01T00:00:00.95Z",) * 2]:
        (frame,) = frames_in(companion.recording_source(name, start_time=given), 250e3)
        assert parse_utc(frame["utc"]) == pytest.approx(
            parse_utc(start) + FRAME["time_s"], abs=2e-6
        )


def test_a_recordings_rate_and_centre_reach_the_blocks_that_check_them(capfd):
    SAMPLES.tofile(name := "gqrx_20260301_183005_436703000_1000000_fc.raw")
    graph, source = gr.top_block(), companion.recording_source(name)
    graph.connect(source, lora_dts.doppler_channel(250e3), blocks.null_sink(gr.sizeof_gr_complex))
    graph.run()
    said = "".join(capfd.readouterr())
    assert "tagged with 1000 kS/s" in said and "tagged with 436.703 MHz" in said


def test_a_recording_whose_i_and_q_are_swapped_can_be_put_right():
    (1j * SAMPLES.conj()).astype(np.complex64).tofile("swapped.cf32")
    source = companion.recording_source("swapped.cf32", sample_rate=250e3, swap_iq=True)
    assert frames_in(source, 250e3) == [FRAME]


def test_a_recording_with_no_time_gives_none_and_is_closed():
    SAMPLES.tofile("plain.cf32")
    before = len(os.listdir("/proc/self/fd"))
    assert frames_in(companion.recording_source("plain.cf32", sample_rate=250e3), 250e3) == [FRAME]
    assert len(os.listdir("/proc/self/fd")) <= before + 1  # The source's own goes with the block.


def test_a_missing_recording_is_the_sources_to_report():
    assert companion.recording_facts("absent.wav", "", 48e3) == (48e3, None)
    with pytest.raises(ValueError, match="cannot read absent.wav"):
        companion.recording_source("absent.wav")


def test_the_log_sets_each_frame_against_the_truth_at_its_time():
    log = doppler_log(1000, span_s=5)
    truth = [
        {"sample": n, "freq_offset_hz": 500 - 0.2 * n, "freq_rate_hz_s": -200.0}
        for n in range(0, 10_001, 100)
    ]
    frames = [(1.0, 300.0, "ok"), (6.05, -707.0, "ok"), (8.0, 0.0, "bad")]
    messages = [("truth", pmt.to_pmt(state)) for state in truth]
    for time_s, hz, crc in frames:
        frame = FRAME | {"time_s": time_s, "freq_offset_hz": hz, "crc": crc}
        messages += [("frames", make_pdu(frame)), ("sent", pmt.PMT_T)]
    deliver(log, [("truth", pmt.PMT_T), *messages])
    history = log.history()
    assert history.counts == {"sent": 3, "ok": 2, "bad": 1}
    assert [point.time_s for point in history.truth] == pytest.approx(np.linspace(5, 10, 51))
    assert [(point.good, round(point.error_hz)) for point in history.estimates] == [
        (True, 3),
        (False, 1100),
    ]


@pytest.mark.parametrize("rate", [10_000, 20_000])
def test_the_log_says_when_its_rate_is_not_the_channels(capfd, rate):
    graph, channel, log = (
        gr.top_block(),
        lora_dts.doppler_channel(1e4, bw_hz=1e3),
        doppler_log(rate),
    )
    graph.connect(blocks.vector_source_c(np.ones(5000)), channel, blocks.null_sink(8))
    graph.msg_connect(channel, "truth", log, "truth")
    graph.run()
    assert "".join(capfd.readouterr()).count("Doppler Channel's is 10000") == (rate != 10_000)


@pytest.mark.parametrize("freq_hz", [436.8e6, 868e6])
def test_an_orbits_correction_says_when_its_frequency_is_outside_the_band(capfd, elements, freq_hz):
    SAMPLES.tofile(name := "gqrx_20260301_183005_436703000_250000_fc.raw")
    graph, source = gr.top_block(), companion.recording_source(name)
    correction = companion.orbit_correction(250e3, freq_hz, elements, "JO32eu", "norbi")
    graph.connect(source, correction, blocks.null_sink(gr.sizeof_gr_complex))
    graph.run()
    assert ("centred on 436.703 MHz" in "".join(capfd.readouterr())) == (freq_hz == 868e6)


def test_a_recording_into_a_receiver_of_another_rate_gets_a_word(capfd):
    SAMPLES.tofile("fast.cf32")
    frames_in(companion.recording_source("fast.cf32", sample_rate=1e6), 250e3)
    assert "Sample Rate is 250000, but the stream's tags say 1000000" in "".join(capfd.readouterr())
