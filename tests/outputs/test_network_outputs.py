# SPDX-License-Identifier: GPL-3.0-or-later
"""The KISS server, the ZeroMQ publisher and the Semtech uplink, on loopback."""

import socket
import struct
import threading

import pmt
import pytest
import zmq
from gnuradio import gr, zeromq
from gnuradio.lora_dts.errors import InputError
from gnuradio.lora_dts.outputs import semtech, tcp_server
from gnuradio.lora_dts.outputs import zeromq as zmq_output
from gnuradio.lora_dts.outputs.addresses import Address, parse_address
from gnuradio.lora_dts.outputs.kiss import encode_kiss
from gnuradio.lora_dts.outputs.semtech import SemtechUplink, parse_gateway_id
from gnuradio.lora_dts.outputs.tcp_server import TcpServer
from gnuradio.lora_dts.outputs.zeromq import ZmqPublisher, make_pdu

ANY_PORT = Address("127.0.0.1", 0)
GATEWAY = bytes(range(8))


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("8100", ("127.0.0.1", 8100)),
        (":8100", ("127.0.0.1", 8100)),
        ("tcp://*:1", ("0.0.0.0", 1)),
        ("[::1]:2", ("::1", 2)),
        (" ns.example ", ("ns.example", 1700)),
    ],
)
def test_addresses(text, address):
    assert parse_address(text, "--x", 1700) == address


@pytest.mark.parametrize("text", ["", "host:", "host:65536", "::1", "a b:1", "http://a:1", "²"])
def test_bad_addresses(text):
    with pytest.raises(InputError, match="--x: .* is not HOST"):
        parse_address(text, "--x", 1700)


def read_to_end(client):
    with client, client.makefile("rb") as stream:
        return stream.read()


def test_every_kiss_client_gets_the_frames_from_its_arrival_on(frame):
    server = TcpServer(ANY_PORT, encode_kiss, "KISS server")
    server.write(frame)
    talker, listener, crasher = (socket.create_connection(server.address) for _ in range(3))
    server.wait_for_client()
    talker.sendall(b"\xc0\x01\x32\xc0")  # Programs made for a TNC set its parameters.
    listener.shutdown(socket.SHUT_WR)  # as netcat does at the end of its input
    server.write(frame)
    crasher.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    crasher.close()
    late = socket.create_connection(server.address)
    server.write(frame)
    server.close()
    assert read_to_end(talker) == read_to_end(listener) == 2 * encode_kiss(frame)
    assert read_to_end(late) == encode_kiss(frame)


def test_a_stuck_client_is_dropped_and_the_others_lose_nothing(caplog):
    server = TcpServer(ANY_PORT, lambda frame: frame["record"], "server")
    with socket.create_connection(server.address), socket.create_connection(server.address) as good:
        stream = good.makefile("rb")
        for n in range(200):
            record = bytes([n]) * 100_000
            server.write({"record": record})
            assert stream.read(len(record)) == record
        server.close()
    assert caplog.text.count("does not keep up") == 1


def test_clients_that_left_make_room_for_new_ones(frame, monkeypatch):
    monkeypatch.setattr(tcp_server, "MAX_CLIENTS", 1)
    server = TcpServer(ANY_PORT, encode_kiss, "server")
    first, extra = (socket.create_connection(server.address) for _ in range(2))
    assert read_to_end(extra) == b""
    first.close()
    successor = socket.create_connection(server.address)
    server.write(frame)
    server.close()
    assert read_to_end(successor) == encode_kiss(frame)


class Inbox(gr.basic_block):
    def __init__(self):
        gr.basic_block.__init__(self, "inbox", None, None)
        self.arrived = threading.Event()
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.take)

    def take(self, message):
        self.message = message
        self.arrived.set()


def test_gnu_radio_reads_the_pdus(frame):
    publisher = ZmqPublisher(ANY_PORT)
    graph, inbox = gr.top_block(), Inbox()
    graph.msg_connect(zeromq.sub_msg_source(publisher.endpoint, 10), "out", inbox, "in")
    graph.start()
    try:
        publisher.wait_for_client()
        publisher.write(frame)
        assert inbox.arrived.wait(60)
    finally:
        graph.stop()
        graph.wait()
        publisher.close()
    assert pmt.is_pdu(inbox.message)
    metadata, payload = pmt.to_python(inbox.message)
    assert metadata | {"payload": payload.tobytes().hex()} == frame | {"utc": 1772366402.125}


