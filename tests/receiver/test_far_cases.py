# SPDX-License-Identifier: GPL-3.0-or-later
"""Strong frames at the edges of what the receiver searches, and recordings of such faults."""

import json

import numpy as np
import pytest
from air import PAYLOAD, hear, on_air, only_frame
from gnuradio.lora_dts import core


@pytest.mark.parametrize(
    "name",
    [
        "beyond-search",
        "half-second-steps",
        "lost-samples",
        "gain-drop",
        "one-sample-a-chip",
        "long-preamble",
    ],
)
def test_recordings_from_another_transmitter(lora_dts_cli, shared_data, name):
    index = json.loads((shared_data / "faults/index.json").read_text())
    (entry,) = (each for each in index if each["file"] == f"{name}.cs8")
    path = shared_data / "faults" / entry["file"]
    result = lora_dts_cli("rx", path, *entry["options"].split(), "--json")
    frames = [json.loads(line) for line in result.stdout.splitlines()]
    assert [frame["payload"] for frame in frames] == entry["payloads_hex"]
    assert all(frame["crc"] != "bad" for frame in frames)
    if name == "beyond-search":
        assert [frame["freq_offset_hz"] for frame in frames] == pytest.approx([30.2e3] * 10, abs=50)
    if name == "long-preamble":
        assert frames[0]["preamble"] == 1000
        assert (frames[0]["start_s"], frames[0]["duration_s"]) == pytest.approx(
            (0.007, 1.06), abs=5e-3
        )


def shifted(fmt, bandwidths, samples_per_chip, esn0_db, seed):
    """With no filter, so that a slow rate aliases the chirps."""
    rng = np.random.default_rng(seed)
    delay_s = rng.uniform(3, 4) * fmt.symbol_s
    fast = core.transmit(
        PAYLOAD, fmt, 8 * fmt.bw_hz, offset_hz=bandwidths * fmt.bw_hz, delay_s=delay_s
    )
    clean = np.pad(fast, (0, 16 * fmt.chips))[:: 8 // samples_per_chip].copy()
    return core.Noise(seed).add(clean, samples_per_chip * fmt.chips / 10 ** (esn0_db / 10))


@pytest.mark.parametrize("esn0_db", [15, 35])
@pytest.mark.parametrize("settings", [{"sf": 7, "crc": False}, {"sf": 9, "ldro": True}], ids=str)
@pytest.mark.parametrize(("samples_per_chip", "least", "most"), [(4, 0.33, 0.7), (1, 0.1, 0.45)])
def test_a_carrier_is_not_taken_for_its_alias(samples_per_chip, least, most, settings, esn0_db):
    fmt = core.FrameFormat(**settings)
    for seed in range(12):
        bandwidths = (-1) ** seed * np.random.default_rng(seed).uniform(least, most)
        samples = shifted(fmt, bandwidths, samples_per_chip, esn0_db, seed)
        frames = hear(samples, fmt, samples_per_chip * fmt.bw_hz)
        frame = only_frame(frames, crc="ok" if fmt.crc else "none")
        assert frame["freq_offset_hz"] == pytest.approx(bandwidths * fmt.bw_hz, abs=200)


def test_a_carrier_of_which_half_is_filtered_off_is_there_or_nowhere():
    fmt = core.FrameFormat(sf=7)
    for seed in range(30):
        bandwidths = np.random.default_rng(seed).uniform(0.85, 1.1)
        for frame in hear(shifted(fmt, bandwidths, 4, 30, seed), fmt, 4 * fmt.bw_hz):
            assert frame["freq_offset_hz"] == pytest.approx(bandwidths * fmt.bw_hz, abs=2e3)


@pytest.mark.parametrize(("preamble", "esn0_db"), [(129, 40), (300, 13), (3001, 20)])
def test_a_long_preamble_is_counted_through_a_pass(preamble, esn0_db):
    fmt = core.FrameFormat(sf=8, preamble=preamble)
    overhead = {"freq_hz": 868e6, "trajectory": core.Trajectory.circular(550e3), "clock_ppm": 30}
    frame = only_frame(hear(on_air(fmt, 250e3, esn0_db=esn0_db, **overhead), fmt, 250e3))
    assert frame["preamble"] == preamble


def test_long_preambles_are_counted_wherever_they_start_and_end():
    rng = np.random.default_rng(1)
    for seed in range(60):
        fmt = core.FrameFormat(sf=7, preamble=int(rng.integers(33, 200)))
        lead = np.zeros(rng.integers(3000), np.complex64)
        samples = core.Noise(seed).add(np.r_[lead, on_air(fmt, 250e3, esn0_db=60)], 1)
        assert only_frame(hear(samples, fmt, 250e3))["preamble"] == fmt.preamble


def test_sf12_at_7_8_khz_where_the_rate_changes_fastest():
    fmt = core.FrameFormat(sf=12, bw_hz=7812.5)
    rate, path = 2 * fmt.bw_hz, core.Trajectory.circular(550e3)
    offset_hz = -path.doppler_hz(30, 436e6)
    samples = on_air(
        fmt, rate, b"DtS", freq_hz=436e6, trajectory=path, start_s=22, extra_shift_hz=offset_hz
    )
    only_frame(hear(samples, fmt, rate, freq_hz=436e6, max_offset_hz=2e3, invert_iq=False), b"DtS")


def test_a_frame_whose_phases_do_not_show_another_place_stays_where_it_is():
    """With LDRO, a place BW/4 away has the same phases. Here aliases keep them from fitting."""
    bw_hz, rate = 8654.8, 9776.75
    fmt = core.FrameFormat(sf=9, bw_hz=bw_hz)
    clean = core.transmit(b"hello", fmt, rate, -503.2, 1, 12 * 2.13 * fmt.symbol_s)
    clean = np.pad(clean, (0, 2000))
    for seed in range(10, 16):
        samples = core.Noise(seed).add(clean, 512 * rate / bw_hz * 10**-3.58)
        (frame,) = core.Receiver(rate, 9, bw_hz, max_offset_hz=0.49 * bw_hz).finish(samples)
        assert frame["freq_offset_hz"] == pytest.approx(-503.2, abs=10)
