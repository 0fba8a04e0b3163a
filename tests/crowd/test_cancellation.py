# SPDX-License-Identifier: GPL-3.0-or-later
"""Short, seeded forms of the crowd's tables in docs/results.md."""

import json
import os
import subprocess
from dataclasses import replace

import numpy as np
import pytest
import real_crowds
from crowds import RATE, ROWS, CrowdFile, Pair, pairs
from gnuradio import blocks, gr, lora_dts
from gnuradio.lora_dts import core
from gnuradio.lora_dts.crowd import Crowd, Traffic

SEED = 2


def samples_of(traffic, duration_s, sample_rate=RATE):
    crowd = Crowd(traffic, sample_rate, duration_s=duration_s, seed=SEED)
    return np.concatenate(list(crowd.pieces())), crowd.take_sent()


def good(frames):
    return [frame["payload"] for frame in frames if frame["crc"] != "bad"]


@pytest.mark.parametrize(
    ("name", "lengths"), [("sf7", 60), ("sf10", 15), ("sf12", 6), ("mixed", 4)]
)
def test_a_chip_like_crowd_at_the_load_that_must_be_carried(name, lengths):
    with CrowdFile(replace(ROWS[name].traffic, chip_like=True), lengths, SEED) as file:
        heard = file.receive()
    assert heard.share > 0.98
    assert (heard.wrong, heard.repeated) == (0, 0)


def test_a_light_load_with_and_without_cancellation():
    with CrowdFile(ROWS["sf7"].at(1), 400, SEED) as file:
        assert file.receive().share > 0.99
        assert 0.7 < file.receive("--no-cancel").share < 0.97
        assert file.receive("--estimator", "point").share < 0.9


def test_freed_frames_have_their_own_time_and_carrier():
    samples, sent = samples_of(ROWS["sf7"].traffic, 2)
    truth = {each.payload.hex(): each for each in sent}
    frames = [f for f in core.Receiver(RATE, freq_hz=868e6).finish(samples) if f["crc"] == "ok"]
    assert len(frames) > 0.98 * len(sent)
    for frame in frames:
        assert frame["time_s"] == pytest.approx(truth[frame["payload"]].start_s + 0.01024, abs=4e-6)
        assert frame["freq_offset_hz"] == pytest.approx(
            truth[frame["payload"]].freq_offset_hz, abs=50
        )


@pytest.mark.parametrize("sample_rate", [170e3, 1.024e6])
def test_a_crowd_at_other_sample_rates(sample_rate):
    samples, sent = samples_of(ROWS["sf7"].at(12), 1.5, sample_rate)
    found = good(core.Receiver(sample_rate, freq_hz=868e6).finish(samples))
    assert len(set(found) & {each.payload.hex() for each in sent}) > 0.97 * len(sent)


def test_a_frame_that_other_sfs_hid_is_confirmed():
    """It is first read as soon as it just can be. One in twelve would then be in some doubt."""
    samples, sent = samples_of(Traffic(40, (7, 8, 9), snr_db=0), 1.2)
    frames = core.Receiver(RATE, [7, 8, 9], freq_hz=868e6).finish(samples)
    chances = np.array([frame["wrong_chance"] for frame in frames if frame["crc"] == "ok"])
    assert len(chances) > 0.98 * len(sent)
    assert np.mean(chances > 1e-5) < 0.03


def test_delivery_recovers_when_an_overload_ends():
    crowd = Crowd(ROWS["sf7"].at(100), seed=SEED)
    receiver = core.Receiver(RATE, freq_hz=868e6)
    frames = receiver.push(crowd.read(int(1.5 * RATE)))
    flood = {each.payload.hex() for each in crowd.take_sent()}
    crowd.traffic = ROWS["sf7"].traffic
    frames += receiver.finish(crowd.read(int(2 * RATE)))
    later = {each.payload.hex() for each in crowd.take_sent() if 1.6 < each.start_s < 3.3}
    assert len(flood & set(good(frames))) < 0.2 * len(flood)
    assert len(later & set(good(frames))) > 0.98 * len(later)


def test_cuts_the_block_and_the_cores_change_nothing(tmp_path, lora_dts_command):
    samples, _ = samples_of(Traffic(10, (7, 8)), 1.5)
    settings = {"sf": [7, 8], "freq_hz": 868e6}
    whole = core.Receiver(RATE, **settings).finish(samples)

    receiver = core.Receiver(RATE, **settings)
    cuts = np.sort(np.random.default_rng(0).integers(0, len(samples), 500))
    pieces = [frame for piece in np.split(samples, cuts) for frame in receiver.push(piece)]
    assert pieces + receiver.finish() == whole

    graph, block, frames = gr.top_block(), lora_dts.receiver(RATE, **settings), []
    block.set_frame_handler(frames.append)
    graph.connect(blocks.vector_source_c(samples), block)
    graph.run(777)
    assert frames == whole

    samples.tofile(tmp_path / "air.cf32")
    words = f"rx {tmp_path}/air.cf32 --rate 250k --sf 7,8 --freq 868M --json".split()
    one_core = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
    printed = subprocess.run(
        [*one_core, *lora_dts_command, *words], capture_output=True, check=True
    )
    assert good(map(json.loads, printed.stdout.splitlines())) == good(whole)


