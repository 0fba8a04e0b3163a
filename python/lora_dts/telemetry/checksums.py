# SPDX-License-Identifier: GPL-3.0-or-later
"""Checksums that satellites put inside their payloads, by their names in the CRC catalogue."""

import binascii
import operator
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class Kind(NamedTuple):
    length: int  # in bytes
    compute: Callable[[bytes], int]


def _reflected_ccitt(data: bytes, start: int) -> int:
    """The same polynomial, with each byte's least significant bit first."""
    return int(f"{binascii.crc_hqx(data.translate(_REVERSED_BITS), start):016b}"[::-1], 2)


KINDS = {
    "crc-16/ccitt-false": Kind(2, lambda data: binascii.crc_hqx(data, 0xFFFF)),
    "crc-16/xmodem": Kind(2, lambda data: binascii.crc_hqx(data, 0)),
    "crc-16/x-25": Kind(2, lambda data: _reflected_ccitt(data, 0xFFFF) ^ 0xFFFF),
    "crc-16/kermit": Kind(2, lambda data: _reflected_ccitt(data, 0)),
    "crc-32": Kind(4, binascii.crc32),
    "xor": Kind(1, lambda data: reduce(operator.xor, data, 0)),
    "sum": Kind(1, lambda data: sum(data) % 256),
}
