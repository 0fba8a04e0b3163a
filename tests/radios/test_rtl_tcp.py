# SPDX-License-Identifier: GPL-3.0-or-later
"""The real rtl_tcp, on loopback and on the stand-in librtlsdr."""

import json
import math
import socket
import subprocess
import threading
import time
from pathlib import Path

import pytest
from gnuradio import blocks, gr
from gnuradio.lora_dts.errors import InputError, RunError
from gnuradio.lora_dts.radios import open_radio, rtl_tcp
from gnuradio.lora_dts.radios.select import parse_device


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@pytest.fixture
def server(stand_in):
    port = free_port()
    command = ["rtl_tcp", "-a", "127.0.0.1", "-p", str(port)]
    with subprocess.Popen(command, env=stand_in("rtlsdr"), stdout=subprocess.DEVNULL) as process:
        try:
            # It says "listening" before it does, and a trial connection would start the stream.
            while f":{port:04X} 00000000:0000 0A" not in Path("/proc/net/tcp").read_text():
                assert process.poll() is None
                time.sleep(0.01)
            process.device = f"rtl_tcp=127.0.0.1:{port}"
            yield process
        finally:
            process.kill()


def test_frames_have_their_time_and_settings_arrive(lora_dts_cli, server, told, utc_error_s):
    options = "--freq 437M --sf 7 --gain 40.2 --bias-tee --duration 0.6 --json"
    result = lora_dts_cli("rx", "--device", server.device, *options.split())
    frames = [json.loads(line) for line in result.stdout.splitlines()]
    frames = [frame for frame in frames if frame["crc"] == "ok"]
    assert len(frames) >= 2
    for frame in frames:
        assert abs(utc_error_s(frame, told()["started"])) < 0.05
        assert frame["freq_offset_hz"] == pytest.approx(0, abs=20)
    assert told().items() >= {"gain": 40.2, "manual_gain": 1, "bias_tee": 0}.items()
    assert "bias_tee 1" in Path("log").read_text()


def test_a_lost_connection_is_a_lost_radio(lora_dts_command, server):
    command = [*lora_dts_command, "rx", "--device", server.device, "--freq", "437M", "--sf", "7"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as client:
        assert client.stdout.readline()
        server.kill()
        assert b"lost the radio: rtl_tcp at 127.0.0.1" in client.communicate()[1]
    assert client.returncode == 1


def test_a_second_client_is_told_that_the_server_is_taken(server, monkeypatch):
    first = open_radio(server.device)
    monkeypatch.setattr(rtl_tcp, "_PATIENCE_S", 0.2)
    with pytest.raises(RunError, match="serves one client"):
        open_radio(server.device)
    first.close()


def test_no_server_and_another_kind_of_server_are_named():
    with pytest.raises(RunError, match="cannot connect .*rtl_tcp -a"):
        open_radio(f"rtl_tcp=127.0.0.1:{free_port()}")
    with socket.create_server(("127.0.0.1", 0)) as other:
        threading.Thread(target=lambda: other.accept()[0].sendall(b"SSH-2.0-OpenSSH\r\n")).start()
        with pytest.raises(RunError, match="is not rtl_tcp"):
            open_radio(f"rtl_tcp=127.0.0.1:{other.getsockname()[1]}")


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("rtl_tcp", ("127.0.0.1", 1234)),
        ("rtl_tcp=mast", ("mast", 1234)),
        ("RTL_TCP://mast:7", ("mast", 7)),
        ("rtl_tcp:[::1]:7", ("::1", 7)),
        ("driver=rtltcp,rtltcp=mast:7", ("mast", 7)),
        ("driver=rtl_tcp,host=mast,port=7", ("mast", 7)),
        ("rtl_tcp=mast:70000", None),
        ("rtl_tcp=mast,gain=3", None),
    ],
)
def test_the_ways_to_write_a_server(text, address):
    _, arguments = parse_device(text)
    if address:
        assert rtl_tcp.server_address(arguments) == address
    else:
        with pytest.raises(InputError, match="rtl_tcp=HOST:PORT"):
            rtl_tcp.server_address(arguments)


def test_what_the_flowgraph_is_too_slow_for_is_one_marked_overflow():
    ours, theirs = socket.socketpair()
    source, sink, graph = rtl_tcp._Source(ours), blocks.vector_sink_c(), gr.top_block()
    source.commanded_s = -math.inf
    source.start()
    theirs.sendall(b"\xff\x00" * rtl_tcp._QUEUE_BYTES + b"\xff")  # twice what it holds
    graph.connect(source, blocks.keep_one_in_n(8, 1000), sink)
    graph.start()
    theirs.sendall(b"\x00")
    while not sink.tags():
        theirs.sendall(b"\xff\x00" * 1000)
    graph.stop()
    graph.wait()
    theirs.close()
    (tag,) = sink.tags()
    assert 2000 * tag.offset == pytest.approx(rtl_tcp._QUEUE_BYTES, rel=0.1)
    assert set(sink.data()) == {(127.5 - 127.5j) / 128}  # I and Q stay in step across odd reads.
