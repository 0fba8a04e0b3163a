# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.lora_dts import core
from gnuradio.lora_dts.errors import InputError
from gnuradio.lora_dts.recordings.plot import MAX_FRAMES, ReceptionPlot
from gnuradio.lora_dts.recordings.truth import read_truth, true_curve
from gnuradio.lora_dts.recordings.waterfall import BINS, MAX_ROWS, Waterfall


def tone(cycles_per_sample, count):
    return np.exp(2j * np.pi * cycles_per_sample * np.arange(count)).astype(np.complex64)


def frame(time_s, **changes):
    return {
        "crc": "ok",
        "time_s": time_s,
        "start_s": time_s - 0.25,
        "duration_s": 1,
        "offset_hz": 200e3,
        "freq_offset_hz": 5000 - 100 * time_s,
        "bw_hz": 125e3,
    } | changes


def test_waterfall_has_level_frequency_time_and_gaps_right():
    waterfall = Waterfall(sample_rate=BINS * 100)
    for piece in np.array_split(tone(1 / 8, BINS * 1000), 77):
        waterfall.write(piece)
    waterfall.set_time(90)
    waterfall.write(0.1 * tone(-1 / 4, BINS * 1000))
    power, _, span_s = waterfall.cells(MAX_ROWS, 1)
    level_db = 10 * np.log10(power + 1e-20)
    assert span_s == 100
    assert MAX_ROWS / 2 < len(level_db) <= MAX_ROWS
    times_s = (np.arange(len(level_db)) + 0.5) * span_s / len(level_db)
    np.testing.assert_allclose(level_db[times_s < 10, BINS * 5 // 8], 0, atol=0.01)
    np.testing.assert_allclose(level_db[times_s > 90, BINS // 4], -20, atol=0.01)
    assert np.isnan(level_db[(times_s > 10.1) & (times_s < 89.9)]).all()


def test_a_bad_sample_spoils_only_its_own_row():
    samples = tone(0, BINS * 4)
    samples[BINS], samples[2 * BINS + 9] = np.nan, 3e38
    waterfall = Waterfall(1e6)
    waterfall.write(samples)
    power, _, _ = waterfall.cells(MAX_ROWS, 1)
    assert np.isfinite(power).all(axis=1).tolist() == [True, False, True, True]


def test_figure_marks_frames_and_compares_doppler(tmp_path):
    plot = ReceptionPlot(tmp_path / "a.png", 1e6, 436.5e6, 0, title="$pass^^$")
    for time_s in (10, 20):
        plot.add_frame(frame(time_s, satellite="Norbi"))
    plot.add_frame(frame(30, satellite="Norbi", crc="bad", freq_offset_hz=9e3))
    above, below = plot.figure({"Norbi": lambda times_s: 4700 - 100 * times_s}).axes[:2]
    box = above.collections[0].get_paths()[0].get_extents()
    assert box.bounds == (9.75, 141.5, 1, 125)
    assert {line.get_label(): line.get_xydata()[:2].tolist() for line in below.lines[1:]} == {
        "Norbi, measured: +300.0 Hz off, 0.0 Hz rms": [[10, 4], [20, 3]],
        "bad CRC": [[30, 9]],
    }
    assert below.lines[0].get_ydata()[0] == 4.7
    assert below.get_ylim()[1] < 9
    assert above.get_title().endswith(": 2 frames, and 1 with a bad CRC")


def coloured(tmp_path, samples):
    """The level of the cells that are shown as signal, with each cell's seconds and kHz."""
    plot = ReceptionPlot(tmp_path / "a.png", 250e3)
    for piece in np.array_split(samples, 300):
        plot._write(piece)
    image = plot.figure().axes[0].images[1]
    over_db, (_, span_s, _, _) = image.get_array().filled(np.nan), image.get_extent()
    khz, times_s = np.meshgrid(
        np.linspace(-125, 125, len(over_db)),
        np.linspace(0, span_s, over_db.shape[1]),
        indexing="ij",
    )
    return over_db, times_s, khz


# Each SNR is 8 dB over the receiver's limit. At SF12 that adds 2 % to the power.
@pytest.mark.parametrize(
    ("sf", "snr_db", "size", "inverted"),
    [(7, -4.5, 50, False), (10, -12.6, 50, False), (11, -15.2, 15, True), (12, -18, 15, False)],
)
def test_a_weak_frame_shows_though_it_was_not_received(tmp_path, sf, snr_db, size, inverted):
    form = core.FrameFormat(sf=sf, invert_iq=inverted)
    length_s = core.time_on_air_s(form, size)
    sent = core.transmit(bytes(range(size)), form, 250e3, 40e3, delay_s=3)
    sent = np.pad(sent, (0, 2_500_000 - len(sent)))
    noise = core.Noise(sf).samples(len(sent), 2 * 10 ** (-snr_db / 10))
    over_db, times_s, khz = coloured(tmp_path, sent + noise)
    from_middle = np.abs(times_s - 3 - length_s / 2) / length_s
    inside = over_db[(from_middle < 0.5) & (np.abs(khz - 40) < 62)]
    assert np.isfinite(inside).mean() > 0.5
    assert np.nanmedian(inside) == pytest.approx(snr_db, abs=3)
    assert np.isfinite(over_db[from_middle > 1.5]).mean() < 0.002


def test_weak_frames_that_fill_the_recording_show_in_grey(tmp_path):
    sent = core.transmit(bytes(range(200)), core.FrameFormat(sf=10), 500e3)
    plot = ReceptionPlot(tmp_path / "a.png", 500e3)
    plot._waterfall.write(sent + core.Noise(1).samples(len(sent), 4 * 10**1.26))
    image = plot.figure().axes[0].images[0]
    grey, khz = image.norm(image.get_array()).filled(), np.abs(np.linspace(-250, 250, 128))
    assert grey[khz < 50].mean() > 0.5 and np.percentile(grey[khz > 80], 95) < 0.4


def test_noise_that_a_filter_has_shaped_is_not_shown_as_signal(tmp_path):
    noise = np.convolve(core.Noise(1).samples(1_000_000, 1), [1, 0.8], "same")
    assert not np.isfinite(coloured(tmp_path, noise.astype(np.complex64))[0]).any()


def estimates_of(held_hz):
    after_s = np.arange(1, 11) / 10
    flat = np.zeros(10)
    return {"time_s": after_s, "hz": flat + held_hz, "rate_hz_s": flat, "midamble": flat}


@pytest.mark.parametrize("true", [True, False])
def test_the_estimate_is_drawn_against_the_truth_or_the_prediction(tmp_path, true):
    """The prediction lacks a crystal's 300 Hz, which is no error of the estimator's."""
    truth = true_curve([(s, 5000 - 100 * s, -100) for s in range(40)]) if true else None
    plot = ReceptionPlot(tmp_path / "a.png", 1e6, truth=truth, estimator="point")
    plot.add_frame(frame(10, sf=10, crc="bad"), estimates_of(4000))
    one, errors = plot.figure({"Norbi": lambda times_s: 4700 - 100 * times_s}).subfigs[1].axes
    assert [line.get_label() for line in one.lines] == [
        "true" if true else "predicted",
        "point, bad CRC",
    ]
    assert one.lines[0].get_ydata()[0] == 4000 and set(one.lines[1].get_ydata()) == {4000}
    np.testing.assert_allclose(errors.lines[0].get_ydata()[:-1], np.arange(10, 101, 10))


def test_the_true_curve_the_channel_command_is_read_and_anything_else_refused(tmp_path):
    path = tmp_path / "truth.jsonl"
    line = '{{"sample": {}, "freq_offset_hz": {}, "freq_rate_hz_s": {}}}\n'
    path.write_text(line.format(0, 0, 0) + line.format(1000, 1, 2))
    np.testing.assert_equal(read_truth(path, 1000)(np.array([0.5, 9])), [0.25, np.nan])
    for text in ("", "[1]", '{"sample": 0}', line.format(0, "NaN", 0), 2 * line.format(0, 0, 0)):
        path.write_text(text)
        with pytest.raises(InputError, match="truth.jsonl"):
            read_truth(path, 1000)


def test_frames_are_bounded_and_cover_the_run(tmp_path):
    plot = ReceptionPlot(tmp_path / "a.png", 1e6)
    for n in range(10 * MAX_FRAMES):
        plot.add_frame(frame(n, satellite="AB"[n % 2]))
    lines = plot.figure().axes[1].lines
    assert len(lines) == 2
    for line in lines:
        assert MAX_FRAMES / 8 < len(line.get_xdata()) < MAX_FRAMES * 0.6
        assert np.ptp(line.get_xdata()) > 9.5 * MAX_FRAMES


@pytest.mark.parametrize(("name", "magic"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_an_empty_run_still_saves(tmp_path, name, magic):
    plot = ReceptionPlot(tmp_path / name, 1e6, title="$x^^$")
    assert not (tmp_path / name).exists()
    plot.save()
    assert (tmp_path / name).read_bytes().startswith(magic)
    with pytest.raises(InputError, match="--overwrite"):
        ReceptionPlot(tmp_path / name, 1e6)


def test_an_unknown_format_is_refused_at_the_start(tmp_path):
    with pytest.raises(InputError, match=".png, .pdf or .svg"):
        ReceptionPlot(tmp_path / "a.doc", 1e6)


def test_rx_draws_the_estimate_against_the_truth_and_keeps_it_from_its_outputs(
    lora_dts_cli, tmp_path
):
    form, orbit = core.FrameFormat(sf=10), core.Trajectory.circular()
    sent = np.pad(core.transmit(bytes(32), form, 250e3, delay_s=0.1), (0, 9999))
    core.Channel(250e3, 868e6, orbit, snr_db=0).finish(sent).tofile(tmp_path / "a.cf32")
    (tmp_path / "truth").write_text('{"sample": 0, "freq_offset_hz": 0, "freq_rate_hz_s": -279}')
    words = [
        "rx",
        "a.cf32",
        "--rate",
        "250k",
        "--sf",
        "10",
        "--estimator",
        "point",
        "--json",
        "--truth",
        "truth",
    ]
    assert "needs --plot" in lora_dts_cli(*words, cwd=tmp_path, check=False).stderr
    assert "estimates" not in lora_dts_cli(*words, "--plot", "a.svg", cwd=tmp_path).stdout
    drawn = (tmp_path / "a.svg").read_text()  # Matplotlib keeps each text in a comment.
    assert "<!-- point, bad CRC -->" in drawn and "Estimate minus true" in drawn
