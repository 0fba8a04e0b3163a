# SPDX-License-Identifier: GPL-3.0-or-later
"""The Encoder, the Midamble Inserter, the Modulator and the Transmitter in flowgraphs."""

import socket

import numpy as np
import pmt
import pytest
import zmq
from gnuradio import blocks, gr, lora_dts, network, pdu, zeromq
from gnuradio.lora_dts import core

RATE = 250e3


def frame(payload, offset_hz=0, amplitude=1, **settings):
    return core.transmit(payload, core.FrameFormat(**settings), RATE, offset_hz, amplitude)


def make_pdu(payload, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(payload), list(payload)))


def send_messages(chain, messages, **modulator):
    encoder = lora_dts.encoder()
    graph, sink = chain(
        encoder, lora_dts.midamble_inserter(), lora_dts.modulator(RATE, **modulator)
    )
    for message in messages:
        encoder._post(pmt.intern("pdus"), message)
    encoder.finish()
    graph.run()
    return sink


@pytest.mark.parametrize("most_items", [97, 100000])
def test_transmitter_gives_the_cores_samples_and_burst_tags(chain, most_items):
    settings = {"sf": 8, "cr": "4/7", "midamble_interval": 3, "downchirps": 6, "invert_iq": True}
    tx = lora_dts.transmitter(RATE, offset_hz=-2e4, amplitude=0.7, gap_s=0.02, **settings)
    graph, sink = chain(tx)
    tx.send(b"one")
    tx.send(b"the second", tx_time=1800000000.25)
    tx.finish()
    graph.run(most_items)
    first, second = (
        np.append(frame(p, -2e4, 0.7, **settings), np.zeros(5000)) for p in (b"one", b"the second")
    )
    assert np.array_equal(sink.samples(), np.append(first, second))
    assert sink.tags("packet_len") == [(0, len(first)), (len(first), len(second))]
    assert sink.tags("tx_sob") == [(0, True), (len(first), True)]
    assert sink.tags("tx_eob") == [(len(first) - 1, True), (len(first) + len(second) - 1, True)]
    assert sink.tags("tx_time") == [(len(first), (1800000000, 0.25))]


def test_sf12_at_a_high_rate_needs_no_buffer_setting():
    tx, sink = lora_dts.transmitter(2.4e6, sf=12), blocks.null_sink(gr.sizeof_gr_complex)
    graph = gr.top_block()
    graph.connect(tx, sink)
    tx.send(b"x")
    tx.finish()
    graph.run()
    assert sink.nitems_read(0) == np.ceil(core.time_on_air_s(core.FrameFormat(12), 1) * 2.4e6)


def test_metadata_overrides_one_frame(chain):
    changes = {"sf": 9, "bw_hz": 62.5e3, "ldro": True, "midamble_interval": 2, "offset_hz": 5e4}
    timed = make_pdu(b"b")
    time = pmt.make_tuple(pmt.from_uint64(7), pmt.from_double(0.5))
    timed = pmt.cons(pmt.dict_add(pmt.car(timed), pmt.intern("tx_time"), time), pmt.cdr(timed))
    sink = send_messages(chain, [make_pdu(b"a", note="ignored", **changes), timed])
    assert np.array_equal(sink.samples(), np.append(frame(b"a", **changes), frame(b"b")))
    assert [value for _, value in sink.tags("tx_time")] == [(7, 0.5)]


def test_a_received_frame_is_sent_again_on_our_own_channel(chain):
    heard = {"sf": 8, "bw_hz": 125e3, "cr": "4/6", "ldro": False, "sync_word": "0x34"}
    measured = {
        "crc": "none",
        "snr_db": 3.0,
        "freq_offset_hz": 2e4,
        "offset_hz": 4e5,
        "preamble": 5,
    }
    sink = send_messages(chain, [make_pdu(b"again", **heard, **measured)], offset_hz=1e4)
    assert np.array_equal(sink.samples(), frame(b"again", 1e4, crc=False, preamble=6, **heard))


