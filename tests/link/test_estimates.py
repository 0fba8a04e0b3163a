# SPDX-License-Identifier: GPL-3.0-or-later
"""Each estimator's own estimate, symbol by symbol, against the channel's truth."""

import re

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, lora_dts
from gnuradio.lora_dts import core

RATE, FREQ_HZ = 250e3, 868e6
ORBIT = core.Trajectory.circular()
LEAD_S = 0.05
BIN_HZ = 125e3 / 1024


def on_air(estimator, start_s=-1, sf=10, payload_bytes=32, **keywords):
    """A frame's format, its samples, and the true carrier from the time of the samples."""
    form = core.FrameFormat(
        sf=sf,
        downchirps=core.default_downchirps(estimator),
        midamble_interval=core.default_midamble_interval(estimator, sf),
        **keywords,
    )
    sent = np.pad(core.transmit(bytes(range(payload_bytes)), form, RATE, delay_s=LEAD_S), (0, 9999))
    heard = core.Channel(RATE, FREQ_HZ, ORBIT, start_s=start_s, snr_db=5, seed=1).finish(sent)
    return form, heard, lambda time_s: ORBIT.doppler_hz(start_s + time_s, FREQ_HZ)


def error_hz(frame, truth):
    return frame["estimates"]["hz"] - truth(frame["time_s"] + frame["estimates"]["time_s"])


def received(estimator, **keywords):
    form, heard, truth = on_air(estimator, **keywords)
    (frame,) = core.Receiver(
        RATE,
        form.sf,
        freq_hz=FREQ_HZ,
        estimator=estimator,
        invert_iq=form.invert_iq,
        downchirps=form.downchirps,
        midamble_interval=form.midamble_interval,
        estimates=True,
    ).finish(heard)
    return frame, truth


def test_point_falls_behind_at_the_zenith_and_the_frames_own_keys_do_not():
    frame, truth = received("point")
    after_s, error = frame["estimates"]["time_s"], error_hz(frame, truth)
    assert np.ptp(frame["estimates"]["hz"]) == 0 and not frame["estimates"]["rate_hz_s"].any()
    assert np.polyfit(after_s, error, 1)[0] == pytest.approx(279, abs=1)
    assert error[-1] > BIN_HZ / 2 and frame["crc"] == "bad"
    assert frame["freq_offset_hz"] == pytest.approx(truth(frame["time_s"]), abs=3)


def test_a_midamble_pulls_the_estimate_back():
    frame, truth = received("midamble-point")
    estimates, error = frame["estimates"], error_hz(frame, truth)
    assert np.flatnonzero(estimates["midamble"])[:3].tolist() == [4, 9, 14]
    assert not np.diff(estimates["hz"])[~estimates["midamble"][1:]].any()
    assert np.ptp(estimates["hz"]) > BIN_HZ / 2 > 2 * np.abs(error).max()


@pytest.mark.parametrize("invert_iq", [False, True])
@pytest.mark.parametrize("estimator", [name for name in core.estimator_names if name != "none"])
def test_each_estimate_has_the_true_sign_and_a_time_for_each_slot(estimator, invert_iq):
    frame, truth = received(estimator, start_s=-200, payload_bytes=4, invert_iq=invert_iq)
    assert truth(0) > 19e3 and np.abs(error_hz(frame, truth)).max() < BIN_HZ / 2
    after_s = frame["estimates"]["time_s"]
    np.testing.assert_allclose(np.diff(after_s), 1 / BIN_HZ, rtol=1e-3)
    end_s = frame["start_s"] + frame["duration_s"] - frame["time_s"]
    assert after_s[-1] + 0.5 / BIN_HZ == pytest.approx(end_s, abs=1e-4)


def test_none_estimates_nothing():
    assert not received("none", start_s=-200)[0]["estimates"]["hz"].any()


def test_a_users_estimator_gets_back_what_it_returned():
    class Ramp(core.CarrierEstimator):
        downchirps = 3

        def estimate(self, frame):
            return [(10.0 * slot, 7.0) for slot in range(frame.layout.slots)]

    estimates = received(Ramp())[0]["estimates"]
    assert estimates["hz"].tolist() == [10 * slot for slot in range(len(estimates["hz"]))]
    assert set(estimates["rate_hz_s"]) == {7} and estimates["time_s"][0] > 3.25 / BIN_HZ


def test_frames_have_no_estimates_unless_asked():
    assert "estimates" not in core.Receiver(RATE, 10).finish(on_air("tracking")[1])[0]


def test_the_blocks_and_the_stages_give_what_the_core_gives(chain):
    name = "midamble-linear"
    _, heard, _ = on_air(name)
    expected = received(name)[0]
    settings = {"sf": 10, "freq_hz": FREQ_HZ, "estimator": name}
    source, compensator = blocks.vector_source_c(heard), lora_dts.doppler_compensator(name)
    graph, sink = chain(source, lora_dts.frame_detector(RATE, **settings), compensator)
    whole, decoder, handled = lora_dts.receiver(RATE, **settings), lora_dts.decoder(), []
    graph.connect(compensator, lora_dts.demodulator(), decoder)
    graph.connect(source, whole)
    whole.set_frame_handler(handled.append, estimates=True)
    ports = [(block, "estimates") for block in (compensator, decoder, whole)] + [(whole, "frames")]
    stores = [blocks.message_debug() for _ in ports]
    for port, store in zip(ports, stores, strict=True):
        graph.msg_connect(*port, store, "store")
    graph.run()
    *messages, pdu = (store.get_message(0) for store in stores)
    messages = [pmt.to_python(message) for message in messages]
    assert [message.get("crc") for message in messages] == [None, "ok", "ok"]
    assert {message["time_s"] for message in messages} == {expected["time_s"]}
    assert "estimates" not in pmt.to_python(pmt.car(pdu))

    detector = core.Detector(core.detector_settings(RATE, **settings))
    compensated = core.make_estimator(name).compensate(
        (detector.push(heard) + detector.finish())[0]
    )
    for estimates in (
        *(each["estimates"] for each in messages + handled),
        sink.tags("lora_estimates")[0][1],
        compensated.estimates,
        core.demodulate(compensated).estimates,
    ):
        np.testing.assert_equal(estimates, expected["estimates"])


def test_estimates_include_a_correction_whose_rate_changes_within_the_frame():
    """Carrying on the correction's rate at the frame's start would end 40 Hz off."""
    _, heard, truth = on_air("tracking", start_s=-40, sf=12, payload_bytes=140)
    times_s = np.arange(0, 8, 0.25)
    correction = lora_dts.doppler_correction(RATE, 2e9 + times_s, truth(times_s), start_time=2e9)
    graph, receiver, frames = gr.top_block(), lora_dts.receiver(RATE, 12), []
    receiver.set_frame_handler(frames.append, estimates=True)
    graph.connect(blocks.vector_source_c(heard), correction, receiver)
    graph.run()
    assert np.abs(error_hz(frames[0], truth)).max() < 3


@pytest.mark.parametrize(
    ("estimator", "missing"),
    [("point", []), ("linear", ["extra downchirps"]), ("midamble-point", ["midambles"])],
)
def test_the_compensator_says_once_which_pilots_it_misses(chain, capfd, estimator, missing):
    source = blocks.vector_source_c(np.tile(on_air("tracking", sf=7)[1], 2))
    graph, sink = chain(
        source, lora_dts.frame_detector(RATE, 7), lora_dts.doppler_compensator(estimator)
    )
    graph.run()
    assert len(sink.tags("lora_estimates")) == 2
    assert re.findall("meant for frames with (.*?),", "".join(capfd.readouterr())) == missing
