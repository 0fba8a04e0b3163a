# SPDX-License-Identifier: GPL-3.0-or-later
"""Strong frames whose carrier, timing, phase or gain jumps."""

from dataclasses import replace

import numpy as np
import pytest
from air import PAYLOAD, hear, on_air, only_frame
from conditions import JUMPS, timed_steps, under
from gnuradio.lora_dts import core
from scenarios import LINKS, send

RATE = 250e3


def received(link, frames, **settings):
    """The share that arrives at 8 dB over the limit. None may be wrong, or come twice."""
    receiver = core.Receiver(
        link.sample_rate, link.sf, link.bw_hz, freq_hz=link.freq_hz, **settings
    )
    sent, found = [], []
    for each in send(link, link.limit_db + 8, frames, seed=2):
        sent.append(each.payload.hex())
        found += receiver.push(each.samples)
    good = [frame["payload"] for frame in found + receiver.finish() if frame["crc"] != "bad"]
    assert sorted(good) == sorted([payload for payload in sent if payload in good])
    return len(good) / frames


@pytest.mark.parametrize("jump", JUMPS)
@pytest.mark.parametrize(("name", "frames"), [("sf7-zenith", 50), ("sf10-zenith", 30)])
def test_jumps_of_any_size_at_any_moment(name, frames, jump):
    assert received(under(LINKS[name], jump), frames) >= 0.9


@pytest.mark.parametrize("jump", ["steps-0.05-to-3-s", "steps-50-or-100-hz"])
def test_several_steps_in_each_block(jump):
    assert received(under(LINKS["sf12-no-ldro-zenith"], jump), 15) >= 0.9


def test_the_stages_follow_steps_too():
    link = replace(LINKS["sf12-zenith"], payload_bytes=15, before_noise=timed_steps(0.25, 0.25))
    assert received(link, 5, cancel=False) == 1


@pytest.mark.parametrize(
    ("loss", "seed", "hard"),
    [
        ("lost-samples", 1, {27, 71, 185, 408, 518, 746, 1373, 2309, 2699}),
        ("lost-in-data", 1, {3900, 4216}),  # a far jump, and half a chip
        ("lost-in-data", 2, {1769}),
    ],
)
def test_a_peak_that_lost_samples_have_pulled_gives_no_wrong_payload_without_a_crc(
    loss, seed, hard
):
    """These frames have one, at the jump or just after it, that fits a wrong block well."""
    link = under(LINKS["sf7-zenith"], f"no-crc+{loss}")
    for index, sent in enumerate(send(link, -3.8, max(hard) + 1, seed)):
        if index in hard:
            (frame,) = core.Receiver(RATE, 7, freq_hz=link.freq_hz).finish(sent.samples)
            assert frame["crc"] == "bad" or frame["payload"] == sent.payload.hex(), index


def lose(samples, fmt, symbols, count):
    """Takes samples out, so many symbols after the first downchirp starts."""
    at = round((3.3 + fmt.preamble + 2 + symbols) * 2 * fmt.chips)
    return np.delete(samples, slice(at, at + count))


@pytest.mark.parametrize("symbols", [-6.1, -1.5, 0.6, 1.9, 5.5, 12.7, 20.2])
@pytest.mark.parametrize("count", [4, 35, 188])
def test_the_report_is_true_wherever_samples_are_lost(symbols, count):
    fmt = core.FrameFormat(sf=8, ldro=True, sync_word=0x34)
    samples = lose(on_air(fmt, RATE, esn0_db=24, offset_hz=5e3), fmt, symbols, count)
    frame = only_frame(hear(samples, fmt, RATE))
    assert (frame["ldro"], frame["sync_word"], frame["preamble"]) == (True, "0x34", 8)
    # Samples lost beside the downchirps look the same as a step of the carrier.
    unclear_chips = count / 4 if -1 < symbols < 2.5 else 0
    assert frame["freq_offset_hz"] == pytest.approx(5e3, abs=(0.3 + unclear_chips) / fmt.symbol_s)
    assert frame["snr_db"] == pytest.approx(24 - 10 * np.log10(fmt.chips), abs=1.5)


