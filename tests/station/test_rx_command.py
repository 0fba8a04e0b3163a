# SPDX-License-Identifier: GPL-3.0-or-later
import json
import re
import socket
from pathlib import Path

import numpy as np
import pmt
import pytest
import zmq
from gnuradio.lora_dts.units import format_utc, parse_utc

RAW = "air.cf32 --rate 1M"


def payloads(frames):
    return sorted(frame["payload"] for frame in frames)


def test_real_recordings_need_only_format_rate_sf_and_bandwidth(rx, shared_data):
    for entry in json.loads((shared_data / "captures" / "index.json").read_text()):
        path = shared_data / "captures" / entry["file"]
        told = "--format {format} --rate {sample_rate} --sf {sf} --bw {bw}".format(**entry)
        assert payloads(rx(f"{path} {told}")) == entry["payloads_hex"], entry["file"]


def test_sf_auto_hears_each_sf_in_both_polarities(rx, air):
    starts_s = {7: 0, 8: 0.05, 9: 0.15, 10: 0.3, 11: 0.6, 12: 1.1}
    air(2, *((s, f"{sf:02x}", {"sf": sf, "invert_iq": sf % 2 == 0}) for sf, s in starts_s.items()))
    found = [(f["payload"], f["sf"], f["invert_iq"]) for f in rx(f"{RAW} --sf auto")]
    assert sorted(found) == [(f"{sf:02x}", sf, sf % 2 == 0) for sf in starts_s]


def test_satellites_and_channels_in_one_band(rx, air):
    air(
        0.5,
        (0.01, "01", {"sf": 10, "bw_hz": 250e3, "ldro": "on", "offset_hz": 203e3}),
        (0.02, "02", {"sf": 8, "bw_hz": 62.5e3, "offset_hz": 50e3}),
        (0.03, "03", {"sf": 9, "offset_hz": -300e3}),
    )
    frames = rx(f"{RAW} --center 436.5M --satellite NORBI --satellite 57191 --channel -300k:9")
    assert sorted((f["payload"], f["freq_hz"], f.get("satellite")) for f in frames) == [
        ("01", 436.703e6, "Norbi"),
        ("02", 436.55e6, "Polytech Universe-3"),
        ("03", 436.2e6, None),
    ]


def test_a_satellite_is_at_the_centre_of_a_recording_that_names_none(cli, air):
    air(0.2, (0.01, "01", {"sf": 10, "bw_hz": 250e3, "offset_hz": 9e3}))
    result = cli(f"rx {RAW} --satellite norbi --json --quiet")
    assert json.loads(result.stdout)["freq_offset_hz"] == pytest.approx(9e3, abs=30)
    assert "taking Norbi at 436.703 MHz to be at the centre; --center" in result.stderr


def test_a_format_that_contradicts_the_header_is_pointed_out(cli):
    cli("tx --hex 01 --out a.sigmf --format cs16")
    assert "says cs16, but is read as --format cs8" in cli("rx a.sigmf --sf 7 --format cs8").stderr
    assert "warning" not in cli("rx a.sigmf --sf 7 --format cs16").stderr


def test_twin_satellites_give_each_frame_once(rx, air, elements, norbi_pass):
    air(0.1, (0.01, "01", {}))
    for name, norad in (("A", 100123), ("B", 46494)):
        settings = {"mode": "LoRa", "freq": 437, "bw": 125, "sf": 7, "cr": 5}
        Path(f"{name}.json").write_text(json.dumps(settings | {"sat": name, "NORAD": norad}))
    both = f"{RAW} --center 437M --satellite A.json --satellite B.json"
    assert [frame["satellite"] for frame in rx(both)] == ["A or B"]
    start = format_utc(norbi_pass[1].peak_unix_s)
    by_orbit = rx(f"{both} --elements {elements} --station 52,5,0 --start {start}")
    assert [frame["satellite"] for frame in by_orbit] == ["B"]


def test_an_orbit_brings_doppler_into_the_search_range(cli, rx, elements, norbi_pass):
    orbit, overhead = norbi_pass
    start = format_utc(overhead.peak_unix_s - 150)
    link = f"--elements {elements} --norad 46494 --station 52,5,0 --bw 31.25k"
    cli(f"tx --hex 0102 --repeat 2 --bw 31.25k --freq 2.4G --start {start} --out a.sigmf")
    cli(f"channel a.sigmf b.sigmf --snr 5 {link}")
    narrow = "b.sigmf --sf 7 --max-offset 5k"
    assert rx(f"{narrow} {link} --no-correction") == []
    frames = rx(f"{narrow} {link} --plot pass.png")
    assert payloads(frames) == ["0102"] * 2
    for frame in frames:
        predicted_hz = orbit.doppler_hz(parse_utc(frame["utc"]), 2.4e9)
        assert predicted_hz > 30e3
        assert frame["freq_offset_hz"] == pytest.approx(predicted_hz, abs=30)
    assert Path("pass.png").read_bytes().startswith(b"\x89PNG")


