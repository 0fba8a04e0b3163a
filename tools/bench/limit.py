# SPDX-License-Identifier: GPL-3.0-or-later
"""The limit of a link: a coherent receiver with no Doppler and perfect synchronisation.

It shares no code with the receiver. The chirps of one SF are orthogonal and the code is linear, so
the all-zero block stands for all, and a symbol's bins are independent normal numbers with the
amplitude added to bin 0. Each block of noise is then read rightly from some least amplitude on.
"""

from __future__ import annotations

from itertools import combinations, product

import numpy as np
from gnuradio.lora_dts import core
from measure import WANTED
from numpy.typing import NDArray
from scenarios import Link

Floats = NDArray[np.float32]

FIRST_BLOCK_SYMBOLS = 8  # at 4/8 and with fewer rows, so that it loses next to no frames
# All but one of the wrong symbols of a block that wins are among their symbols' highest bins.
BEST_BINS = 4
BINS_AT_ONCE = 1 << 22
AMPLITUDES = (0.0, 8.0)  # over the noise's deviation: no block is lost at the top
BISECTIONS = 10


def _least_for_blocks(noise: Floats) -> Floats:
    """4/5, by the most likely block: the five symbols of a block add up to 0, bit by bit."""
    lead = noise - noise[:, :, :1]
    lead[:, :, 0] = -np.inf
    best = np.argpartition(lead, -BEST_BINS)[:, :, -BEST_BINS:]
    best_lead = np.take_along_axis(lead, best, 2)
    least = np.zeros(len(noise), np.float32)
    for last in range(5):
        for count in range(1, 5):
            picks = np.array(list(product(range(BEST_BINS), repeat=count)))
            for others in combinations(set(range(5)) - {last}, count):
                values = np.bitwise_xor.reduce(best[:, others, picks], axis=2)
                total = best_lead[:, others, picks].sum(2)
                total += np.take_along_axis(lead[:, last], values, 1)
                least = np.maximum(least, total.max(1) / (count + 1))
    return least


def _least_for_rows(noise: Floats) -> Floats:
    """4/8, by the most likely word of each row, from the likelihoods of its bits."""
    rows = noise.shape[2].bit_length() - 1
    bits = (np.arange(2**rows)[:, None] >> np.arange(rows) & 1).astype(np.float32)
    # The extended Hamming code is the first-order Reed-Muller code of length 8.
    words = np.array([[(word & (8 + at)).bit_count() % 2 for at in range(8)] for word in range(16)])
    low, high = (np.full(len(noise), each, np.float32) for each in AMPLITUDES)
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        amplitude = middle[:, None, None]
        likelihoods = np.exp(amplitude * (noise - noise[:, :, :1] - amplitude))
        likelihoods[:, :, 0] = 1
        for_one = np.log(likelihoods @ bits + 1e-30) - np.log(likelihoods @ (1 - bits))
        right = (words[1:] @ for_one).max((1, 2)) < 0
        low, high = np.where(right, low, middle), np.where(right, middle, high)
    return high


def limit_db(link: Link, blocks: int, seed: int) -> float:
    """The SNR at which 90 % of frames have every block right, from so many blocks of noise."""
    symbols, least_for = {"4/5": (5, _least_for_blocks), "4/8": (8, _least_for_rows)}[link.cr]
    bins = 2 ** (link.sf - 2 * link.ldro)
    rng, batch = np.random.default_rng(seed), BINS_AT_ONCE // (symbols * bins)
    least = [
        least_for(rng.standard_normal((batch, symbols, bins), np.float32))
        for _ in range(0, blocks, batch)
    ]
    in_frame = (core.symbol_count(link.format, link.payload_bytes) - FIRST_BLOCK_SYMBOLS) / symbols
    amplitude = np.quantile(np.concatenate(least), WANTED ** (1 / in_frame))
    return float(10 * np.log10(amplitude**2 / 2 / 2**link.sf))