def test_the_receivers_own_pdus_can_be_repeated(chain):
    settings = {"sf": 8, "cr": "4/7", "ldro": True, "sync_word": 0x34, "preamble": 10}
    heard = core.Noise(1).add(np.pad(frame(b"repeat", 5e4, **settings), 9000), power=0.5)
    receiver, tx = lora_dts.receiver(RATE, 8, offset_hz=5e4), lora_dts.transmitter(RATE)
    graph, sink = chain(tx)
    graph.connect(blocks.vector_source_c(heard), receiver)
    graph.msg_connect(receiver, "frames", tx, "pdus")
    graph.run()
    assert np.array_equal(sink.samples(), frame(b"repeat", **settings))


def test_malformed_messages_are_dropped_and_the_rest_sent(chain):
    data = pmt.init_u8vector(2, list(b"ok"))
    bad = [
        pmt.PMT_NIL,
        pmt.from_long(5),
        pmt.cons(pmt.PMT_NIL, pmt.PMT_NIL),
        pmt.cons(pmt.from_long(1), data),
        pmt.cons(pmt.list1(pmt.PMT_T), data),
        pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(2, [1, 2])),
        make_pdu(bytes(256)),
        make_pdu(b"x", sf=13),
        make_pdu(b"x", sf="{}"),
        make_pdu(b"x", bw_hz=500e3),
        make_pdu(b"x", offset_hz=float("nan")),
        make_pdu(b"x", gap_s=-1),
        make_pdu(b"x", tx_time=-1),
        make_pdu(b"x", tx_time="now"),
    ]
    sink = send_messages(chain, [*bad, make_pdu(b"ok"), *bad, data, pmt.intern("ok")])
    assert np.array_equal(sink.samples(), np.tile(frame(b"ok"), 3))


def test_symbols_with_broken_tags_cost_only_their_frames(chain, tag):
    tags = [tag(2, "packet_len", 9), tag(4, "packet_len", -1), tag(5, "packet_len", 1)]
    tags += [tag(6, "packet_len", 3), tag(9, "packet_len", 5)]
    source = blocks.vector_source_s([1, 1, 2, 2, 3, 128, 5, 6, 7, 8], tags=tags)
    graph, sink = chain(source, lora_dts.midamble_inserter(2), lora_dts.modulator(RATE))
    graph.run()
    assert np.array_equal(sink.samples(), core.modulate([5, 6, 0, 7], core.FrameFormat(), RATE))


def test_the_end_of_a_message_source_ends_the_graph_with_every_frame(chain):
    data = np.random.default_rng(1).integers(0, 256, (300, 4), np.uint8)
    tx = lora_dts.transmitter(RATE, sf=5)
    graph, sink = chain(tx)
    to_pdu = pdu.tagged_stream_to_pdu(gr.types.byte_t, "packet_len")
    source = blocks.vector_source_b(data.ravel().tolist())
    graph.connect(source, blocks.stream_to_tagged_stream(1, 1, 4, "packet_len"), to_pdu)
    graph.msg_connect(to_pdu, "pdus", tx, "pdus")
    graph.run()
    assert np.array_equal(sink.samples(), np.concatenate([frame(row, sf=5) for row in data]))


def check_arrives(chain, source, port, send=lambda: None):
    tx = lora_dts.transmitter(RATE)
    graph, sink = chain(tx)
    graph.msg_connect(source, port, tx, "pdus")
    graph.start()
    send()
    expected = frame(b"hello")
    sink.wait_for(len(expected))
    assert np.array_equal(sink.samples()[: len(expected)], expected)


def test_pdus_from_a_message_strobe(chain):
    check_arrives(chain, blocks.message_strobe(make_pdu(b"hello"), 20), "strobe")