@pytest.mark.parametrize(
    "kind",
    [
        {"cr": "4/8"},
        {"midamble_interval": 3},
        {"textbook": True},
        {"invert_iq": True},
        {"implicit_header": True},
        {"downchirps": 6},
        {"sf": 5},
        {"preamble": 40},
    ],
    ids=str,
)
def test_every_kind_of_frame_is_read_across_a_jump(kind):
    fmt = core.FrameFormat(**{"sf": 8, **kind})
    settings = {
        key: kind[key] for key in kind.keys() & {"midamble_interval", "downchirps", "invert_iq"}
    }
    if fmt.implicit_header:
        settings["implicit_bytes"] = len(PAYLOAD)
    only_frame(hear(lose(on_air(fmt, RATE, esn0_db=24), fmt, 19.3, 7), fmt, RATE, **settings))


@pytest.mark.parametrize("crc", [True, False])
def test_a_jump_near_the_end_gives_no_wrong_payload(crc):
    """There no later block shows it, and LoRa's CRC is nearly blind."""
    fmt = core.FrameFormat(sf=7, crc=crc)
    rng = np.random.default_rng(1)
    delivered = 0
    for seed in range(150):
        payload = rng.bytes(15)
        end = core.time_on_air_s(fmt, 15) / fmt.symbol_s - fmt.preamble - 2
        samples = on_air(fmt, RATE, payload, seed=seed, offset_hz=rng.uniform(-9e3, 9e3))
        for frame in hear(lose(samples, fmt, end - rng.uniform(1, 5), 2 + seed % 4), fmt, RATE):
            assert frame["crc"] == "bad" or frame["payload"] == payload.hex()
            delivered += frame["crc"] != "bad"
    assert delivered > 110 or not crc


def test_the_estimates_show_a_step():
    fmt = core.FrameFormat(sf=9)
    samples = on_air(fmt, RATE, esn0_db=24)
    at = round((3.3 + 10 + 17.25) * 2 * fmt.chips)
    samples[at:] *= np.exp(2j * np.pi * 800 / RATE * np.arange(len(samples) - at))
    hz = only_frame(hear(samples, fmt, RATE, estimates=True))["estimates"]["hz"]
    assert hz[:15] == pytest.approx(0, abs=50)
    assert hz[15:] == pytest.approx(800, abs=50)


def test_the_worst_jump_gives_no_wrong_payload():
    """Many samples go from the last symbol but one. Its new value is then checked by nothing but
    the CRC, which is nearly blind there."""
    fmt = core.FrameFormat(sf=7)
    rng = np.random.default_rng(1)
    end = core.time_on_air_s(fmt, 15) / fmt.symbol_s - fmt.preamble - 2
    wrong = 0
    for seed in range(400):
        payload = rng.bytes(15)
        samples = on_air(fmt, RATE, payload, seed=seed, esn0_db=17)
        samples = lose(samples, fmt, end - rng.uniform(1.4, 2.6), 2 * rng.integers(12, 50))
        for frame in hear(samples, fmt, RATE):
            wrong += frame["crc"] != "bad" and frame["payload"] != payload.hex()
    assert wrong == 0


@pytest.mark.parametrize(("crc", "second_jump", "verdict"), [
    (False, 14.0, "none"), (False, 11.0, "bad"), (True, 11.0, "ok"),
])  # fmt: skip
def test_two_jumps_in_one_block_leave_only_the_crc_to_check_it(crc, second_jump, verdict):
    fmt = core.FrameFormat(sf=7, crc=crc)
    samples = on_air(fmt, RATE, bytes(range(30)), esn0_db=24)
    for symbol in (9.05, second_jump + 0.05):
        at = round((3.3 + 12.25 + 5 + symbol) * 2 * fmt.chips)
        samples[at:] *= -np.exp(-2.2j * np.pi * np.arange(len(samples) - at) / fmt.chips)
    (frame,) = hear(samples, fmt, RATE)
    assert (frame["crc"], frame["payload"]) == (verdict, bytes(range(30)).hex())


def test_with_no_crc_a_late_jump_that_shows_nowhere_is_never_ruled_out():
    fmt = core.FrameFormat(sf=7, crc=False)
    (frame,) = hear(on_air(fmt, RATE, esn0_db=30), fmt, RATE)
    assert frame["crc"] == "none"
    assert frame["wrong_chance"] > 1e-5
