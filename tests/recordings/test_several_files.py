# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording in several files."""

import gzip

import numpy as np
import pytest
from gnuradio.lora_dts.errors import InputError
from gnuradio.lora_dts.recordings import open_recording
from hypothesis import given
from hypothesis import strategies as st


def gqrx(clock, rate=100, hz=436_000_000):
    return f"gqrx_20260301_{clock}_{hz}_{rate}_fc.raw"


@pytest.fixture
def halves(tmp_path, noise):
    def write(*names):
        for name, half in zip(names, np.split(noise, [450]), strict=True):
            pack = gzip.compress if name.endswith(".gz") else bytes
            (tmp_path / name).write_bytes(pack(half.tobytes()))
        return [tmp_path / name for name in names]

    return write


@given(st.sets(st.integers(1, 399), min_size=1, max_size=12))
def test_a_file_split_anywhere_reads_as_the_whole_did(tmp_path_factory, load, cuts):
    folder = tmp_path_factory.mktemp("split")
    whole = np.arange(100, dtype=np.float32)
    for number, piece in enumerate(np.split(whole.view(np.uint8), sorted(cuts))):
        piece.tofile(folder / f"part{number}.cf32")
    recording, samples = load(folder / "part*", sample_rate=10)  # part10 sorts before part2.
    assert np.array_equal(samples, whole.view(np.complex64)) and recording.span_s == 5


@pytest.mark.parametrize(
    "second, times",
    [
        (gqrx("183004"), {}),  # 4.5 s, as a name rounds it
        (gqrx("183005") + ".gz", {}),
        (gqrx("183000") + ".1", {}),
        (gqrx("183020"), {0: 0, 450: 20}),
    ],
)
def test_a_gap_counts_only_where_rounding_cannot_explain_it(halves, noise, play, second, times):
    paths = halves(gqrx("183000") + ".gz", second)
    with open_recording(paths[::-1] if times else paths) as recording:
        samples, tagged = play(recording)
    assert np.array_equal(samples, noise) and tagged == times
    assert (recording.start_time, recording.files) == (1772389800, paths)


def test_a_retuned_file_keeps_the_channel_in_place(halves, noise, load):
    _, samples = load(halves(gqrx("183000"), gqrx("183005", hz=436_000_025)))
    np.testing.assert_allclose(samples[450:], noise[450:] * 1j ** np.arange(550), atol=1e-5)


def test_both_files_of_a_pair_are_one_recording(sigmf_pair, noise, load):
    assert np.array_equal(load(sigmf_pair(noise).with_suffix(".sigmf-*"))[1], noise)


@pytest.mark.parametrize(
    "second, message",
    [
        (gqrx("183005", rate=200), "100 S/s and .* 200 S/s, so they are not one recording"),
        (gqrx("183002"), "starts 2.5 s before"),
        (gqrx("183000", hz=437_000_000), "starts 4.5 s before"),
    ],
)
def test_files_that_are_not_one_recording_are_refused(halves, second, message):
    with pytest.raises(InputError, match=message):
        open_recording(halves(gqrx("183000"), second))
