# SPDX-License-Identifier: GPL-3.0-or-later
"""Gathers the evidence on why a run gives no frame."""

import itertools
from collections.abc import Iterator

from ...recordings.sample_types import Samples
from ...recordings.sink import SampleSink
from .advice import Evidence, advice
from .excerpt import MAX_SAMPLES, Excerpt
from .flowgraph import Reception
from .scanning import ScanChannel
from .survey import Finding, may_find, survey

_CHUNK_SAMPLES = 1 << 13  # Python is called no more often than for this many.
_MAX_REPLAYED_CHUNKS = 128  # of a file: 8 million samples


class Diagnosis:
    """Make it before the run. Of a radio or a pipe, it keeps an excerpt until a frame arrives."""

    def __init__(self, reception: Reception) -> None:
        self._reception = reception
        self._excerpt = Excerpt()
        scans = any(isinstance(each, ScanChannel) for each in reception.channels)
        if reception.source.replay() is None and not scans:
            sink = SampleSink(reception.source.sample_rate, self._keep, lambda _time_s: None)
            sink.set_output_multiple(_CHUNK_SAMPLES)
            reception.attach(sink)

    def _keep(self, samples: Samples) -> None:
        if not self._reception.tally.good:
            self._excerpt.write(samples.copy())
        elif self._excerpt.begun:
            self._excerpt = Excerpt()

    def advice(self, plotted: bool = False) -> list[str]:
        """What to check, the true cause first. `plotted` says that the user has a plot already."""
        run, source = self._reception, self._reception.source
        if true_format := source.true_format():
            return [f"--format {true_format}: the samples look like that"]
        if scans := [each for each in run.channels if isinstance(each, ScanChannel)]:
            return scans[0].advice(run.counts(), source.advice(), plotted)
        counts = run.counts()
        finding = self._survey(saw_preambles=counts["preambles"] > 0)
        evidence = Evidence(
            channels=run.channels,
            sample_rate=source.sample_rate,
            counts=counts,
            failures=run.tally.failures,
            finding=finding,
            of_input=source.advice(),
            corrected=run.doppler.corrects,
            plotted=plotted,
        )
        return advice(evidence)

    def _replay(self) -> Iterator[Samples]:
        return itertools.islice(self._reception.source.replay() or (), _MAX_REPLAYED_CHUNKS)

    def _survey(self, saw_preambles: bool) -> Finding | None:
        source, channels = self._reception.source, self._reception.channels
        # Of a long file of plain noise, filling the excerpt would be most of the work.
        long_file = (
            not self._excerpt.begun and (source.span_s or 0) * source.sample_rate > MAX_SAMPLES
        )
        if long_file and not may_find(self._replay(), source.sample_rate, channels, saw_preambles):
            return None
        for chunk in self._replay():
            self._excerpt.write(chunk)
        return survey(self._excerpt, source.sample_rate, channels, saw_preambles)
