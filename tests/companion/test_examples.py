# SPDX-License-Identifier: GPL-3.0-or-later
"""Each example, compiled by grcc and run."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio.lora_dts import core


@pytest.fixture(scope="module")
def scripts(checkout, tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    examples = sorted(checkout.glob("examples/*.grc"))
    result = subprocess.run(
        [sys.executable, shutil.which("grcc"), "-o", folder, *examples],
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return {example.stem: folder / f"{example.stem}.py" for example in examples}


@pytest.fixture
def run(scripts):
    def run_example(name, *options, driven=False, status=0):
        driver = [Path(__file__).with_name("drive_example.py")] if driven else []
        command = [sys.executable, *driver, scripts[name], *map(str, options)]
        result = subprocess.run(command, capture_output=True, text=True, timeout=120)
        assert result.returncode == status, result.stdout + result.stderr
        assert "Traceback" not in result.stderr
        return result

    return run_example


def good_frames(printed):
    """The text of each frame with a good CRC, after its payload."""
    frames = [frame for frame in printed.split("\n\n") if "CRC ok" in frame]
    return [("".join(re.findall(r"\|(.*)\|", frame)), frame) for frame in frames]


def report():
    return json.loads(Path("report.json").read_text())


def on_air(payload, sample_rate, offset_hz, **keywords):
    frame = core.transmit(payload, core.FrameFormat(**keywords), sample_rate, offset_hz, 0.1, 0.02)
    samples = np.pad(frame, (0, round(0.1 * sample_rate)))
    (samples + core.Noise(1).samples(len(samples), 0.05)).tofile("air.cf32")


def test_each_example_is_tested_here(scripts):
    source = Path(__file__).read_text()
    assert [name for name in scripts if f'run("{name}"' not in source] == []


def test_loopback(run):
    result = run("loopback")
    assert [text for text, _ in good_frames(result.stdout)] == [f"frame {n:06}" for n in range(10)]
    assert "10 of 10 frames received" in result.stderr


def test_loopback_fails_when_frames_are_lost(run):
    assert "0 of 3 frames" in run("loopback", "--snr=-35", "--frames=3", status=1).stderr


@pytest.mark.parametrize("options", [[], ["--estimator=linear"], ["--estimator=midamble-point"]])
def test_paper_chain(options, run):
    frames = good_frames(run("paper_chain", *options).stdout)
    assert [text for text, _ in frames] == [f"frame {n:06}" for n in range(5)]


def test_recording_decoder(run):
    on_air(b"from Norbi", 1e6, 203e3, sf=10, bw_hz=250e3, ldro="on")
    name = shutil.copy("air.cf32", "gqrx_20260301_183005_436500000_1000000_fc.raw")
    for options in (["--satellite=norbi"], ["--freq=436.703M", "--bw=250k"]):
        ((text, frame),) = good_frames(run("recording_decoder", "--path", name, *options).stdout)
        assert text == "from Norbi"
        assert frame.startswith("2026-03-01T18:30:05.06") and "436.703 MHz, SF10" in frame


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("recording_decoder", [], "--path FILE"),
        ("recording_decoder", ["--path=absent.wav"], "cannot read absent.wav"),
        ("recording_decoder", ["--satellite=sputnik"], "unknown satellite"),
        ("loopback", ["--estimator=best"], "estimator must be one of"),
        ("paper_chain", ["--sf=13"], "sf must be"),
    ],
)
def test_a_mistake_gets_one_line(run, name, options, said):
    (line,) = run(name, *options, status=2).stderr.splitlines()
    assert said in line


def test_the_command_compiles_and_runs_an_example_with_no_environment(lora_dts_cli, monkeypatch):
    monkeypatch.delenv("GRC_BLOCKS_PATH", raising=False)
    result = lora_dts_cli(
        *["companion", "--run", "loopback", "--frames", "2", "--snr", "-35"], check=False
    )
    assert result.returncode == 1 and "0 of 2 frames" in result.stderr
    assert list(Path().iterdir()) == []


def test_recording_decoder_on_a_raw_file(run):
    on_air(b"raw", 500e3, 0, sf=8, invert_iq=True)
    result = run("recording_decoder", "--path=air.cf32", "--rate=500k")
    assert [text for text, _ in good_frames(result.stdout)] == ["raw"]


def test_recording_decoder_on_a_real_chips_frame(run, shared_data):
    index = json.loads((shared_data / "captures/index.json").read_text())
    capture = next(each for each in index if each["file"] == "sf11_bw500_ldro.cu8")
    path = shared_data / "captures" / capture["file"]
    ((_, frame),) = good_frames(
        run("recording_decoder", "--path", path, "--rate=2.4M", "--bw=500k").stdout
    )
    dumped = "".join(re.findall(r"(?m)^  [0-9a-f]{4}  (.{48})", frame))
    assert bytes.fromhex(dumped) == bytes.fromhex(capture["payloads_hex"][0])


def test_band_scanner(run):
    on_air(b"anyone", 1e6, -203e3, sf=9, bw_hz=250e3, invert_iq=True)
    name = shutil.copy("air.cf32", "gqrx_20260301_183005_436500000_1000000_fc.raw")
    ((text, frame),) = good_frames(run("band_scanner", "--path", name).stdout)
    assert text == "anyone" and "436.297 MHz, SF9, 250 kHz" in frame


def test_pass_simulator(run):
    frames = good_frames(run("pass_simulator", driven=True).stdout)
    assert {text for text, _ in frames} == {"Hello from low orbit"}
    at_sf7 = [frame for _, frame in frames if "SF7" in frame]
    assert "SF8" in frames[0][1]
    assert report()["after_set"] == 0
    # Over the 0.27 s of a frame at SF10, `point` falls 76 Hz behind.
    assert any(60 < error_hz < 95 for error_hz in report()["drawn_error_hz"])
    assert float(re.search(r"SNR (\S+)", at_sf7[-1])[1]) == pytest.approx(-6, abs=1.5)
    steps = report()["steps"]
    assert [step["hz"] > 0 for step in steps] == [True, True, False, False]
    assert max(abs(step["error_hz"]) for step in steps) < 500  # half a bin at SF7
    assert re.fullmatch(
        rf"Frames: \d+ sent, {len(frames)} received, \d+ with a bad CRC", report()["label"]
    )


def test_crowd(run):
    run("crowd", driven=True)
    assert report()["sent_in_a_second"] == pytest.approx(10 / 0.103, rel=0.3)
    sent, received = map(
        int, re.match(r"Frames: (\d+) sent, (\d+) received", report()["label"]).groups()
    )
    assert sent >= received > sent / 3


def test_rtlsdr_receiver(run):
    on_air(b"from Norbi", 1.2e6, 304e3, sf=10, bw_hz=250e3, ldro="on")
    ((text, frame),) = good_frames(run("rtlsdr_receiver", driven=True).stdout)
    assert text == "from Norbi"
    assert re.search(r"(?m)^20\d\d-.*Z", frame) and "offset +4000 Hz" in frame
    calls = report()["calls"]
    assert calls[0] == ["open", "driver=rtlsdr"] and calls[-1][-1] == 12
    assert ["set_sample_rate", 0, 1.2e6] in calls and ["set_frequency", 0, 436.403e6] in calls
    assert report()["label"].startswith("Frames: 1 received")


def test_usrp_transceiver(run):
    on_air(b"a reply", 1e6, 250e3)
    assert [text for text, _ in good_frames(run("usrp_transceiver", driven=True).stdout)] == [
        "a reply"
    ]
    calls = report()["calls"]
    assert calls.count(["set_center_freq", 867.85e6, 0]) == 2
    length = next(call[1] for call in calls if call[0] == "packet_len")
    burst = np.fromfile("sent.cf32", np.complex64, length)
    (frame,) = core.Receiver(1e6, offset_hz=250e3).finish(burst)
    assert bytes.fromhex(frame["payload"]) == b"Hello from a USRP"


@pytest.mark.parametrize("option", ["--sf=7", "--freq=868.1M", "--device=serial=stand-in"])
def test_no_usrp_is_opened_until_both_device_and_frequency_are_named(option, run):
    assert "--device, --freq" in run("usrp_transceiver", option, driven=True, status=2).stderr
    assert report()["calls"] == []
