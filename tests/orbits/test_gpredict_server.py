# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib
import socket
import subprocess

import pytest
from gnuradio.lora_dts.errors import RunError
from gnuradio.lora_dts.orbits import GpredictServer
from gnuradio.lora_dts.orbits.gpredict import MAX_CLIENTS


@pytest.fixture
def shifts():
    return []


@pytest.fixture
def server(shifts):
    with GpredictServer(436_703_000, shifts.append, port=0) as server:
        yield server


@pytest.fixture
def connect(server):
    with contextlib.ExitStack() as stack:
        yield lambda: stack.enter_context(socket.create_connection(("127.0.0.1", server.port), 20))


def ask(client, request):
    """As Gpredict does: one read must bring the whole answer. Nothing, if the server hung up."""
    with contextlib.suppress(ConnectionError):
        client.sendall(request)
        return client.recv(128)
    return b""


def test_a_session_as_gpredict_holds_it(connect, shifts):
    client = connect()
    for request, answer in [
        (b"\\set_vfo_opt 1\n", b"RPRT -11\n"),
        (b"\\chk_vfo\n", b"0\n"),
        (b"f\n", b"436703000\n"),
        (b"AOS\n", b"RPRT 0\n"),
        (b"F  436712345\n", b"RPRT 0\n"),
        (b"I  145900000\n", b"RPRT 0\n"),
        (b"f\n", b"436712345\n"),
        (b"i\n", b"145900000\n"),
        (b"t\n", b"0\n"),
        (b"F currVFO  436700000\n", b"RPRT 0\n"),
        (b"LOS\n", b"RPRT 0\n"),
        (b"q\n", b""),
    ]:
        assert ask(client, request) == answer
    assert shifts == [9345, -3000]


def test_lines_may_be_cut_anywhere(connect, shifts):
    client = connect()
    assert ask(client, b"\r\nF 436703001.5\r\n\\set_freq 4367") == b"RPRT 0\n"
    assert ask(client, b"03002\n") == b"RPRT 0\n"
    assert shifts == [1.5, 2]


def test_bad_frequencies_change_nothing(connect, shifts, caplog):
    client = connect()
    for word in (b"", b"nan", b"inf", b"-1", b"\xff", b"145890000", b"145890001"):
        assert ask(client, b"F " + word + b"\n") == b"RPRT -1\n"
    assert ask(client, b"f\n") == b"436703000\n"
    assert shifts == []
    assert caplog.text.count("set its downlink to 436.703 MHz") == 1


@pytest.mark.parametrize("request_", [b"F" * 999, b"POST / HTTP/1.1\r\n\r\nF 436703001\n"])
def test_endless_lines_and_web_requests_are_cut_off(connect, shifts, request_):
    assert ask(connect(), request_) == b""
    assert ask(connect(), b"F 436703007\n") == b"RPRT 0\n"
    assert shifts == [7]


def test_idle_clients_give_way_to_one_that_talks(connect):
    gpredict, idle = connect(), []
    for _ in range(2 * MAX_CLIENTS):
        idle.append(connect())
        assert ask(idle[-1], b"t\n") == ask(gpredict, b"t\n") == b"0\n"
    assert ask(idle[0], b"t\n") == b""


def test_closing_hangs_up_and_a_taken_port_is_named(server, connect):
    client = connect()
    assert ask(client, b"t\n") == b"0\n"
    assert server.host == "127.0.0.1"
    with pytest.raises(RunError, match=f"127.0.0.1:{server.port}"):
        GpredictServer(1e6, print, server.port)
    server.close()
    assert ask(client, b"t\n") == b""


def test_hamlibs_own_client_sets_and_reads_the_frequency(server, shifts):
    rigctl = ["rigctl", "-m", "2", "-r", f"127.0.0.1:{server.port}"]
    subprocess.run([*rigctl, "F", "436712345"], check=True, timeout=60)
    assert shifts == [9345]
    assert subprocess.check_output([*rigctl, "f"], timeout=60).split() == [b"436712345"]
