# SPDX-License-Identifier: GPL-3.0-or-later
"""lora-dts scan."""

import json
import shlex
from pathlib import Path

import pytest
from gnuradio.lora_dts.satellites import find_satellite
from gnuradio.lora_dts.scan.transmitters import Transmitters

NORBI = {"sf": 10, "bw_hz": 250e3, "ldro": "on"}
RAW = ["--format", "cf32", "--rate", "1M"]


@pytest.fixture
def recording(band):
    other = {"sf": 7, "bw_hz": 62.5e3, "invert_iq": True, "cr": "4/7", "sync_word": 0x34}
    frames = [(b"first", 0.01, -300e3, 0, other), (b"second", 0.15, -299e3, -5, other)]
    band(1e6, 0.3, *frames, (b"norbi", 0.1, 208e3, -12, NORBI)).tofile("air.raw")
    return ["air.raw", *RAW]


def lines(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_the_table_names_the_satellite_and_its_commands_and_files_work(lora_dts_cli, recording):
    options = ["--center", "436.5M", "--quiet", "--plot", "band.png", "--satellite-files", "found"]
    printed = lora_dts_cli("scan", *recording, *options).stdout.split("\n\n")
    _, other, norbi = (line.split() for line in printed[0].strip().splitlines())
    assert " ".join(other[1:11]) == "436.2005 MHz 62.5 kHz 7 4/7 off 0x34 inverted 2"
    assert norbi[1] == "436.7080" and norbi[-1] == "Norbi"
    assert Path("band.png").read_bytes().startswith(b"\x89PNG")

    command = shlex.split(printed[1].splitlines()[0])[2:]
    assert [f["payload"] for f in lines(lora_dts_cli(*command, "--json"))] == [
        b"first".hex(),
        b"second".hex(),
    ]
    link = find_satellite("found/436.2005M-sf7-62.5k-inverted.yaml").downlink()
    assert (link.freq_hz, link.cr, link.sync_word, link.invert_iq) == (
        436.2005e6,
        "4/7",
        0x34,
        True,
    )


def test_the_plot_numbers_senders_as_the_table_does(lora_dts_cli, band):
    sent = [(b"x", 0.01 + 0.04 * i, 400e3 - 200e3 * i, 5, {"sf": 7}) for i in range(3)]
    band(1e6, 0.2, *sent).tofile("air.raw")
    lora_dts_cli("scan", "air.raw", *RAW, "--bw", "125k", "--plot", "band.svg")
    drawn = Path("band.svg").read_text()
    assert "1: SF7, 125 kHz at +0 kHz" in drawn and "3: SF7, 125 kHz at +400 kHz" in drawn


def test_json_has_the_keys_of_rx_and_nothing_else_is_on_standard_output(lora_dts_cli, recording):
    piped = Path("air.raw").read_bytes()
    scanned = lora_dts_cli("scan", "-", *RAW, "--json", "--polarity", "normal", input=piped)
    told = ["--offset", "208k", "--sf", "10", "--bw", "250k"]
    (ours,), (theirs,) = lines(scanned), lines(lora_dts_cli("rx", *recording, "--json", *told))
    assert list(ours) == list(theirs)
    assert ours["sample"] == pytest.approx(theirs["sample"], abs=2)
    assert ours["snr_db"] == pytest.approx(theirs["snr_db"], abs=0.2)
    assert ours["level_dbfs"] == pytest.approx(theirs["level_dbfs"], abs=0.2)
    assert "+208.0 kHz" in scanned.stderr


def test_a_narrowed_search_leaves_the_rest_and_says_what_to_try(lora_dts_cli, recording):
    result = lora_dts_cli("scan", *recording, "--offset", "-100k", "--max-offset", "50k")
    assert result.stdout == ""
    assert "scanning -150 kHz to -50 kHz" in result.stderr and "--bw all" in result.stderr


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--bw", "2M"], "more than a sample rate"),
        (["--bw", "125k,x"], "--bw"),
        (["--invert-iq", "--polarity", "normal"], "contradicts"),
        (["--satellite-files", "found"], "give --center"),
    ],
)
def test_a_mistake_is_explained(options, complaint, lora_dts_cli, recording):
    result = lora_dts_cli("scan", *recording, *options, check=False)
    assert result.returncode == 2 and complaint in result.stderr


def test_every_real_recording_decodes_from_its_format_and_rate(lora_dts_cli, shared_data):
    for capture in json.loads((shared_data / "captures/index.json").read_text()):
        path = shared_data / "captures" / capture["file"]
        given = ["--format", capture["format"], "--rate", capture["sample_rate"], "--json"]
        (frame,) = lines(lora_dts_cli("scan", path, *given))
        assert frame["payload"] in capture["payloads_hex"] and frame["crc"] != "bad"
        ours = [frame[key] for key in ("sf", "bw_hz", "cr", "ldro", "sync_word", "preamble")]
        assert ours == [
            capture[key] for key in ("sf", "bw", "cr", "ldro", "sync_word", "preamble_len")
        ]
        carrier_hz = frame["offset_hz"] + frame["freq_offset_hz"]
        assert carrier_hz == pytest.approx(capture["offset_hz"], abs=300)


def test_a_pass_is_one_transmitter_and_the_next_channel_another():
    def frame(time_s, offset_hz, crc="ok"):
        fixed = {"sf": 8, "bw_hz": 62.5e3, "invert_iq": False, "cr": "4/5", "ldro": False}
        fixed |= {"sync_word": "0x12", "preamble": 8, "snr_db": 0, "payload": "00", "crc": crc}
        return fixed | {"time_s": time_s, "offset_hz": offset_hz, "freq_offset_hz": 0}

    found = Transmitters(868e6)
    for each in [(0, 20e3), (1, 82e3), (200, 0), (400, -20e3), (401, 300e3, "bad")]:
        found.add(frame(*each))
    assert [(t.freq_hz, t.frames) for t in found.by_frequency()] == [(868e6, 3), (868.082e6, 1)]


@pytest.mark.parametrize("bw_hz", [20.8e3, 500e3])
def test_rx_finds_the_bandwidth_and_keeps_to_its_channel(bw_hz, lora_dts_cli, band):
    ours, next_door = (b"ours", 0.02, 203e3, 0, {"bw_hz": bw_hz}), (b"x", 0.02, -200e3, 0, {})
    band(1e6, 0.3, ours, next_door).tofile("air.raw")
    place = ["--center", "437M", "--freq", "437.2M"]
    (frame,) = lines(lora_dts_cli("rx", "air.raw", *RAW, *place, "--bw", "auto", "--json"))
    assert (frame["payload"], frame["freq_hz"], frame["offset_hz"]) == (b"ours".hex(), 437.2e6, 2e5)
    assert frame["bw_hz"] == pytest.approx(bw_hz, rel=0.01)
    assert frame["freq_offset_hz"] == pytest.approx(3e3, abs=100)
