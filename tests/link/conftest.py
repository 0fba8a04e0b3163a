# SPDX-License-Identifier: GPL-3.0-or-later
"""The waveform, written again in NumPy from its definition, and small flowgraphs."""

import threading

import numpy as np
import pmt
import pytest
from gnuradio import gr


def _frame_at(chips, slots, fmt):
    n = fmt.chips
    partial = n // 4 - (not fmt.textbook)
    sync = [(fmt.sync_word >> 4) * 8 % n, (fmt.sync_word & 15) * 8 % n]
    extra = [0, 0] if fmt.short_sf_frame else []
    parts = [(value, 1, n) for value in [0] * fmt.preamble + sync]
    parts += [(0, -1, n)] * fmt.downchirps + [(0, -1, partial)]
    parts += [((int(value) + fmt.textbook) % n, 1, n) for value in [*extra, *slots]]
    value, direction, length = np.array(parts).T

    def phase(part, u):
        s = value[part]
        return direction[part] * (u**2 / (2 * n) + (s / n - 0.5) * u - u * (u >= n - s))

    edges = np.concatenate([[0], np.cumsum(length)])
    carried = np.concatenate([[0], np.cumsum(phase(np.arange(len(parts)), length))])
    part = np.clip(np.searchsorted(edges, chips, side="right") - 1, 0, len(parts) - 1)
    wave = np.exp(2j * np.pi * (carried[part] + phase(part, chips - edges[part])))
    wave[(chips < 0) | (chips >= edges[-1])] = 0
    return wave.conj() if fmt.invert_iq else wave


@pytest.fixture(scope="session")
def frame_at():
    """frame_at(chips, slots, fmt): the waveform at any times, in chips from the frame's start."""
    return _frame_at


class _Collector(gr.sync_block):
    """Keeps samples and tags, and lets a test wait for them."""

    def __init__(self):
        gr.sync_block.__init__(self, "collector", [np.complex64], None)
        self._pieces = [np.zeros(0, np.complex64)]
        self._tags = []
        self._count = 0
        self._arrived = threading.Condition()

    def work(self, inputs, outputs):
        n = len(inputs[0])
        with self._arrived:
            for tag in self.get_tags_in_window(0, 0, n):
                offset = tag.offset - self.nitems_read(0) + self._count
                self._tags.append((str(tag.key), offset, tag.value))
            self._pieces.append(inputs[0].copy())
            self._count += n
            self._arrived.notify_all()
        return n

    def wait_for(self, count):
        with self._arrived:
            assert self._arrived.wait_for(lambda: self._count >= count, timeout=60)

    def samples(self):
        return np.concatenate(self._pieces)

    def tags(self, key):
        """Pairs of sample and value."""
        return [(offset, pmt.to_python(value)) for name, offset, value in self._tags if name == key]


@pytest.fixture
def chain():
    """chain(*blocks): a flowgraph of the blocks in a row, and the sink at its end."""
    graphs = []

    def make(*blocks):
        graph, sink = gr.top_block(), _Collector()
        graph.connect(*blocks, sink)
        graphs.append((graph, sink, blocks))
        return graph, sink

    yield make
    for graph, _, _ in graphs:
        graph.stop()
        graph.wait()


@pytest.fixture(scope="session")
def tag():
    """tag(offset, key, value): a stream tag with a Python or PMT value."""

    def make(offset, key, value):
        made = gr.tag_t()
        made.offset, made.key = offset, pmt.intern(key)
        made.value = value if isinstance(value, pmt.pmt_base) else pmt.to_pmt(value)
        return made

    return make
