# SPDX-License-Identifier: GPL-3.0-or-later
import logging
import os
import queue
import sys
from logging.handlers import QueueHandler
from types import SimpleNamespace

import pytest
from gnuradio.lora_dts.cli.common.progress import RecordingProgress


@pytest.fixture
def recording():
    return SimpleNamespace(duration_s=40, sample_rate=1000, position=10_000)


@pytest.fixture
def logged(caplog):
    caplog.set_level(logging.INFO, "gnuradio.lora_dts")
    logger, handler = logging.getLogger("gnuradio.lora_dts"), QueueHandler(queue.SimpleQueue())
    logger.addHandler(handler)
    yield handler.queue
    logger.removeHandler(handler)


def test_a_log_gets_a_line_but_not_for_a_short_run(recording, logged):
    with RecordingProgress(recording, delay_s=1000):
        pass
    assert logged.empty()
    with RecordingProgress(recording, delay_s=0):
        assert logged.get().getMessage() == "25% of 40 s done"


def test_a_terminal_gets_a_bar_that_gives_way_to_frames(recording, monkeypatch):
    screen, device = os.openpty()

    def read_until(text):
        shown = b""
        while text not in shown:
            shown += os.read(screen, 1000)
        return shown

    with open(device, "w") as terminal, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", terminal)
        with RecordingProgress(recording, delay_s=0) as progress:
            assert b"25%" in read_until(b"10 of 40 s")
            with progress.paused():
                print("frame", file=terminal, flush=True)
                assert b"\r\x1b[Kframe" in read_until(b"frame")
    os.close(screen)
