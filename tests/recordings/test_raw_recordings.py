# SPDX-License-Identifier: GPL-3.0-or-later
"""Raw files, pipes, file names and progress."""

import os
import time
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, gr, lora_dts
from gnuradio.lora_dts.errors import InputError
from gnuradio.lora_dts.recordings import open_recording
from gnuradio.lora_dts.recordings.names import read_name
from gnuradio.lora_dts.recordings.sample_types import parse_sample_type
from hypothesis import given
from hypothesis import strategies as st

MOMENT = datetime(2026, 3, 1, 18, 30, 5, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    ("name", "stored", "expected"),
    [
        ("a.cf32", np.array([0.25, -3], "<f4"), 0.25 - 3j),
        ("a.CS16", np.array([16384, -32768], "<i2"), 0.5 - 1j),
        ("a.cs8", np.array([64, -128], "i1"), 0.5 - 1j),
        ("a.cu8", np.array([255, 0], "u1"), (127.5 - 127.5j) / 128),
    ],
)
def test_extension_gives_format_and_scale(tmp_path, load, name, stored, expected):
    np.tile(stored, 500).tofile(tmp_path / name)
    recording, samples = load(tmp_path / name, sample_rate=250)
    assert samples.tolist() == [expected] * 500
    assert (recording.duration_s, recording.center_hz, recording.start_time) == (2, None, None)


@pytest.mark.parametrize(
    ("name", "facts"),
    [
        ("gqrx_20260301_183005_436703000_1800000_fc.raw", ("cf32", 1.8e6, 436.703e6, MOMENT)),
        ("Norbi GQRX_20260301_183005_1000_2000_FC (1).RAW", ("cf32", 2000, 1000, MOMENT)),
        ("SDRSharp_20260301_183005Z_436703000Hz_IQ.wav", (None, None, 436.703e6, MOMENT)),
        ("SDRSharp_20260301_183005Z_436703kHz_IQ.wav", (None, None, 436.703e6, MOMENT)),
        ("2026-03-01_18-30-05_2400000SPS_868100000Hz.s8", ("cs8", 2.4e6, 868.1e6, MOMENT)),
        ("2026-03-01_18-30-05_2400000SPS_868100000Hz.s16", ("cs16", 2.4e6, 868.1e6, MOMENT)),
        ("2026-03-01_18-30-05-250_1000SPS_0Hz.f32", ("cf32", 1000, None, MOMENT + 0.25)),
        ("norbi_436.703MHz_125kHz_1Msps.cu8", ("cu8", 1e6, 436.703e6, None)),
        ("g001_436.7M_1000k.cu8", ("cu8", 1e6, 436.7e6, None)),
        ("g123_868.3M_250k.cs16", ("cs16", 250e3, 868.3e6, None)),
        ("RTL-SDR-433_920MHz-1MSps-1MHz.complex16s", ("cs8", 1e6, 433.92e6, None)),
        ("HackRF-2_45GHz-2_4MSps-8MHz.complex16u", ("cu8", 2.4e6, 2.45e9, None)),
        ("USRP-50_5MHz-62_5KSps.complex32s", ("cs16", 62.5e3, 50.5e6, None)),
        ("norbi_436_703MHz_2_4Msps.complex32u", ("cu16", 2.4e6, 436.703e6, None)),
        ("f433-92MHz_fs1_024Msps.cu8", ("cu8", 1.024e6, 433.92e6, None)),
        ("433p92MHz_2p4Msps.cu8", ("cu8", 2.4e6, 433.92e6, None)),
        ("take_2_868MHz_take_3_250ksps.cu8", ("cu8", 250e3, 868e6, None)),
        ("2026-03-15_2Msps_sf7_433MHz.cu8", ("cu8", 2e6, 433e6, None)),
        ("868_1MHz_sf7_1Msps.cu8", ("cu8", 1e6, 868.1e6, None)),
        ("take_2_4Msps_take_1_50MHz.cu8", ("cu8", None, None, None)),
        ("sf7_125kHz.cu8", ("cu8", None, None, None)),
        ("868,3MHz_2,4Msps.cu8", ("cu8", None, None, None)),
        ("from_868MHz_to_870MHz.bin", (None, None, None, None)),
        ("gqrx_20261301_183005_436703000_0_fc.raw", ("cf32", None, 436.703e6, None)),
    ],
)
def test_names(name, facts):
    found = read_name(Path(name))
    assert (found.sample_type and found.sample_type.name, *found[1:4]) == facts


@pytest.mark.parametrize(
    "name",
    [
        "baseband_436703000Hz_20-30-05_01-03-2026.wav",
        "Radio-20260301_203005-436_703MHz-1_024MSps-1_024MHz.complex",
    ],
)
def test_sdrpp_and_urh_write_local_time(monkeypatch, name):
    try:
        with monkeypatch.context() as patch:
            patch.setenv("TZ", "EET-2")
            time.tzset()
            found = read_name(Path(name))
    finally:
        time.tzset()
    assert (found.center_hz, found.start_time) == (436.703e6, MOMENT)


@given(st.from_regex(r"(gqrx_|\d{6}|\d{8}|\d\d-|\d{1,30}|[-_.Zp]|[kM]?(Hz)?|SPS|_fc){1,12}"))
def test_any_name_gives_positive_numbers_or_nothing(name):
    found = read_name(Path(name))
    assert all(x is None or 0 < x < np.inf for x in (found.sample_rate, found.center_hz))


def test_options_override_the_name(tmp_path, load):
    path = tmp_path / "gqrx_20260301_183005_436703000_1800000_fc.raw"
    path.write_bytes(bytes(80))
    recording, samples = load(path, sample_format="cs8", sample_rate=5, center_hz=6, start_time=0)
    assert (len(samples), recording.sample_rate) == (40, 5)
    assert (recording.center_hz, recording.start_time) == (6, 0)