def test_pdus_make_no_new_symbols(frame):
    def symbols(frame):
        metadata = pmt.to_python(pmt.car(make_pdu(frame)))
        return {*metadata, *(value for value in metadata.values() if isinstance(value, str))}

    assert symbols(frame) == symbols(frame | {"payload": "00", "utc": "2027-01-01T00:00:00Z"})


def test_a_subscriber_that_never_reads_does_not_block(frame, monkeypatch):
    monkeypatch.setattr(zmq_output, "MAX_WAITING_FRAMES", 5)
    monkeypatch.setattr(zmq_output, "LINGER_S", 0)
    monkeypatch.setattr(pmt, "serialize_str", lambda _: bytes(100_000))
    publisher = ZmqPublisher(ANY_PORT)
    with zmq.Context() as context, context.socket(zmq.SUB) as subscriber:
        subscriber.setsockopt(zmq.RCVHWM, 1)
        subscriber.subscribe(b"")
        subscriber.connect(publisher.endpoint)
        publisher.wait_for_client()
        for _ in range(300):  # far more than the queues and the kernel hold
            publisher.write(frame)
        assert subscriber.poll(60_000)
        publisher.close()


def forward(port, frames):
    uplink = SemtechUplink(Address("127.0.0.1", port), GATEWAY, rssi_offset_db=-60)
    for frame in frames:
        uplink.write(frame)
    uplink.close()


def test_semtech_uplink(frame, network_server, caplog):
    late = {"snr_db": -20, "utc": None, "start_s": 4295.0, "bw_hz": 62500.0, "crc": "bad"}
    forward(network_server.port, [frame, frame | late, frame | {"crc": "none"}])
    gateways, packets, statuses = network_server.finish()
    assert (gateways, len(statuses), caplog.text) == ({"0001020304050607"}, 1, "")
    assert packets[0] == {
        "time": "2026-03-01T12:00:02.500000Z",
        "tmst": 2_500_000,
        "freq": 436.703,
        "chan": 0,
        "rfch": 0,
        "stat": 1,
        "modu": "LORA",
        "datr": "SF10BW250",
        "codr": "4/5",
        "rssi": -101,
        "rssis": -101,
        "lsnr": 7.2,
        "foff": -8123,
        "size": 8,
        "data": bytes.fromhex(frame["payload"]),
    }
    assert (packets[1]["tmst"], packets[1]["datr"]) == (4_295_500_000 - 2**32, "SF10BW62")
    assert "time" not in packets[1]
    assert (packets[1]["rssi"], packets[1]["rssis"]) == (-81, -101)
    assert [packet["stat"] for packet in packets] == [1, -1, 0]


def test_a_fast_replay_does_not_overrun_the_server(frame, network_server):
    forward(network_server.port, [frame | {"payload": f"{n:04x}"} for n in range(500)])
    assert [int(packet["data"].hex(), 16) for packet in network_server.finish()[1]] == [*range(500)]


def test_statuses_count_the_frames(frame, network_server, monkeypatch):
    monkeypatch.setattr(semtech, "STATUS_INTERVAL_S", 0)
    forward(network_server.port, [frame, frame | {"crc": "none"}, frame])
    statuses = [status for status in network_server.finish()[2] if status["rxnb"]]
    assert [(status["rxok"], status["ackr"]) for status in statuses[:2]] == [(1, 100), (0, 100)]


def test_wrong_answers_are_not_acknowledgements(frame, network_server, caplog):
    network_server.answer = lambda token: b"\x02" + token + b"\x04"
    forward(network_server.port, [frame, frame])
    assert len(network_server.finish()[1]) == 2
    assert "did not acknowledge 2 of 2" in caplog.text


def test_an_absent_server_is_reported(frame, network_server, caplog):
    network_server.finish()
    forward(network_server.port, 300 * [frame])
    assert "did not acknowledge 300 of 300" in caplog.text


def test_gateway_ids():
    for text in ("0001020304050607", "eui-0001020304050607", "00:01:02:03:04:05:06:07"):
        assert parse_gateway_id(text) == GATEWAY
    assert parse_gateway_id(None)[3:5] == b"\xff\xfe"
