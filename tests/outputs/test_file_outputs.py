# SPDX-License-Identifier: GPL-3.0-or-later
"""Text, JSON Lines, KISS and pcap, and the rules for the files that take them."""

import errno
import json
import os
import socket

import pytest
from gnuradio.lora_dts.cli.common import output_options
from gnuradio.lora_dts.cli.parser import Parser
from gnuradio.lora_dts.errors import InputError, RunError
from gnuradio.lora_dts.outputs import opening, streams
from gnuradio.lora_dts.outputs.kiss import KISS, encode_kiss
from gnuradio.lora_dts.outputs.loratap import pcap_format
from gnuradio.lora_dts.outputs.streams import RecordStream
from gnuradio.lora_dts.outputs.text import JSON_LINES, format_json, format_text
from hypothesis import given
from hypothesis import strategies as st

FORMATS = {"jsonl": JSON_LINES, "kiss": KISS, "pcap": pcap_format()}


def open_outputs(*words, **keywords):
    parser = Parser()
    output_options.add_arguments(parser)
    return opening.open_outputs(
        output_options.output_settings(parser.parse_args(map(str, words))), **keywords
    )


def append(path, form, *frames):
    stream = RecordStream(path, form)
    for frame in frames:
        stream.write(frame)
    stream.close()
    return path.read_bytes()


def test_text(frame):
    assert format_text(frame) == (
        "2026-03-01T12:00:02.125000Z  2.125 s  Norbi  8 bytes  CRC ok\n"
        "  436.703 MHz, SF10, 250 kHz, CR 4/5, LDRO on, sync 0x12, preamble 8\n"
        "  SNR 7.2 dB, level -41.4 dBFS, offset -8123 Hz, rate -102 Hz/s, clock +3.5 ppm\n"
        "  0000  c0 db 48 1b 5b 32 4a 00                           |..H.[2J.|\n\n"
    )


@given(st.binary(max_size=255), st.text(max_size=8))
def test_text_holds_every_byte_and_no_control_character(frame, payload, name):
    lines = format_text(frame | {"payload": payload.hex(), "satellite": name}).split("\n")
    assert all(line.isprintable() for line in lines)
    assert bytes.fromhex("".join(line[8:56] for line in lines[3:])) == payload


def test_json_is_one_strict_line(frame):
    line = format_json(frame | {"clock_ppm": float("nan"), "satellite": "a\n\u2028\x1b"})
    assert line[:-1].isascii() and line[:-1].isprintable()
    assert json.loads(line) == frame | {"clock_ppm": None, "satellite": "a\n\u2028\x1b"}


def test_kiss_bytes(frame):
    # 0xC0DB ms after 1970, so that the timestamp needs escapes too.
    encoded = encode_kiss(frame | {"utc": "1970-01-01T00:00:49.371Z", "payload": "01c0db"})
    assert encoded == bytes.fromhex("c009 000000000000 dbdc dbdd c0  c000 01 dbdc dbdd c0")


@given(st.lists(st.sampled_from(b"\xc0\xdb\xdc\xdd\x00a"), min_size=1).map(bytes))
def test_kiss_with_no_utc_is_the_payload_alone(read_kiss, payload):
    assert read_kiss(encode_kiss({"payload": payload.hex()})) == [(0, payload)]


def test_tshark_reads_the_pcap(tmp_path, frame, tshark):
    lorawan = {"sync_word": "0x34", "payload": "40f17dbe4900020001954378762b11ff0d"}
    weak = {"snr_db": -12.5, "bw_hz": 62500.0, "utc": None, "freq_hz": None}
    append(tmp_path / "a.pcap", pcap_format(-60), frame)
    append(tmp_path / "a.pcap", pcap_format(-60), frame | lorawan, frame | weak)
    fields = ["channel.frequency", "channel.bandwidth", "channel.sf", "syncword", "rssi.snr"]
    fields += ["rssi.packet", "rssi.max", "rssi.current"]
    first, second, third = tshark(
        tmp_path / "a.pcap",
        *("frame.time_epoch", *(f"loratap.{name}" for name in fields)),
        *("data.data", "lorawan.fhdr.devaddr", "_ws.malformed"),
    )
    assert first == [
        *("1772366402.125000000", "436703000", "2", "10", "0x12", "29", "38", "38", "30"),
        *(frame["payload"], "", ""),
    ]
    assert second[-2:] == ["0x49be7df1", ""]
    assert third[:3] == ["2.125000000", "0", "0"]
    assert (int(third[5]) % 256, *third[6:9]) == (256 - 50, "38", "50", "50")