@pytest.mark.parametrize("delay_s", [0.05, 0.2])
def test_no_frame_comes_later_than_the_delay(delay_s):
    samples, sent = samples_of(ROWS["sf7"].at(24), 1.5)
    receiver, late_s = core.Receiver(RATE, freq_hz=868e6, cancel_delay_s=delay_s), []
    for end in range(500, len(samples), 500):
        for frame in receiver.push(samples[end - 500 : end]):
            if frame["crc"] == "ok":
                late_s.append(end / RATE - frame["start_s"] - frame["duration_s"])
    assert len(late_s) > len(sent) / 5
    assert delay_s / 2 < max(late_s) < delay_s + 0.006


@pytest.mark.parametrize("kind", ["anywhere", "close", "no gap", "one carrier"])
@pytest.mark.parametrize(("sf", "count"), [(7, 200), (10, 40), (12, 8)])
def test_two_frames_anywhere_on_the_plane_of_gap_carrier_and_level(kind, sf, count):
    drawn = enumerate(pairs(kind, sf, count, SEED))
    lost = [pair for seed, pair in drawn if not pair.arrives(seed)]
    assert len(lost) <= count // 50


def test_two_frames_whose_preambles_and_padding_lie_in_one_bin():
    """Those that are lost are of about one level, and their preambles may cancel out."""
    drawn = enumerate(pairs("one carrier, in step", 10, 120, SEED))
    assert sum(pair.arrives(seed) for seed, pair in drawn) >= 113


@pytest.mark.parametrize("second_db", [-20, -7, 0, 7, 20])
@pytest.mark.parametrize("gap_symbols", [0, 0.5, 2.5, 4.5, 6.5, 12.25, 30])
def test_two_frames_10_khz_apart(gap_symbols, second_db):
    assert Pair(10, gap_symbols, 10e3, second_db).arrives(SEED)


def test_a_weaker_frame_200_khz_away():
    fmt = core.FrameFormat(sf=9)
    strong = core.transmit(b"strong", fmt, 1e6, -100e3, delay_s=0.02)
    weak = core.transmit(b"weaker", fmt, 1e6, 100e3, 0.45, delay_s=0.035)
    weak[: len(strong)] += strong
    for cancel in (False, True):
        receiver = core.Receiver(1e6, 9, max_offset_hz=110e3, cancel=cancel)
        found = good(receiver.finish(core.Noise(SEED).add(weak, 8)))
        assert found == [b"strong".hex(), b"weaker".hex()]


def test_the_close_pair_of_another_transmitter(shared_data, lora_dts_cli):
    index = json.loads((shared_data / "faults/index.json").read_text())
    entry = next(each for each in index if each["file"] == "close-pair.cs8")
    printed = lora_dts_cli(
        "rx", shared_data / "faults" / entry["file"], *entry["options"].split(), "--json"
    )
    assert sorted(good(map(json.loads, printed.stdout.splitlines()))) == sorted(
        entry["payloads_hex"]
    )


@pytest.mark.parametrize("name", ["gen4_1.cs8", "gen3_1.cs8", "x2_2.cs8", "x6_3.cs8"])
def test_both_frames_of_a_real_collision(name, shared_data):
    found, held = real_crowds.collision_payloads(shared_data / "collisions", name)
    assert sorted(found) == sorted(held)


@pytest.mark.parametrize(
    ("name", "frames"),
    [("sf11_bw500_ldro.cu8", 20), ("sf11_bw125_clipped.cs8", 20), ("sf7_rn2483_a.cf32", 150)],
)
def test_a_crowd_of_real_frames(name, frames, shared_data):
    share, wrong = real_crowds.crowd_share(shared_data / "captures", name, 10, frames, SEED)
    assert share >= 0.95
    assert wrong == 0


def test_the_log_gives_each_candidates_fate(tmp_path, lora_dts_cli):
    samples, sent = samples_of(ROWS["sf7"].at(3), 0.3)
    samples.tofile(tmp_path / "air.cf32")
    words = ["rx", tmp_path / "air.cf32", "--rate", "250k", "--sf", 7]
    assert "candidate" not in lora_dts_cli(*words).stderr
    lines = lora_dts_cli(*words, "--log-candidates").stderr.splitlines()
    acquired = sum("acquired" in line for line in lines)
    assert sum(": reported" in line for line in lines) == len(sent)
    assert sum("candidate" in line and ": dropped: " in line for line in lines) == acquired - len(
        sent
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"cancel_delay_s": -1}, "cancel_delay_s must be from 0 to 134"),
        ({"cancel_delay_s": 200}, "cancel_delay_s must be from 0 to 134"),
        ({"cancel": "perhaps"}, "cancel must be true or false"),
        ({"live": None}, "live must be true or false"),
    ],
)
def test_a_bad_setting_is_named(settings, message):
    with pytest.raises(ValueError, match=message):
        core.Receiver(RATE, **settings)