def test_pdus_from_a_socket(chain):
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        address = probe.getsockname()
    source = network.socket_pdu("UDP_SERVER", address[0], str(address[1]))
    with socket.socket(type=socket.SOCK_DGRAM) as client:
        check_arrives(chain, source, "pdus", lambda: client.sendto(b"hello", address))


def test_pdus_from_zeromq(chain):
    with zmq.Context() as context, context.socket(zmq.PUSH) as server:
        port = server.bind_to_random_port("tcp://127.0.0.1")
        source = zeromq.pull_msg_source(f"tcp://127.0.0.1:{port}", 10, False)
        message = pmt.serialize_str(make_pdu(b"hello", sf=7))
        check_arrives(chain, source, "out", lambda: server.send(message))


def test_settings_change_while_running(chain):
    tx = lora_dts.transmitter(RATE)
    graph, sink = chain(tx)
    graph.start()
    tx.send(b"a")
    sink.wait_for(len(frame(b"a")))
    tx.set_sf(10)
    tx.set_bw_hz(62.5e3)
    tx.set_offset_hz(8e4)
    with pytest.raises(ValueError, match="offset_hz"):
        tx.configure(sf=9, bw_hz=125e3)
    tx.send(b"b")
    tx.configure(sf=5, midamble_interval=1, offset_hz=0)
    tx.send(b"c")
    tx.finish()
    graph.wait()
    expected = [frame(b"a"), frame(b"b", 8e4, sf=10, bw_hz=62.5e3)]
    expected.append(frame(b"c", sf=5, bw_hz=62.5e3, midamble_interval=1))
    assert np.array_equal(sink.samples(), np.concatenate(expected))


def test_stage_settings_apply_to_messages(chain):
    stages = lora_dts.encoder(9), lora_dts.midamble_inserter(), lora_dts.modulator(RATE)
    graph, sink = chain(*stages)
    graph.start()
    stages[0].set_sf(6)
    stages[1].set_interval(4)
    stages[2].set_amplitude(0.5)
    stages[0]._post(pmt.intern("pdus"), make_pdu(b"a"))
    stages[0].finish()
    graph.wait()
    assert np.array_equal(sink.samples(), frame(b"a", 0, 0.5, sf=6, midamble_interval=4))


def test_send_does_not_wait_for_a_stopped_graph(chain):
    tx = lora_dts.transmitter(RATE)
    graph, _ = chain(tx)
    graph.start()
    graph.stop()
    graph.wait()
    for _ in range(64):
        tx.send(b"x")
    with pytest.raises(RuntimeError, match="has stopped"):
        tx.send(b"x")


def test_a_fast_sender_is_held_back_and_loses_nothing(chain):
    tx = lora_dts.transmitter(RATE, sf=5)
    graph, sink = chain(tx)
    graph.start()
    payloads = [index.to_bytes(2, "big") for index in range(1500)]
    for payload in payloads:
        tx.send(payload)
    assert len(sink.tags("packet_len")) > 900  # the queue and the buffers hold the rest
    tx.finish()
    graph.wait()
    assert np.array_equal(sink.samples(), np.concatenate([frame(p, sf=5) for p in payloads]))


def test_continuous_fills_idle_time_and_ends_with_its_reader(chain):
    tx = lora_dts.transmitter(RATE, continuous=True)
    graph, sink = chain(tx, blocks.head(gr.sizeof_gr_complex, 50000))
    graph.run()
    assert np.array_equal(sink.samples(), np.zeros(50000))


def test_continuous_sends_whole_frames_among_zeros(chain):
    tx = lora_dts.transmitter(RATE, continuous=True)
    graph, sink = chain(tx)
    graph.start()
    sink.wait_for(5000)
    tx.send(b"a")
    tx.finish()
    graph.wait()
    [(start, length)] = sink.tags("packet_len")
    assert start >= 5000 and not sink.tags("tx_sob") and not sink.tags("tx_eob")
    assert np.array_equal(sink.samples()[start : start + length], frame(b"a"))
    assert np.count_nonzero(sink.samples()) == length