@pytest.mark.parametrize("kind", FORMATS)
def test_a_file_torn_anywhere_is_appended_to(tmp_path, frame, read_kiss, kind):
    form, path = FORMATS[kind], tmp_path / "frames"
    record = form.encode(frame)
    whole = append(path, form, frame, frame)
    assert whole == form.header + 2 * record
    for size in range(2, len(whole)):
        path.write_bytes(whole[:size])
        content = append(path, form, frame)
        kept = max(0, size - len(form.header) + (kind == "jsonl")) // len(record)
        if kind == "pcap":
            assert content == form.header + (kept + 1) * record
        elif kind == "kiss":
            payloads = [data.hex() for command, data in read_kiss(content) if command == 0]
            assert payloads == (kept + 1) * [frame["payload"]]
        else:
            assert content.startswith(whole[:size])
            assert content.splitlines(keepends=True).count(record) == kept + 1


@pytest.mark.parametrize("kind", FORMATS)
def test_other_files_are_refused_untouched(tmp_path, frame, kind):
    pcap = FORMATS["pcap"]
    others = [form.header + form.encode(frame) for name, form in FORMATS.items() if name != kind]
    ethernet = pcap.header[:20] + b"\1\0\0\0"
    damaged = pcap.header + b"\xff" * 16 + pcap.encode(frame)
    for content in [*others, b"notes\n", b'{\n "global": {}\n}\n', bytes(99), ethernet, damaged]:
        (tmp_path / "there").write_bytes(content)
        with pytest.raises(InputError, match="choose another name"):
            append(tmp_path / "there", FORMATS[kind], frame)
        assert (tmp_path / "there").read_bytes() == content


def test_a_full_disk_leaves_whole_records(tmp_path, frame, monkeypatch):
    def fill(descriptor, data, write=os.write):
        write(descriptor, data[:5])
        raise OSError(errno.ENOSPC, "No space left on device")

    stream = RecordStream(tmp_path / "a.kiss", KISS)
    stream.write(frame)
    with monkeypatch.context() as patch, pytest.raises(RunError, match="a.kiss: the disk is full"):
        patch.setattr(os, "write", fill)
        stream.write(frame)
    stream.close()
    assert (tmp_path / "a.kiss").read_bytes() == encode_kiss(frame)


def test_one_failed_output_does_not_cost_the_others_the_frame(tmp_path, frame, capfd):
    words = ["--jsonl", "/dev/full", "--kiss", tmp_path / "a", "--json"]
    with pytest.raises(RunError, match="the disk is full"), open_outputs(*words) as outputs:
        outputs.write(frame)
    assert (tmp_path / "a").read_bytes() == encode_kiss(frame)
    assert json.loads(capfd.readouterr().out) == frame


@pytest.mark.parametrize("keep", [False, True])
def test_a_bad_crc_goes_only_where_it_is_marked(tmp_path, frame, read_kiss, capfd, keep):
    words = ["--kiss", tmp_path / "k", "--jsonl", tmp_path / "j"] + ["--keep-bad-crc"] * keep
    with open_outputs(*words) as outputs:
        for crc in ("ok", "bad", "none"):
            outputs.write(frame | {"crc": crc, "utc": None})
    assert len(read_kiss((tmp_path / "k").read_bytes())) == 2 + keep
    assert len((tmp_path / "j").read_text().splitlines()) == 3
    assert "CRC BAD" in capfd.readouterr().out


def test_a_blocked_pipe_does_not_stall_a_live_run(tmp_path, frame, caplog, monkeypatch):
    monkeypatch.setattr(streams, "LINGER_S", 0)
    os.mkfifo(path := tmp_path / "pipe")
    reader = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    with open_outputs("--quiet", "--jsonl", path, live=True) as outputs:
        for _ in range(2 * streams.MAX_WAITING_FRAMES):
            outputs.write(frame)
    os.close(reader)
    assert "is not being read" in caplog.text
    assert "missed" in caplog.text


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--pcap notes", "not a sound LoRaTap"),
        ("--pcap new", "named twice"),
        ("--pcap input", "named twice"),
        ("--pcap no/where", "no folder"),
        ("--pcap pipe", "start its reader"),
        ("--pcap - --json", "--json and --pcap cannot share"),
        ("--kiss-server {busy}", "already in use"),
        ("--zmq {busy}", "already in use"),
        ("--semtech {busy} --gateway-id 1234", "16 hex digits"),
        ("--gateway-id 0102030405060708", "needs --semtech"),
        ("--wait-for-client", "needs --kiss-server or --zmq"),
        ("--rssi-offset 999", "--rssi-offset: must be -300"),
    ],
)
def test_nothing_is_created_when_any_output_is_wrong(tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes").write_text("mine")
    os.mkfifo("pipe")
    with socket.create_server(("127.0.0.1", 0)) as busy:
        words = ["--jsonl", "new", *words.format(busy=busy.getsockname()[1]).split()]
        with pytest.raises(InputError, match=message), open_outputs(*words, inputs=["input"]):
            pass
    assert sorted(os.listdir()) == ["notes", "pipe"]


def test_a_recording_taken_for_a_port_is_named():
    with pytest.raises(InputError, match="--kiss-server: .pass.cf32. is not"):
        open_outputs("--kiss-server", "pass.cf32")