def test_a_doppler_file_corrects_a_pipe(rx, air):
    samples = air(0.1, (0.01, "01", {"offset_hz": -90e3}))
    Path("doppler.txt").write_text("1772366390 -89000\n1772366410 -89000\n")
    (frame,) = rx(
        "- --format cf32 --rate 1M --sf 7 --doppler-file doppler.txt --start 2026-03-01T12:00:00Z",
        input=samples.tobytes(),
    )
    assert frame["freq_offset_hz"] == pytest.approx(-90e3, abs=30)


def test_gpredict_steers_the_correction(start_cli, air):
    process = start_cli(
        "rx - --format cf32 --rate 1M --sf 7 --freq 2.4G --max-offset 5k --gpredict 0 --json"
    )
    said = (re.search(rb"Gpredict on 127.0.0.1:(\d+)", line) for line in process.stderr)
    with socket.create_connection(("127.0.0.1", int(next(filter(None, said))[1]))) as client:
        client.sendall(b"F 2400050000\n")
        assert client.recv(100) == b"RPRT 0\n"
    out, _ = process.communicate(air(0.2, (0.1, "01", {"offset_hz": 51e3})).tobytes())
    assert json.loads(out)["freq_offset_hz"] == pytest.approx(51e3, abs=30)


def test_damaged_files_give_the_frames_that_they_hold(cli, rx, air):
    samples = air(0.3, (0, "01", {}), (0.1, "02", {}), (0.2, "03", {}), (0.27, "04", {}))
    samples[100_000:130_000] = np.nan
    Path("air.cf32").write_bytes(samples.tobytes()[: 275_000 * 8 + 3])
    assert payloads(rx(f"{RAW} --sf 7")) == ["01", "03"]
    assert "warning: 30000 samples were NaN" in cli(f"rx {RAW} --sf 7").stderr
    Path("air.cf32").write_bytes(b"")
    for name in ("air.cf32", "-"):
        result = cli(f"rx {name} --format cf32 --rate 1M", check=False)
        assert result.returncode == 2
        assert "empty" in result.stderr


def test_count_and_duration_end_the_run(rx, air):
    air(0.3, (0, "01", {}), (0.1, "02", {}), (0.2, "03", {}))
    assert payloads(rx(f"{RAW} --sf 7 --count 1")) == ["01"]
    assert payloads(rx(f"{RAW} --sf 7 --duration 0.15")) == ["01", "02"]


def test_frames_reach_files_and_servers(start_cli, air):
    air(0.1, (0.01, "c0ffee", {}))
    with socket.socket(type=socket.SOCK_DGRAM) as server:
        server.bind(("127.0.0.1", 0))
        process = start_cli(
            f"rx {RAW} --sf 7 --freq 868.1M --jsonl f.jsonl --kiss f.kiss --pcap f.pcap "
            f"--kiss-server 0 --wait-for-client --semtech 127.0.0.1:{server.getsockname()[1]}"
        )
        said = (re.search(rb"KISS.*127.0.0.1:(\d+)", line) for line in process.stderr)
        with socket.create_connection(("127.0.0.1", int(next(filter(None, said))[1]))) as client:
            served = client.makefile("rb").read()
        while b"rxpk" not in (datagram := server.recv(2000)):
            pass
    assert process.wait() == 0
    assert b"c0 ff ee" in process.stdout.read()
    assert json.loads(Path("f.jsonl").read_text())["payload"] == "c0ffee"
    assert served == Path("f.kiss").read_bytes()
    assert served.endswith(bytes.fromhex("c000 dbdc ffee c0"))
    assert Path("f.pcap").read_bytes().endswith(b"\xc0\xff\xee")
    assert json.loads(datagram[12:])["rxpk"][0]["data"] == "wP/u"


def test_frames_reach_a_zeromq_subscriber(start_cli, air):
    air(0.1, (0.01, "c0ffee", {}))
    process = start_cli(f"rx {RAW} --sf 7 --zmq 0 --wait-for-client --quiet")
    said = (re.search(rb"127.0.0.1:\d+", line) for line in process.stderr)
    with zmq.Context() as context, context.socket(zmq.SUB) as subscriber:
        subscriber.subscribe(b"")
        subscriber.connect("tcp://" + next(filter(None, said))[0].decode())
        metadata, payload = pmt.to_python(pmt.deserialize_str(subscriber.recv()))
    assert (metadata["crc"], bytes(payload)) == ("ok", b"\xc0\xff\xee")
    assert process.wait() == 0
