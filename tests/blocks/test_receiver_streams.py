# SPDX-License-Identifier: GPL-3.0-or-later
"""What the receive blocks make of a stream: its cuts, ends, gaps, speed and length."""

import os
import threading

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, lora_dts
from gnuradio.lora_dts import core
from gnuradio.lora_dts.units import parse_utc
from memory import allocated_mb

NOON = 1772366400


def payloads(frames):
    return [bytes.fromhex(frame["payload"]) for frame in frames if frame["crc"] == "ok"]


def rx_time(at, seconds):
    whole, fraction = divmod(seconds, 1)
    return at, "rx_time", pmt.make_tuple(pmt.from_uint64(int(whole)), pmt.from_double(fraction))


def test_receivers_that_share_a_front_end_give_what_each_gives_alone(air, play, graph):
    offsets_hz = [-700e3, 1234, 910e3]
    parts = [(b"at %d" % hz, {"offset_hz": hz}) for hz in offsets_hz]
    samples = air(0.01, *parts, sample_rate=2.4e6)
    source, found = play(samples), [[] for _ in offsets_hz]
    receivers = [lora_dts.receiver(2.4e6, offset_hz=hz) for hz in offsets_hz]
    for each, frames in zip(receivers, found, strict=True):
        each.set_frame_handler(frames.append)
        graph.connect(source, each)
    lora_dts.share_front_end(receivers)
    graph.run()
    for hz, frames in zip(offsets_hz, found, strict=True):
        assert payloads(frames) == [b"at %d" % hz]
        assert frames == core.Receiver(2.4e6, offset_hz=hz).finish(samples)
    with pytest.raises(ValueError, match="must have its sample rate"):
        lora_dts.share_front_end([lora_dts.receiver(2.4e6), lora_dts.receiver(2e6)])


@pytest.mark.parametrize("estimator", core.estimator_names)
def test_a_loopback_passes_for_each_estimator(estimator, graph, heard):
    pilots = {
        "downchirps": core.default_downchirps(estimator),
        "midamble_interval": core.default_midamble_interval(estimator, 9),
    }
    transmitter = lora_dts.transmitter(250e3, sf=9, gap_s=0.05, **pilots)
    orbit = None if estimator == "none" else core.Trajectory.circular()
    channel = lora_dts.doppler_channel(250e3, 868e6, orbit, start_s=-30, snr_db=0)
    receiver = lora_dts.receiver(250e3, sf=9, freq_hz=868e6, estimator=estimator)
    receiver.set_frame_handler(heard)
    graph.connect(transmitter, channel, receiver)
    sent = [b"frame %d" % n for n in range(3)]
    for payload in sent:
        transmitter.send(payload)
    transmitter.finish()
    graph.run()
    assert payloads(heard.rest()) == sent


def test_sf12_at_2_4_megasamples_needs_no_buffer_setting(graph, heard):
    transmitter = lora_dts.transmitter(2.4e6, sf=12, offset_hz=600e3)
    orbit = core.Trajectory.circular()
    channel = lora_dts.doppler_channel(2.4e6, 868e6, orbit, -60, offset_hz=600e3, snr_db=-15)
    receiver = lora_dts.receiver(2.4e6, sf=12, freq_hz=868e6, offset_hz=600e3)
    receiver.set_frame_handler(heard)
    graph.connect(transmitter, channel, receiver)
    transmitter.send(bytes(range(40)))
    transmitter.finish()
    graph.run()
    (frame,) = heard.rest()
    assert payloads([frame]) == [bytes(range(40))]
    true_hz = orbit.doppler_hz(frame["time_s"] - 60, 868e6)
    assert frame["freq_offset_hz"] == pytest.approx(true_hz, abs=3)


@pytest.mark.parametrize("max_items", [7, 257, 4096, None])
def test_every_figure_is_the_same_however_the_stream_is_cut(max_items, air, receive):
    samples = air(0.013, b"one", 0.02, b"and two", b"three", 0.01, sample_rate=300e3, snr_db=-3)
    whole = core.Receiver(300e3).finish(samples)
    assert payloads(whole) == [b"one", b"and two", b"three"]
    assert receive(samples, 300e3, max_items=max_items) == whole


@pytest.mark.parametrize(("sf", "sample_rate"), [(5, 125e3), (7, 125e3), (9, 994065), (12, 250e3)])
def test_frames_that_touch_both_ends_are_received(sf, sample_rate, air, receive):
    samples = air(b"first", 0.01, b"last", sf=sf, sample_rate=sample_rate, snr_db=5)
    frames = [frame for frame in receive(samples, sample_rate, sf=sf) if frame["crc"] == "ok"]
    assert payloads(frames) == [b"first", b"last"]
    chip = sample_rate / 125e3
    assert frames[0]["sample"] <= chip
    assert frames[1]["sample"] + frames[1]["sample_count"] == pytest.approx(
        len(samples), abs=2 * chip
    )


