# SPDX-License-Identifier: GPL-3.0-or-later
"""A bad keyword gets one plain sentence, and threads that share an object take turns."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gnuradio import lora_dts
from gnuradio.lora_dts import core

OVERHEAD = core.Trajectory.circular()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: core.Receiver(250e3, bw=1), "no setting named 'bw'; did you mean 'bw_hz'"),
        (lambda: lora_dts.receiver(250e3, spreading_factor=7), "did you mean 'sf'"),
        (lambda: lora_dts.frame_detector(250e3, max_offset=1), "did you mean 'max_offset_hz'"),
        (lambda: lora_dts.doppler_correction(1e6, start=0), "did you mean 'start_time'"),
        (lambda: core.FrameFormat(bandwidth=1), "no setting named 'bandwidth'"),
        (lambda: core.Noise(sead=1), "did you mean 'seed'"),
        (lambda: core.Trajectory.circular(altitude=1), "did you mean 'altitude_m'"),
        (lambda: core.Noise().add(np.zeros(999), level=1), "it takes samples, power"),
        (lambda: core.transmit(b"a"), "lacks an argument"),
    ],
)
def test_a_bad_call_is_a_type_error_of_one_line(call, message):
    with pytest.raises(TypeError, match=message) as caught:
        call()
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    "make", [core.Receiver, lambda rate: core.Detector(core.detector_settings(rate))]
)
def test_threads_that_share_a_receiver_take_turns(make):
    piece = core.Noise(1).add(np.pad(core.transmit(b"ab", core.FrameFormat(), 250e3), 3000), 0.1)
    shared = make(250e3)
    with ThreadPoolExecutor(4) as pool:
        found = sum(len(frames) for frames in pool.map(shared.push, [piece] * 40))
    assert found + len(shared.finish()) == 40


def test_threads_that_share_a_channel_take_turns():
    piece = np.ones(20_000, np.complex64)
    shared, alone = (core.Channel(250e3, 868e6, OVERHEAD) for _ in range(2))
    with ThreadPoolExecutor(4) as pool:
        count = sum(map(len, pool.map(shared.push, [piece] * 40)))
    assert count == len(alone.push(np.tile(piece, 40)))
