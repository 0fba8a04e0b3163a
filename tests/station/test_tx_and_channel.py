# SPDX-License-Identifier: GPL-3.0-or-later
import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio.lora_dts import core
from gnuradio.lora_dts.units import format_utc


def read(name):
    return np.fromfile(name, np.complex64)


def tone_hz(samples, rate):
    return np.angle(np.vdot(samples[:-1], samples[1:].astype(complex))) * rate / (2 * np.pi)


@pytest.mark.parametrize(
    ("options", "keywords"),
    [
        ("", {}),
        (
            "--sf 8 --bw 62.5k --cr 4/7 --ldro on --sync-word 0x3444 --preamble 6 --no-crc "
            "--invert-iq --textbook --implicit 2",
            {"sf": 8, "bw_hz": 62.5e3, "cr": "4/7", "ldro": "on", "sync_word": 0x34, "preamble": 6}
            | {"crc": False, "invert_iq": True, "textbook": True, "implicit_header": True},
        ),
        ("--downchirps 6 --midamble-interval 3", {"downchirps": 6, "midamble_interval": 3}),
        ("--satellite satlla-2b --sf 7 --ldro off", {"bw_hz": 62.5e3, "sync_word": 0x2A}),
    ],
)
def test_tx_options_shape_the_frame(cli, options, keywords):
    cli(f"tx --text Hi --out a.cf32 --rate 250k {options}")
    expected = core.transmit(b"Hi", core.FrameFormat(**keywords), 250e3)
    np.testing.assert_allclose(read("a.cf32"), expected, atol=1e-5)


def test_tx_keeps_the_interval_and_dates_its_sigmf(cli, rx):
    cli(
        "tx --hex 01 --text ab --repeat 20 --interval 0.05001 --rate 250k --offset -17.6k "
        "--freq 868.1M --start 2026-03-01T12:00:00Z --format cs16 --out a.sigmf-meta"
    )
    frames = rx("a.sigmf-meta --freq 868.1M --sf 7")
    assert [frame["payload"] for frame in frames] == ["01", "6162"] * 20
    assert [f["start_s"] for f in frames] == pytest.approx(np.arange(40) * 0.05001, abs=8e-6)
    assert frames[0]["offset_hz"] == -17600
    assert frames[0]["utc"].startswith("2026-03-01T12:00:00.010")


@pytest.mark.parametrize(
    ("form", "data", "payloads"),
    [
        ("hex", "# two\r\n01 02\r\n\r\n0xFF".encode("utf-16"), ["0102", "ff"]),
        ("text", b"\xef\xbb\xbfa b\r\n\n\xe9\n", ["612062", "e9"]),
        ("raw", b"\0\n\xff", ["000aff"]),
    ],
)
def test_tx_takes_payloads_from_standard_input(cli, form, data, payloads):
    out = cli(f"tx --stdin {form} --out - --rate 125k --gap 0", input=data, text=False).stdout
    frames = [core.transmit(bytes.fromhex(text), core.FrameFormat(), 125e3) for text in payloads]
    np.testing.assert_allclose(np.frombuffer(out, np.complex64), np.concatenate(frames), atol=1e-5)


def test_frames_before_a_bad_line_are_kept(cli, rx):
    result = cli("tx --stdin hex --out a.cf32", input="01\nzz\n02\n", check=False)
    assert result.returncode == 2
    assert "line 2" in result.stderr
    assert [frame["payload"] for frame in rx("a.cf32 --rate 1M --sf 7")] == ["01"]


def test_the_three_commands_in_a_pipe(cli, rx):
    sent = cli("tx --random 12 --repeat 3 --sf 9 --out - --format cs16", text=False).stdout
    heard = cli(
        "channel - - --format cs16 --rate 1M --out-format cu8 --position -366 --snr -5",
        input=sent,
        text=False,
    ).stdout
    frames = rx("- --format cu8 --rate 1M --sf 9", input=heard)
    assert [frame["crc"] for frame in frames] == ["ok"] * 3
    assert len({frame["payload"] for frame in frames}) == 3
    for frame in frames:
        # At the horizon, the speed of 7.585 km/s is foreshortened by 6371 / 6921.
        assert frame["freq_offset_hz"] == pytest.approx(868e6 * 6982 / 299792458, abs=60)
        assert frame["snr_db"] == pytest.approx(-5, abs=1.5)


def test_the_three_commands_take_the_same_words(cli):
    words = (
        "--format cs16 --rate 500k --freq 868.1M --offset -100k --sf 8 --bw 125k --cr 4/7 "
        "--ldro on --sync-word 0x34 --preamble 10 --implicit 5 --no-crc --invert-iq --textbook "
        "--estimator midamble-linear --downchirps 6 --midamble-interval 4 --json"
    )
    sent, truth, heard = (
        [json.loads(line) for line in cli(f"{command} {words}").stdout.splitlines()]
        for command in ("tx --random 5 --repeat 2 --out a", "channel a b --position=-100", "rx b")
    )
    assert len(sent) == 2
    for one, other in zip(sent, heard, strict=True):
        assert other["payload"] == one["payload"]
        for key in ("start_s", "duration_s"):
            assert other[key] == pytest.approx(one[key], abs=2e-5)
        assert other["freq_offset_hz"] == pytest.approx(truth[0]["doppler_hz"], abs=100)