def test_a_stream_that_is_empty_or_ends_inside_a_frame_ends_the_graph(air, receive):
    assert receive(np.zeros(0, np.complex64)) == []
    assert payloads(receive(air(b"whole", 0.01, bytes(range(100)))[:-20_000])) == [b"whole"]


@pytest.mark.parametrize("first_tag_s", [NOON, 7.25])
def test_time_stays_right_across_a_gap(first_tag_s, air, receive):
    samples = air(0.1, b"before", 0.4, b"after", 0.1)
    whole = receive(samples)
    cut, lost = 50_000, 62_500
    tags = [rx_time(0, first_tag_s), rx_time(cut, first_tag_s + (cut + lost) / 250e3)]
    frames = receive(np.delete(samples, slice(cut, cut + lost)), tags=tags)
    assert payloads(frames) == [b"before", b"after"]
    for frame, expected in zip(frames, whole, strict=True):
        assert frame["time_s"] == pytest.approx(expected["time_s"], abs=4e-6)
        if first_tag_s == NOON:
            assert parse_utc(frame["utc"]) == pytest.approx(NOON + expected["time_s"], abs=6e-6)
        else:
            assert "utc" not in frame
    assert frames[1]["sample"] == pytest.approx(whole[1]["sample"] - lost, abs=1)


def test_a_gap_costs_only_the_frame_that_it_hits(air, receive):
    samples = air(0.02, bytes(60), 0.2, b"spared", 0.02)
    tags = [rx_time(0, NOON), rx_time(20_000, NOON + 0.12)]
    assert payloads(receive(np.delete(samples, slice(20_000, 30_000)), tags=tags)) == [b"spared"]


def test_tags_that_steer_the_clock_or_are_malformed_cost_nothing(air, receive):
    junk = [pmt.PMT_NIL, pmt.intern("noon"), pmt.make_tuple(pmt.PMT_T, pmt.PMT_F), pmt.to_pmt(1j)]
    tags = [rx_time(0, NOON), rx_time(10_000, NOON + 0.05)]
    tags += [
        (6000, key, v) for key in ("rx_time", "doppler_correction", "lora_state") for v in junk
    ]
    assert payloads(receive(air(0.02, bytes(40), 0.02), tags=tags)) == [bytes(40)]


def test_samples_that_are_not_finite_cost_no_other_frame(air, receive):
    samples = air(0.02, bytes(60), 0.1, b"spared", 0.02)
    samples[12_000:30_000:2], samples[12_001:30_000:2] = np.nan, np.inf
    assert payloads(receive(samples))[-1:] == [b"spared"]


def test_a_fast_source_is_held_back_and_nothing_is_dropped(air, play, graph, until):
    sent = [b"%04d" % n * 8 for n in range(200)]
    samples = air(*[part for payload in sent for part in (payload, 0.01)], snr_db=5)
    receiver, frames, go_on = lora_dts.receiver(250e3), [], threading.Event()
    receiver.set_frame_handler(lambda frame: (frames.append(frame), go_on.wait(60)))
    # A second receiver with a source of its own shows how far ours would have come.
    unhindered = lora_dts.receiver(250e3)
    graph.connect(play(samples), receiver)
    graph.connect(play(samples), unhindered)
    graph.start()
    until(lambda: frames and unhindered.statistics()["samples"] == len(samples))
    held = receiver.statistics()
    go_on.set()
    graph.wait()
    # The three buffers between the stages hold 4, 9 and 9 of these frames, and each stage one more.
    assert held["frames"] < 30
    assert payloads(frames) == sent


class Silence(gr.sync_block):
    """That many zeros, and then the samples."""

    def __init__(self, zeros, samples):
        gr.sync_block.__init__(self, "silence", None, [np.complex64])
        self.set_min_output_buffer(1 << 17)
        self._zeros, self._samples = zeros, samples

    def work(self, inputs, outputs):
        out, at = outputs[0], self.nitems_written(0) - self._zeros
        if at < 0:
            out.fill(0)
            return min(len(out), -at)
        piece = self._samples[at : at + len(out)]
        out[: len(piece)] = piece
        return len(piece) or -1