@pytest.mark.parametrize(
    ("name", "content", "overrides", "message"),
    [
        ("a.bin", bytes(16), {}, "give --format .* and --rate"),
        ("a.bin", bytes(16), {"sample_rate": 1}, "its sample format; give --format"),
        ("a.cu8", bytes(16), {}, "its sample rate; give --rate"),
        ("a.cu8", b"", {}, "is empty"),
        ("a.cu8", None, {}, "No such file"),
        ("a.cf32", bytes(7), {"sample_rate": 1}, "holds no samples"),
        ("a.cu8", bytes(16), {"sample_rate": float("nan")}, "--rate must be"),
        ("a.cu8", bytes(16), {"sample_format": "mp3"}, "--format must be"),
        (".", None, {}, "is a folder"),
    ],
)
def test_bad_input_is_named(tmp_path, name, content, overrides, message):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        open_recording(tmp_path / name, **overrides)


def test_i_and_q_are_swapped_on_request(tmp_path, noise, load):
    noise.tofile(tmp_path / "a.cf32")
    assert np.array_equal(
        load(tmp_path / "a.cf32", sample_rate=1, swap_iq=True)[1], 1j * noise.conj()
    )


def signals():
    rng = np.random.default_rng(4)
    noise = rng.normal(size=40_000).view(complex)
    chirp = np.exp(1j * np.pi * np.arange(20_000) ** 2 / 4099)
    return {
        "a quiet dongle": 0.003 * noise,
        "noise": 0.2 * noise,
        "a strong frame": 0.7 * chirp + 0.01 * noise,
        "a frame at full scale": chirp,
        "and silence": np.append(chirp, np.zeros(30_000)),
        "clipped": 3 * noise,
    }


@pytest.mark.parametrize("signal", signals())
@pytest.mark.parametrize("true, other", [("cu8", "cs8"), ("cs8", "cu8"), ("cs16", "cu16")])
def test_the_wrong_signedness_warns(tmp_path, load, caplog, signal, true, other):
    (path := tmp_path / "a.bin").write_bytes(parse_sample_type(true).encode(signals()[signal])[0])
    load(path, sample_format=true, sample_rate=1)
    assert not caplog.text
    if signal != "clipped":  # Misread, it is a quiet signal with spikes.
        load(path, sample_format=other, sample_rate=1)
        assert caplog.text.count(f"try --format {true}") == 1


@pytest.mark.parametrize("signal", signals())
@pytest.mark.parametrize("other", ["cu8", "cs8", "cs16", "cs32"])
def test_floats_that_are_read_as_integers_warn(tmp_path, load, caplog, signal, other):
    signals()[signal].astype(np.complex64).tofile(tmp_path / "a.bin")
    load(tmp_path / "a.bin", sample_format=other, sample_rate=1)
    assert caplog.text.count("try --format cf32") == 1


def test_partial_last_sample_is_dropped(tmp_path, noise, play, caplog):
    (tmp_path / "a.cf32").write_bytes(noise.tobytes()[:-3])
    with open_recording(tmp_path / "a.cf32", sample_rate=1) as recording:
        samples, times = play(recording)
    assert np.array_equal(samples, noise[:-1])
    assert (times, recording.position) == ({}, 999)
    assert "ends inside a sample" in caplog.text


@given(st.sampled_from(["f32", "i16", "i24"]), st.lists(st.integers(8, 40), min_size=1))
def test_a_pipe_gives_each_sample_as_soon_as_it_is_whole(component, cuts):
    size = int(component[1:]) // 4
    data = np.random.default_rng(2).integers(0, 64, sum(cuts), np.uint8).tobytes()

    def stream(pieces):
        read_end, write_end = os.pipe()
        source = lora_dts.sample_source(read_end, component, True, [lora_dts.SampleSpan()])
        os.close(read_end)
        chunks, sent = [], 0
        for piece in pieces:
            sent += os.write(write_end, data[sent : sent + piece])
            chunks.append(source.read(10_000))
            assert source.position() == sent // size
        os.close(write_end)
        assert source.read(1) is None
        return np.concatenate(chunks)

    assert np.array_equal(stream(cuts), stream([len(data)]))


@pytest.fixture
def fifo(tmp_path):
    """An open recording on a named pipe, and the pipe's other end."""
    os.mkfifo(path := tmp_path / "pipe.cf32")
    with open(os.open(path, os.O_RDWR), "wb", buffering=0) as feed:
        yield open_recording(path, sample_rate=1e6), feed


def test_a_graph_stops_while_its_pipe_is_silent(fifo):
    recording, feed = fifo
    graph = gr.top_block()
    graph.connect(source := recording.source(), blocks.null_sink(8))
    with recording:
        graph.start()
        # This read waits out a silent spell, by which time the graph is waiting too.
        assert len(recording.source().read(1)) == 0
        graph.stop()
        graph.wait()
    assert not source.ended()
    assert (recording.sample_count, feed.closed) == (None, False)


def test_an_empty_pipe_is_an_error(fifo, play):
    recording, feed = fifo
    feed.close()
    with pytest.raises(InputError, match="is empty"), recording:
        play(recording)


def test_a_failed_read_is_reported(tmp_path):
    source = lora_dts.sample_source(
        folder := os.open(tmp_path, os.O_RDONLY), "u8", False, [lora_dts.SampleSpan(0, 10)]
    )
    os.close(folder)
    assert source.read(10) is None
    assert os.strerror(source.error()) == "Is a directory"
