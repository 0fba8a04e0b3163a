# SPDX-License-Identifier: GPL-3.0-or-later
"""A failure inside a block ends the run with its cause, and a name cannot drive the terminal."""

import re
import resource
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, gr, lora_dts
from gnuradio.lora_dts import core
from gnuradio.lora_dts.errors import RunError
from gnuradio.lora_dts.station.reception.runner import Runner
from gnuradio.lora_dts.terminal import harmless
from hypothesis import given
from hypothesis import strategies as st


class Broken(core.CarrierEstimator):
    def estimate(self, frame):
        raise ArithmeticError("no estimate")


class Failing(gr.sync_block):
    def __init__(self):
        gr.sync_block.__init__(self, "failing", [np.complex64], None)

    def work(self, inputs, outputs):
        raise MemoryError


def run_for_ever(*chain):
    frame = core.transmit(b"ab", core.FrameFormat(), 250e3)
    runner = Runner()
    runner.graph.connect(blocks.vector_source_c(np.pad(frame, 2000), True), *chain)
    runner.run()


def test_a_failure_in_the_receiver_ends_an_endless_run():
    with pytest.raises(RunError, match="frame_receiver: .*no estimate"):
        run_for_ever(lora_dts.receiver(250e3, estimator=Broken()))


def test_a_failure_in_a_stage_ends_an_endless_run():
    stages = lora_dts.frame_detector(250e3), lora_dts.doppler_compensator(Broken())
    with pytest.raises(RunError, match="doppler_compensator: .*no estimate"):
        run_for_ever(*stages, lora_dts.demodulator(), lora_dts.decoder())


def test_a_failure_in_any_other_block_ends_the_run():
    with pytest.raises(RunError, match="failing: out of memory"):
        run_for_ever(Failing())


def test_running_out_of_memory_is_status_1(start_cli):
    process = start_cli("rx - --format cf32 --rate 250k --sf 12 --json")
    form = core.FrameFormat(sf=12, cr="4/8")
    process.stdin.write(np.pad(core.transmit(b"a", form, 250e3), 100_000).tobytes())
    process.stdin.flush()
    assert b'"61"' in process.stdout.readline()
    # From here on, no memory can be mapped that is not already.
    resource.prlimit(process.pid, resource.RLIMIT_DATA, (1 << 20, 1 << 20))
    _, said = process.communicate(np.pad(core.transmit(bytes(255), form, 250e3), 9000).tobytes())
    assert process.returncode == 1, said
    assert re.search(rb"lora-dts: error: .*out of memory", said)


def test_a_file_name_is_shown_with_its_escape_codes_spelt_out(cli, air):
    air(0.01)
    Path("air.cf32").rename("a\x1b[2J\n.cf32")
    for name in ("a\x1b[2J\n.cf32", "none\x1b[2J\n.cf32"):
        said = cli(f"rx '{name}' --rate 1M --sf 7", check=False).stderr
        assert "\x1b" not in said
        assert r"\x1b[2J\n.cf32" in said


@given(st.lists(st.integers(0, 0x2100).map(chr)).map("".join))
def test_no_message_can_hold_a_control_code_or_start_a_line(text):
    assert harmless(text).replace("\n  ", "").isprintable()
