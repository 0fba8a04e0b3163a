# SPDX-License-Identifier: GPL-3.0-or-later
"""Notices unsigned samples that are read as signed, the reverse, and floats read as integers.

Each mistake keeps the sign of the values, so strong frames still decode and nothing else gives it
away.
"""

import numpy as np

from .sample_types import SampleType

_LEAST_SAMPLES = 1000
# How near to zero or to full scale a value must be, in steps of 8 bits.
_NEAR = 8
# A sine at full scale is near its peaks 4 times as often as near zero. Other signals are less so.
_MOST_NEAR_FULL_SCALE = 10
# A clipped signal piles up at full scale, but one value in this many is still near zero.
_MOST_CLIPPED = 10_000
# The rounding of 8 bits spreads a steady envelope by a third of a step.
_STEADY_STEPS = 1.0
# A quarter of a float's exponents. The top bytes of integer samples do not stay within them.
_USUAL_FLOATS = (1e-12, 1e6)
_USUAL_SHARE = 0.98  # A transmitter's rounding gives a few that are far smaller.
_LEAST_FLOATS = 100  # different ones: a steady level can be anything


def other_type(head: bytes, sample_type: SampleType) -> SampleType | None:
    """The type that `head`, the first bytes of samples, has if that is not `sample_type`."""
    kind, bits = sample_type.component[0], sample_type.component[1:]
    count = len(head) // sample_type.size_bytes
    if kind == "f" or bits == "24" or count < _LEAST_SAMPLES:
        return None
    if _are_floats(head):
        return SampleType("f32")
    stored = np.frombuffer(head, np.uint8, count * sample_type.size_bytes).reshape(count, 2, -1)
    top = stored[:, :, 0 if sample_type.big_endian else -1]
    signed, unsigned = top.astype(np.int8) + 0.5, top - 127.5
    as_given, as_other = (signed, unsigned) if kind == "i" else (unsigned, signed)
    if _shuns_zero(as_given) or _is_steady(as_other):
        return sample_type._replace(component=("u" if kind == "i" else "i") + bits)
    return None


def _are_floats(head: bytes) -> bool:
    with np.errstate(invalid="ignore"):
        sizes = np.abs(np.frombuffer(head, "<f4", len(head) // 4))
        sizes = sizes[sizes != 0]
        usual = (_USUAL_FLOATS[0] < sizes) & (sizes < _USUAL_FLOATS[1])
    return bool(len(np.unique(sizes)) >= _LEAST_FLOATS and usual.mean() > _USUAL_SHARE)


def _shuns_zero(values: np.ndarray) -> bool:  # type: ignore[type-arg]
    size = np.abs(values)
    near_zero, clipped = np.sum(size < _NEAR), np.sum(size > 126)
    near_full_scale = np.sum(size > 128 - _NEAR) - clipped
    return bool(
        near_full_scale > _MOST_NEAR_FULL_SCALE * near_zero or clipped > _MOST_CLIPPED * near_zero
    )


def _is_steady(values: np.ndarray) -> bool:  # type: ignore[type-arg]
    """A transmitter's frames at full scale are near zero in either reading."""
    envelope = np.hypot(*values.T)
    loud = envelope[envelope > _NEAR]
    return bool(len(loud) >= _LEAST_SAMPLES and loud.mean() < 129 and loud.std() < _STEADY_STEPS)
