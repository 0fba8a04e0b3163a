# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph so that a signal or an error ends it cleanly, and nothing can hang it."""

import signal
import threading
from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr

from ... import _native
from ...errors import RunError

_TICK_S = 0.1
_DRAIN_S = 3.0
_STOP_S = 5.0


def end_when_idle(block: gr.basic_block) -> None:
    """Have a source end its stream as soon as it has nothing to give."""
    block.to_basic_block()._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.to_pmt(1)))


def catch_signals(handler: Callable[[int, Any], None]) -> dict[signal.Signals, Any]:
    """Gives `handler` Ctrl-C, SIGTERM and SIGHUP, and returns the handlers that they had."""
    if threading.current_thread() is not threading.main_thread():
        return {}
    caught = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        caught.append(signal.SIGHUP)
    return {number: signal.signal(number, handler) for number in caught}


class Runner:
    """Connect blocks in `graph`, then call `run`. On the main thread, it takes the signals."""

    def __init__(self, takes_signals: bool = True) -> None:
        self._takes_signals = takes_signals
        self.graph = gr.top_block("lora-dts")
        self.signal_number: int | None = None
        self.started = threading.Event()
        self.stopping = threading.Event()
        self._error: Exception | None = None
        self._ended = threading.Event()
        self._drained = threading.Event()

    def stop(self, error: Exception | None = None) -> None:
        """End the run, from any thread. `run` raises the first error given."""
        self._error = self._error or error
        self.stopping.set()

    def exit_status(self) -> int:
        """The shell's convention for a job that a signal cut short."""
        return 128 + self.signal_number if self.signal_number else 0

    def run(
        self, tick: Callable[[], None] = lambda: None, drain: Callable[[], None] | None = None
    ) -> None:
        """Return when the graph has ended, by itself or after `stop`, Ctrl-C, SIGTERM or SIGHUP.

        `tick` is called ten times a second. `drain` ends the graph's source, so that what is on
        its way through the graph still comes out. A failure inside any block raises RunError.
        """
        _native._watch_for_failures()
        previous = catch_signals(self._on_signal) if self._takes_signals else {}
        try:
            # A radio's driver can hang in starting or stopping, so this thread does neither. Both
            # threads start now: when memory has run out, none could.
            for job in (self._stop_graph, self._run_graph):
                threading.Thread(target=job, daemon=True).start()
            while not (self._ended.wait(_TICK_S) or self.signal_number or self.stopping.is_set()):
                if self._has_failed():
                    break
                tick()
        except Exception as error:
            self.stop(error)
        finally:
            # A graph that has lost a block does not drain.
            self._shut_down(None if self._has_failed() else drain)
            self._has_failed()
            for number, handler in previous.items():
                signal.signal(number, handler)
        if self._error:
            raise self._error

    def _has_failed(self) -> bool:
        """Stops the run with a block's failure, if there has been one."""
        if failure := _native._first_failure():
            self.stop(RunError(f"a block failed: {failure.decode(errors='replace')}"))
        return bool(failure)

    def _on_signal(self, number: int, _frame: object) -> None:
        self.signal_number = number

    def _run_graph(self) -> None:
        try:
            self.graph.start()
            self.started.set()
            self.graph.wait()
        except RuntimeError as error:  # It has no room for a buffer or a thread.
            self.stop(RunError(f"the flowgraph cannot start: {error}"))
        except Exception as error:
            self.stop(error)
        self._ended.set()

    def _stop_graph(self) -> None:
        self._drained.wait()
        if not self._ended.is_set():
            self.graph.stop()

    def _shut_down(self, drain: Callable[[], None] | None) -> None:
        self.stopping.set()
        if drain and not self._ended.is_set():
            drain()
            self._ended.wait(_DRAIN_S)
        self._drained.set()
        if not self._ended.wait(_STOP_S):
            self.stop(RunError("the flowgraph does not stop: a radio or an output is stuck"))
