# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.lora_dts import core


def make_band(sample_rate, length_s, *frames, seed=1):
    """Noise, and frames as (payload, start_s, offset_hz, snr_db, keywords of their format)."""
    band = core.Noise(seed).samples(round(length_s * sample_rate), 1e-3)
    for payload, start_s, offset_hz, snr_db, keywords in frames:
        fmt = core.FrameFormat(**keywords)
        amplitude = np.sqrt(1e-3 * 10 ** (snr_db / 10) * fmt.bw_hz / sample_rate)
        signal = core.transmit(payload, fmt, sample_rate, offset_hz, amplitude, start_s)
        band[: len(signal)] += signal
    return band


@pytest.fixture(scope="session")
def band():
    return make_band


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
