# SPDX-License-Identifier: GPL-3.0-or-later
"""Any recording as a source block."""

from __future__ import annotations

import os
from typing import Any, NamedTuple

import numpy as np
import pmt
from gnuradio import gr

from ..errors import InputError, RunError
from ..recordings import Recording, open_recording
from . import time_tags
from .settings import unix_time


class RecordingFacts(NamedTuple):
    sample_rate: float
    center_hz: float | None


def recording_facts(path: str, sample_format: str = "", sample_rate: float = 0) -> RecordingFacts:
    """What a Recording Source with these settings gives, for a flowgraph's variables.

    Companion evaluates variables while the file may not exist yet, so an unreadable one gives
    `sample_rate`, or 1 MS/s. The Recording Source then says what is wrong with it.
    """
    is_pipe = path == "-" or (os.path.exists(path) and not os.path.isfile(path))
    if not is_pipe:  # A look into a pipe would take its samples.
        try:
            with open_recording(path, sample_format or None, sample_rate or None) as recording:
                return RecordingFacts(recording.sample_rate, recording.center_hz)
        except InputError:
            pass
    return RecordingFacts(sample_rate or 1e6, None)


class recording_source(gr.hier_block2):
    """Plays a recording once, as fast as the graph takes them.

    The settings override what the recording says; "" and 0 leave that. Where the start time is
    known, `rx_time` tags carry it, so that frames get the recording's time. As from a radio, the
    first sample has `rx_rate` and any `rx_freq`, against which later blocks check their settings.
    """

    def __init__(
        self,
        path: str,
        sample_format: str = "",
        sample_rate: float = 0,
        start_time: str | float | None = None,
        swap_iq: bool = False,
    ) -> None:
        stream = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "recording_source", gr.io_signature(0, 0, 0), stream)
        self.recording = open_recording(
            path,
            sample_format or None,
            sample_rate or None,
            start_time=unix_time(start_time),
            swap_iq=swap_iq,
        )
        self._source = self.recording.source()
        self._tagger = _Tagger(self.recording)
        self.connect(self._source, self._tagger, self)


class _Tagger(gr.sync_block):
    """Tags what the recording says of itself, and closes it. The source's times count from zero,
    and become dates."""

    def __init__(self, recording: Recording) -> None:
        gr.sync_block.__init__(self, "recording_source", [np.complex64], [np.complex64])
        self._recording = recording
        self._first_tag_s: float | None = None
        self._dated = (recording.start_time or 0) > 0
        if self._dated:
            self.set_tag_propagation_policy(gr.TPP_DONT)

    def work(self, inputs: list[Any], outputs: list[Any]) -> int:
        count = len(outputs[0])
        if self.nitems_read(0) == 0:
            facts = {"rx_rate": self._recording.sample_rate, "rx_freq": self._recording.center_hz}
            for key, value in facts.items():
                if value:
                    self.add_item_tag(0, 0, pmt.intern(key), pmt.from_double(value))
        if self._dated:
            tags = self.get_tags_in_window(0, 0, count, time_tags.KEY)
            times = [(tag.offset, time_tags.seconds_in(tag) or 0) for tag in tags]
            if self._first_tag_s is None:
                times = times or [(self.nitems_read(0), 0)]
                self._first_tag_s = times[0][1]
            for offset, tag_s in times:
                date = time_tags.value_of(
                    self._recording.start_time or 0, tag_s - self._first_tag_s
                )
                self.add_item_tag(0, offset, time_tags.KEY, date)
        self._recording.check_format()
        outputs[0][:] = inputs[0][:count]
        return count

    def stop(self) -> bool:
        try:
            with self._recording:  # The source has a descriptor of its own, and can go on.
                pass
        except (InputError, RunError) as error:
            self.logger.error(str(error))
        return True
