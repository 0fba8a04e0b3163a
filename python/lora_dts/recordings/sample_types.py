# SPDX-License-Identifier: GPL-3.0-or-later
"""How one complex sample is stored, under the names that SDR programs and SigMF give it."""

import re
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..textfile import excerpt

# Spelt out, since importing numpy.typing adds 6 ms to every start.
Samples = np.ndarray[Any, np.dtype[np.complex64]]

SAMPLE_FORMATS = ("cf32", "cs32", "cs16", "cs8", "cu8")

# Universal Radio Hacker counts the bits of I and Q together: its complex16s is cs8.
_EXTENSIONS = {
    "f32": ("cf32", "fc32", "f32", "cfile", "c32", "complex"),
    "i16": ("cs16", "sc16", "ci16", "s16", "c16", "complex32s"),
    "u16": ("cu16", "complex32u"),
    "i8": ("cs8", "sc8", "ci8", "s8", "complex16s"),
    "u8": ("cu8", "u8", "complex16u"),
    "i32": ("cs32", "sc32", "ci32", "s32"),
    "f64": ("cf64", "fc64"),
}
_NAME = re.compile(r"c(f64|f32|[isu](?:32|16|8))(?:_([lb])e)?")


class SampleType(NamedTuple):
    component: str  # of I and of Q: "f32", "i16", "u8" and so on
    big_endian: bool = False

    @property
    def size_bytes(self) -> int:
        return int(self.component[1:]) // 4

    @property
    def name(self) -> str:
        return "c" + self.component.replace("i", "s") + ("_be" if self.big_endian else "")

    @property
    def sigmf_name(self) -> str:
        order = "" if self.size_bytes == 2 else "_be" if self.big_endian else "_le"
        return f"c{self.component}{order}"

    def encode(self, samples: Samples) -> tuple[memoryview, int]:
        """The bytes of `samples`, with full scale at 1, and how many of them were clipped."""
        stored = np.dtype(f"{'<>'[self.big_endian]}{self.component[0]}{self.size_bytes // 2}")
        values = np.ascontiguousarray(samples, np.complex64).view(np.float32)
        if stored.kind == "f":
            return values.astype(stored, copy=False).view(np.uint8).data, 0
        clipped = int(np.count_nonzero((np.abs(values) > 1.0001).view(np.uint16)))
        limits = np.iinfo(stored)
        # A float32 cannot hold the greatest 32-bit integer, and would round it out of range.
        scaled: np.ndarray[Any, Any] = values.astype(
            np.float64 if stored.itemsize > 2 else np.float32
        )
        scaled[np.isnan(scaled)] = 0
        np.clip(scaled, -1, 1, out=scaled)
        scaled *= 2.0 ** (limits.bits - 1)
        if stored.kind == "u":
            scaled += limits.max / 2
        np.clip(np.rint(scaled, out=scaled), limits.min, limits.max, out=scaled)
        return scaled.astype(stored).view(np.uint8).data, clipped


def parse_sample_type(name: str, where: str = "--format") -> SampleType:
    """Reads SAMPLE_FORMATS, and every complex type of SigMF, such as ci16_be."""
    word = name.strip().lower()
    if match := _NAME.fullmatch(word):
        return SampleType(match[1].replace("s", "i"), match[2] == "b")
    if _NAME.fullmatch("c" + word[1:]) and word.startswith("r"):
        raise InputError(f"{where} is {word}: real samples; LoRa needs complex ones, I and Q")
    raise InputError(
        f"{where} must be {', '.join(SAMPLE_FORMATS)} or a complex SigMF type such as ci16_le, "
        f"not {excerpt(name)}"
    )


def type_of_extension(path: PurePath) -> SampleType | None:
    extension = path.suffix[1:].lower()
    found = (SampleType(component) for component, own in _EXTENSIONS.items() if extension in own)
    return next(found, None)