def test_a_burst_can_be_longer_than_32_bits(chain):
    tx = lora_dts.transmitter(20e6, sf=12, preamble=65535)
    graph, sink = chain(tx, blocks.head(gr.sizeof_gr_complex, 100))
    tx.send(b"x")
    graph.run()
    [(_, length)] = sink.tags("packet_len")
    assert length == round(core.time_on_air_s(core.FrameFormat(12, preamble=65535), 1) * 20e6)
    assert length > 2**35


def test_a_hundred_runs_leave_nothing_behind():
    graph, tx, sink = gr.top_block(), lora_dts.transmitter(RATE), blocks.vector_sink_c()
    graph.connect(tx, lora_dts.doppler_channel(RATE), lora_dts.doppler_correction(RATE), sink)
    for run in range(100):
        graph.start()
        graph.stop()
        graph.wait()
        sink.reset()
        tx.send(bytes([run]))
        tx.finish()
        graph.run()
        assert np.allclose(sink.data(), frame(bytes([run])), atol=1e-6)


def test_a_frame_goes_on_after_lock_and_unlock(chain):
    tx = lora_dts.transmitter(RATE, sf=12)
    graph, sink = chain(tx)
    graph.start()
    tx.send(bytes(60))
    sink.wait_for(1)
    graph.lock()
    graph.unlock()
    tx.send(b"next", sf=7)
    tx.finish()
    graph.wait()
    # GNU Radio can lose a buffer of any source's samples at the lock, so only the end counts.
    expected = np.append(frame(bytes(60), sf=12)[-1000:], frame(b"next"))
    assert np.array_equal(sink.samples()[-len(expected) :], expected)


@pytest.mark.parametrize(
    ("key", "time_s"), [("uplink_time_s", -300), ("tx_time", 0), ("tx_time", 90)]
)
def test_an_uplink_arrives_steady(chain, key, time_s):
    orbit, tx = core.Trajectory.circular(), lora_dts.transmitter(RATE, sf=12, offset_hz=2e4)
    graph, sink = chain(tx)
    tx.set_uplink(orbit, 868e6)
    tx.send(b"up", **{key: time_s})
    with pytest.raises(ValueError, match="uplink's correction"):
        tx.send(b"up", offset_hz=6e4, uplink_time_s=300)
    tx.finish()
    graph.run()
    assert sink.tags("packet_len") == [(0, len(sink.samples()))]
    heard = core.Channel(RATE, 868e6, orbit, time_s, offset_hz=2e4).finish(sink.samples())
    wanted = frame(b"up", 2e4, sf=12)
    assert abs(len(heard) - len(wanted)) <= 1
    assert np.mean(np.abs(heard[: len(wanted) - 1] - wanted[:-1]) ** 2) < 1e-4


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: lora_dts.transmitter(100e3), ValueError, "sample_rate must be from 125000"),
        (lambda: lora_dts.transmitter(RATE, gap_s=-1), ValueError, "gap_s must be from 0"),
        (lambda: lora_dts.transmitter(RATE).send(b"x", bw_hz=5e5), ValueError, "sample_rate"),
        (lambda: lora_dts.transmitter(RATE).send(bytes(256)), ValueError, "from 0 to 255"),
        (lambda: lora_dts.transmitter(RATE).send(b"x", bw=1), TypeError, "'bw'"),
        (lambda: lora_dts.transmitter(RATE).configure(tx_time=1), TypeError, "'tx_time'"),
        (lambda: lora_dts.encoder(midamble_interval=2), TypeError, "Midamble Inserter"),
        (lambda: lora_dts.midamble_inserter(-1), ValueError, "from 0 to 1000"),
    ],
)
def test_bad_settings_are_named(make, error, message):
    with pytest.raises(error, match=message):
        make()
