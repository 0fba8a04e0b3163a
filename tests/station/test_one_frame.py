# SPDX-License-Identifier: GPL-3.0-or-later
"""One transmission gives one frame, and whatever is dropped is counted."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio.lora_dts import core
from gnuradio.lora_dts.station.reception.arbiter import Arbiter
from gnuradio.lora_dts.station.reception.sightings import Copy, Sighting, copy_kind
from gnuradio.lora_dts.units import format_utc

RAW = "air.cf32 --rate 1M"
NEIGHBOURS = "--center 436.55M --satellite norby-2 --satellite norby-3 --satellite norbi"
NORBY_3 = {"sf": 10, "bw_hz": 250e3, "offset_hz": 20e3}


def with_image(samples, down_db):
    (samples + 10 ** (-down_db / 20) * samples.conj()).astype(np.complex64).tofile("air.cf32")


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("near-channels.cs8", "satellite", "Norby-3"),
        ("iq-image.cs8", "offset_hz", 200e3),
        ("empty-payload.cs8", "crc", "none"),
    ],
)
def test_the_recorded_faults(rx_here, shared_data, name, key, value):
    index = json.loads((shared_data / "faults" / "index.json").read_text())
    (entry,) = (each for each in index if each["file"] == name)
    frames, _ = rx_here(f"{shared_data / 'faults' / name} {entry['options']}")
    assert [(f["payload"], f[key]) for f in frames] == [(p, value) for p in entry["payloads_hex"]]


def test_a_frame_between_near_channels_goes_to_the_nearest(rx_here, air):
    air(0.3, (0.01, "0102", NORBY_3))
    frames, said = rx_here(f"{RAW} {NEIGHBOURS}")
    assert [(f["satellite"], f["crc"]) for f in frames] == [("Norby-3", "ok")]
    assert re.search(r"1 frame in 0.3 s of signal; dropped \d", said)


@pytest.mark.parametrize("crc", [True, False])
@pytest.mark.parametrize("sf", [7, 9])
@pytest.mark.parametrize("apart_hz", [20e3, 45e3, 62.5e3, 90e3])
def test_a_neighbour_at_any_distance_gives_no_second_frame(rx_here, air, apart_hz, sf, crc):
    air(0.2, (0.01, "c0ffee01", {"sf": sf, "crc": crc, "offset_hz": 2e3}))
    frames, _ = rx_here(f"{RAW} --sf {sf} --channel +{apart_hz} --channel 0")
    assert [(f["payload"], f["offset_hz"]) for f in frames] == [("c0ffee01", 0)]


@pytest.mark.parametrize("down_db", [20, 30])
def test_an_iq_image_is_dropped_and_counted(rx_here, air, down_db):
    samples = air(0.2, (0.01, "0102", {"sf": 9, "offset_hz": 200e3}))
    samples += 9 * (samples - core.Noise(5).samples(len(samples), 0.01))
    with_image(samples, down_db)
    frames, said = rx_here(f"{RAW} --channel -200k --channel +200k")
    assert [(f["payload"], f["offset_hz"]) for f in frames] == [("0102", 200e3)]
    assert "dropped 1 IQ image" in said


@pytest.mark.parametrize(("chips", "copy"), [(-256, True), (156, True), (-512, True), (20, False)])
def test_a_readable_ghost_may_lie_anywhere_on_the_line_of_its_source(chips, copy):
    """As a channel 133 kHz away read Norbi's frames in a soak."""
    frame = {"payload": "01", "crc": "ok", "sf": 10, "bw_hz": 250e3, "invert_iq": False}
    frame |= {"start_s": 0.96, "duration_s": 0.1}
    true = frame | {"time_s": 1, "offset_hz": 0, "freq_offset_hz": 0, "level_dbfs": -60}
    bins = chips if copy else 300
    seen = true | {"time_s": 1 + chips / 250e3, "offset_hz": bins * 250e3 / 1024, "level_dbfs": -62}
    assert (copy_kind(Sighting(0, true, 0), Sighting(1, seen, 0)) is Copy.GHOST) == copy
    assert copy_kind(Sighting(1, seen, 0), Sighting(0, true, 0)) is None


