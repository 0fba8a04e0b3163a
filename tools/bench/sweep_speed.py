# SPDX-License-Identifier: GPL-3.0-or-later
"""Times the paper model against the least that it could cost: a symbol's noise and one FFT.

Run it as `tools/python tools/bench/sweep_speed.py`. The floor is this module's own noise generator
and single-precision FFTW, both on data that stays in cache.
"""

from __future__ import annotations

import ctypes
import ctypes.util
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from gnuradio.lora_dts import core
from gnuradio.lora_dts.cli.common.columns import print_columns
from gnuradio.lora_dts.studies.grid import grid

ESTIMATORS = ["point", "linear", "midamble-point", "midamble-linear", "tracking"]
LIMIT = 3  # for the paper's estimators; tracking does other work
ROUNDS = 15
FFTW_FORWARD, FFTW_ESTIMATE = -1, 64


def seconds(work: Callable[[], object]) -> float:
    start = time.thread_time()
    work()
    return time.thread_time() - start


def floor(chips: int, symbols: int) -> Callable[[], None]:
    """Makes the noise of `symbols` symbols and transforms each, 16384 samples to a call."""
    fftw = ctypes.CDLL(ctypes.util.find_library("fftw3f"))
    fftw.fftwf_plan_many_dft.restype = fftw.fftwf_alloc_complex.restype = ctypes.c_void_p
    block, size = 16384, ctypes.byref(ctypes.c_int(chips))
    buffers = [ctypes.c_void_p(fftw.fftwf_alloc_complex(ctypes.c_size_t(block))) for _ in range(2)]
    shapes = [each for buffer in buffers for each in (buffer, None, 1, chips)]
    plan = fftw.fftwf_plan_many_dft(1, size, block // chips, *shapes, FFTW_FORWARD, FFTW_ESTIMATE)
    noise = core.Noise()
    ctypes.memmove(buffers[0], noise.samples(block).tobytes(), 8 * block)

    def work() -> None:
        for _ in range(symbols * chips // block):
            noise.samples(block)
            fftw.fftwf_execute(ctypes.c_void_p(plan))

    return work


def main() -> int:
    table = [["SF", "estimator", "floor (us)", "a symbol (us)", "ratio", "a data symbol", "ratio"]]
    worst = 0.0
    for point in grid(sf=[7, 10, 12], ldro=False, estimator=ESTIMATORS, esn0_db=14):
        frame = point.frame
        frames, symbols = 2**15 // frame.chips, 2**20 // frame.chips
        works = floor(frame.chips, symbols), partial(point.send, 0, frames)
        # In turns, and the best of each, so that other load on the machine drops out.
        floor_s, run_s = np.min([list(map(seconds, works)) for _ in range(ROUNDS)], axis=0)
        floor_s /= symbols
        on_air = core.time_on_air_s(frame, point.payload_bytes) / frame.symbol_s
        cells = [str(point.sf), point.estimator, f"{floor_s * 1e6:.2f}"]
        for count in (on_air, core.symbol_count(frame, point.payload_bytes)):
            cells += [
                f"{run_s / frames / count * 1e6:.2f}",
                f"{run_s / frames / count / floor_s:.1f}",
            ]
        table.append(cells)
        if point.estimator != "tracking":
            worst = max(worst, run_s / frames / on_air / floor_s)
    print_columns(table, "><>>>>>")
    print(
        f"\nThe paper's estimators take at most {worst:.1f} times the floor; the limit is {LIMIT}."
    )
    return int(worst > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
