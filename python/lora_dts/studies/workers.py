# SPDX-License-Identifier: GPL-3.0-or-later
"""Where batches run: on threads, in processes, or on a Dask cluster."""

from __future__ import annotations

import logging
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager
from typing import NamedTuple

from .. import __version__
from ..errors import InputError, RunError
from ..machine import usable_cores

_CONNECT_S = 10

_log = logging.getLogger(__name__)


class Workers(NamedTuple):
    executor: futures.Executor
    size: Callable[[], int]  # A cluster may grow and shrink.


def require_version(version: str) -> None:
    """On a worker, with the version of the machine that sent the work."""
    if version != __version__:
        raise RunError(f"a worker has gr-lora_dts {__version__}, and this machine {version}")


@contextmanager
def local_workers(count: int | None, python_estimator: bool) -> Iterator[Workers]:
    """One for each core by default. C++ runs on threads at once; Python needs processes."""
    count = usable_cores() if count is None else count
    executor: futures.Executor
    if python_estimator and count > 1:
        import multiprocessing

        context = multiprocessing.get_context("spawn")
        executor = futures.ProcessPoolExecutor(count, context, _follow_parent)
    else:
        executor = futures.ThreadPoolExecutor(count)
    try:
        yield Workers(executor, lambda: count)
    except futures.BrokenExecutor:
        raise RunError("a worker process died: out of memory, or the estimator crashed") from None
    finally:
        executor.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leaves Ctrl-C to the parent, and ends with it even if it is killed."""
    import multiprocessing

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """The workers of a Dask scheduler, which gives a lost worker's batches to the others."""
    try:
        import distributed
    except ImportError:
        raise RunError("a scheduler needs Dask: install the Python package `distributed`") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except ValueError as error:
        raise InputError(f"{address!r} is not a scheduler's address: {error}") from None
    except OSError:
        raise RunError(f"no Dask scheduler answers at {address}") from None

    threads = -1

    def count() -> int:
        nonlocal threads
        if client.status != "running":
            raise futures.CancelledError
        try:
            before, threads = threads, sum(client.nthreads().values())
        except OSError:
            raise futures.CancelledError from None
        if threads == 0 and before != 0:
            _log.warning("the scheduler at %s has no workers; waiting for one", address)
        return max(threads, 1)

    try:
        yield Workers(client.get_executor(pure=False), count)
    except distributed.KilledWorker:
        raise RunError("the same batch has killed several of the cluster's workers") from None
    except futures.CancelledError:
        raise RunError(f"lost the scheduler at {address}") from None
    finally:
        client.close()