def test_a_live_ghost_waits_for_the_frame_that_cancellation_frees_later():
    search = core.detector_settings(1e6, 10, 250e3)
    frame = {"payload": "01", "crc": "ok", "sf": 10, "bw_hz": 250e3, "invert_iq": False}
    frame |= {
        "snr_db": 0,
        "start_s": 0.96,
        "duration_s": 0.1,
        "sample": 10**6,
        "sample_count": 10**5,
    }
    true = frame | {"time_s": 1, "offset_hz": 0, "freq_offset_hz": 0, "level_dbfs": -60}
    ghost = true | {"time_s": 1 + 256 / 250e3, "offset_hz": 133e3, "freq_offset_hz": -70.5e3}
    arbiter = Arbiter([search, search], prompt=True)
    arbiter.add(Sighting(1, ghost | {"level_dbfs": -63}, 70.5e3))
    assert list(arbiter.release(1.5e6)) == []
    arbiter.add(Sighting(0, true, 0))
    assert [decision.sighting.channel for decision in arbiter.release(1.6e6)] == [0]
    assert (list(arbiter.release()), arbiter.dropped) == ([], {Copy.GHOST: 1})


def test_two_senders_of_one_payload_at_one_moment_give_two_frames(rx_here, air):
    air(0.1, *((0.01, "0102", {"offset_hz": hz}) for hz in (200e3, -200e3)))
    frames, said = rx_here(f"{RAW} --sf 7 --channel -200k --channel +200k")
    assert sorted(frame["offset_hz"] for frame in frames) == [-200e3, 200e3]
    assert "dropped" not in said


def test_a_pipe_gives_the_frame_while_it_is_still_open(start_cli, air):
    process = start_cli("rx - --format cf32 --rate 1M --sf 7 --channel +20k --channel 0 --json")
    process.stdin.write(air(0.4, (0.01, "01", {})).tobytes())
    process.stdin.flush()
    assert json.loads(process.stdout.readline())["offset_hz"] == 0
    out, said = process.communicate()
    assert out == b""
    assert b"dropped 1 duplicate from another channel" in said


def test_frames_from_below_the_horizon_are_kept_with_a_warning(rx_here, air, elements, norbi_pass):
    air(0.1, (0.01, "01", {}))
    for name, norad in (("A", 100123), ("B", 46494)):
        settings = {"mode": "LoRa", "freq": 437, "bw": 125, "sf": 7, "cr": 5}
        Path(f"{name}.json").write_text(json.dumps(settings | {"sat": name, "NORAD": norad}))
    start = format_utc(norbi_pass[1].rise_unix_s - 1500)
    frames, said = rx_here(
        f"{RAW} --center 437M --satellite A.json --satellite B.json "
        f"--elements {elements} --station 52,5,0 --start {start}"
    )
    assert [(frame["payload"], frame["satellite"]) for frame in frames] == [("01", "A or B")]
    assert "a frame of A or B came while the elements put it below the horizon" in said


def test_the_summary_names_each_kind_of_loss(rx_here, air):
    samples = air(
        0.45,
        (0.01, "01", {}),
        (0.1, "02", {"sync_word": 0x34}),
        (0.2, "03" * 20, {}),
        (0.36, "04" * 9, {}),
    )
    samples[225_000:245_000] = samples[45_000:65_000]
    samples[:395_000].tofile("air.cf32")
    frames, said = rx_here(f"{RAW} --sf 7 --sync-word 0x12")
    assert [(f["crc"], f["cut"]) for f in frames] == [("ok", False), ("bad", False), ("bad", True)]
    assert (
        "1 frame in 0.395 s of signal, and 1 with a bad CRC, and 1 cut by the end of the input; "
        "dropped 1 with another sync word"
    ) in said


def test_a_doubtful_frame_is_marked_and_kept_from_outputs_with_no_mark(cli, air):
    samples = air(0.1, (0.01, "c0ffee", {"crc": False}))
    core.Noise(1).add(samples, 1).tofile("air.cf32")  # -11 dB
    result = cli(f"rx {RAW} --sf 7 --max-wrong-chance 0 --kiss f.kiss")
    assert "DOUBTFUL  chance of being wrong" in result.stdout
    assert "and 1 withheld as doubtful" in result.stderr
    assert "Check:\n  - --max-wrong-chance" in result.stderr
    assert Path("f.kiss").read_bytes() == b""


def test_an_empty_payload_reaches_every_file(cli, air):
    air(0.1, (0.01, "", {"crc": False}))
    result = cli(f"rx {RAW} --sf 7 --kiss f.kiss --pcap f.pcap --jsonl f.jsonl --record kept")
    assert "0 bytes  no CRC" in result.stdout
    assert json.loads(Path("f.jsonl").read_text())["payload"] == ""
    assert Path("f.kiss").read_bytes() == b"\xc0\x00\xc0"
    assert len(Path("f.pcap").read_bytes()) == 24 + 16 + 15
    assert len(json.loads(Path("kept.sigmf-meta").read_text())["annotations"]) == 1