@pytest.mark.parametrize(("position_s", "warned"), [(-366, False), (-400, True)])
def test_channel_warns_below_the_horizon(cli, position_s, warned):
    np.ones(1000, np.complex64).tofile("a.cf32")
    said = cli(f"channel a.cf32 b.cf32 --rate 250k --position={position_s}").stderr
    assert ("below the horizon" in said) == warned


@pytest.mark.parametrize(
    ("options", "shift_hz", "stretch_ppm"),
    [
        ("--shift 20k", 20e3, 200),
        ("--shift 20k --carrier-only", 20e3, 0),
        ("--shift 20k --stretch-only", 0, 200),
        ("--shift 20k --precompensate", -20e3, -200),
        ("--shift 0 --shift-rate -2k", -1e3, -10),
        ("--shift 0 --clock-ppm 100", 10e3, 100),
        ("--shift 0 --mistune 3k --drift 400", 3200, 0),
        ("--range-file range.txt", 1e8 * 6e3 / 299792458, 20),
        ("--doppler-file doppler.txt", -4e3, -40),
    ],
)
def test_channel_shifts_and_stretches(cli, options, shift_hz, stretch_ppm):
    np.ones(250_000, np.complex64).tofile("a.cf32")
    Path("range.txt").write_text("0 1000000\n5 970000\n")
    Path("doppler.txt").write_text("1772366400 -4000\n1772366405 -4000\n")
    cli(f"channel a.cf32 b.cf32 --rate 250k --freq 100M {options}")
    out = read("b.cf32")
    assert tone_hz(out[1000:-1000], 250e3) == pytest.approx(shift_hz, abs=5)
    assert len(out) == pytest.approx(250e3 * (1 - stretch_ppm * 1e-6), abs=1.5)


def test_channel_noise_follows_the_signal_and_the_seed(cli):
    np.repeat(np.complex64([0.1, 0]), [50_000, 200_000]).tofile("a.cf32")
    for name, options in {
        "b": "--snr 0",
        "c": "--esn0 21.0721 --sf 7",
        "d": "--snr 0 --seed 1",
    }.items():
        cli(f"channel a.cf32 {name}.cf32 --rate 250k --shift 0 {options}")
    assert np.var(read("b.cf32")[60_000:]) == pytest.approx(0.01 * 250 / 125, rel=0.02)
    np.testing.assert_allclose(read("b.cf32"), read("c.cf32"), atol=1e-4)
    assert not np.allclose(read("b.cf32"), read("d.cf32"), atol=0.01)


def test_channel_path_loss_and_its_truth(cli):
    np.ones(250_000, np.complex64).tofile("a.cf32")
    cli("channel a.cf32 b.cf32 --rate 250k --altitude 400km --position 100 --path-loss --truth t")
    truth = [json.loads(line) for line in Path("t").read_text().splitlines()]
    assert [row["time_s"] for row in truth[:10]] == pytest.approx(100 + np.arange(10) / 10)
    row, out = truth[5], read("b.cf32")
    assert abs(out[row["sample"]]) == pytest.approx(400e3 / row["range_m"], rel=1e-3)
    near = out[row["sample"] - 1000 : row["sample"] + 1000]
    assert tone_hz(near, 250e3) == pytest.approx(row["doppler_hz"], abs=1)


def test_a_precompensated_uplink_arrives_steady(cli, rx, elements, norbi_pass):
    start = format_utc(norbi_pass[1].peak_unix_s - 60)
    link = f"--satellite norbi --elements {elements} --station 52,5,0"
    cli(f"tx --random 30 --repeat 2 --gap 2 --rate 500k --start {start} --out up.sigmf {link}")
    cli(f"channel up.sigmf heard.sigmf --snr 10 {link}")
    sent, heard = (rx(f"{name}.sigmf --satellite norbi") for name in ("up", "heard"))
    assert len(sent) == len(heard) == 2
    for before, after in zip(sent, heard, strict=True):
        assert before["freq_offset_hz"] < -1000
        assert before["freq_rate_hz_s"] > 20
        assert before["clock_ppm"] < -3
        assert abs(after["freq_offset_hz"]) < 3
        assert abs(after["freq_rate_hz_s"]) < 5
        assert abs(after["clock_ppm"]) < 1


@pytest.mark.parametrize(
    ("named", "exact_hz"), [(203e3, 203125), (406e3, 406250), (812e3, 812500), (1600e3, 1625e3)]
)
def test_the_2_4_ghz_bandwidths_go_by_their_round_names(named, exact_hz):
    sent = core.transmit(b"sx1280", core.FrameFormat(sf=9, bw_hz=exact_hz), 2e6)
    (frame,) = core.Receiver(2e6, sf=9, bw_hz=named).finish(
        sent + core.Noise(1).samples(len(sent), 1)
    )
    assert (frame["payload"], frame["bw_hz"]) == (b"sx1280".hex(), exact_hz)
    assert core.FrameFormat(bw_hz=named).bw_hz == exact_hz