@pytest.mark.skipif(not os.environ.get("LORA_DTS_SLOW"), reason="set LORA_DTS_SLOW=1 to run it")
@pytest.mark.timeout(3600)
def test_sample_counts_past_2_to_the_32(air, graph, heard):
    samples = air(0.2, b"before", 0.1, b"across" * 20, 0.1, b"after", 0.1, snr_db=5)
    near = [frame for frame in core.Receiver(250e3).finish(samples) if frame["crc"] == "ok"]
    zeros = 2**32 - near[1]["sample"] - near[1]["sample_count"] // 2
    source, receiver = Silence(zeros, samples), lora_dts.receiver(250e3, start_time=NOON)
    receiver.set_frame_handler(heard)
    graph.connect(source, receiver)
    graph.run()
    far = heard.rest()
    assert payloads(far) == [b"before", b"across" * 20, b"after"]
    assert receiver.statistics()["samples"] == zeros + len(samples)
    for frame, expected in zip(far, near, strict=True):
        assert frame["sample"] == pytest.approx(zeros + expected["sample"], abs=1)
        time_s = zeros / 250e3 + expected["time_s"]
        assert parse_utc(frame["utc"]) == pytest.approx(NOON + time_s, abs=4e-6)
        assert frame["freq_offset_hz"] == pytest.approx(expected["freq_offset_hz"], abs=10)


def test_the_stages_give_what_the_receiver_gives_and_tag_their_bursts(air, play, receive, graph):
    samples, frames = air(0.01, b"one", 0.02, b"the second", 0.01), []
    stages = [
        lora_dts.frame_detector(250e3),
        lora_dts.doppler_compensator(),
        lora_dts.demodulator(),
    ]
    sinks = [blocks.vector_sink_c(), blocks.vector_sink_c(), blocks.vector_sink_f()]
    decoder = lora_dts.decoder()
    decoder.set_frame_handler(frames.append)
    graph.connect(play(samples), *stages, decoder)
    for stage, sink in zip(stages, sinks, strict=True):
        graph.connect(stage, sink)
    graph.run()
    assert frames == receive(samples)
    for sink in sinks:
        tags = [(str(tag.key), tag.offset, tag.value) for tag in sink.tags()]
        bursts = [(at, pmt.to_long(value)) for key, at, value in tags if key == "packet_len"]
        assert [at for at, _ in bursts] == [0, bursts[0][1]]
        assert sum(length for _, length in bursts) == len(sink.data())
        assert [pmt.to_python(v)["sf"] for key, _, v in tags if key == "lora_frame"] == [7, 7]
    assert bursts[0][1] == 128 * core.symbol_count(core.FrameFormat(), 3)


@pytest.mark.parametrize(
    ("stages", "missing"),
    [
        (["doppler_compensator", "demodulator"], "Frame Detector"),
        (["frame_detector", "demodulator"], "Doppler Compensator"),
        (["frame_detector", "doppler_compensator", "doppler_compensator", "demodulator"], "Frame"),
        (["frame_detector", "doppler_compensator", "complex_to_real"], "Demodulator"),
    ],
)
def test_a_stage_that_is_fed_the_wrong_stream_says_so_once(
    stages, missing, air, play, graph, capfd
):
    makers = {
        "frame_detector": lambda: lora_dts.frame_detector(250e3),
        "complex_to_real": blocks.complex_to_real,
    }
    made = [(makers.get(name) or getattr(lora_dts, name))() for name in stages]
    decoder, frames = lora_dts.decoder(), []
    decoder.set_frame_handler(frames.append)
    graph.connect(play(air(0.01, b"one", 0.02, b"two", 0.01)), *made, decoder)
    graph.run()
    assert frames == []
    assert "".join(capfd.readouterr()).count(f"is not from a {missing}") == 1


def test_a_burst_that_is_cut_short_does_not_take_the_next_with_it(air, play, graph, heard):
    found = blocks.vector_sink_c()
    graph.connect(
        play(air(0.01, b"one", 0.02, b"two", 0.01)), lora_dts.frame_detector(250e3), found
    )
    graph.run()
    graph.disconnect_all()
    tags = [(max(tag.offset - 1000, 0), str(tag.key), tag.value) for tag in found.tags()]
    decoder = lora_dts.decoder()
    decoder.set_frame_handler(heard)
    source = play(found.data()[1000:], tags)
    graph.connect(source, lora_dts.doppler_compensator(), lora_dts.demodulator(), decoder)
    graph.run()
    assert payloads(heard.rest()) == [b"two"]


def test_frames_that_have_come_out_are_let_go(air, graph):
    """Each has 5 kB of tags, which would add up to 11 MB here."""
    samples, heap_mb = air(0.01, bytes(16), snr_db=10), []
    receiver = lora_dts.receiver(250e3, sf=7)
    receiver.set_frame_handler(lambda _frame: heap_mb.append(allocated_mb()))
    source = blocks.vector_source_c(samples, True)
    graph.connect(source, blocks.head(gr.sizeof_gr_complex, 2500 * len(samples)), receiver)
    graph.run()
    assert len(heap_mb) == 2500
    assert np.median(heap_mb[-100:]) - np.median(heap_mb[450:550]) < 2
