# SPDX-License-Identifier: GPL-3.0-or-later
"""Usage: BUILD_TREE EMULATOR...  The checks of tools/arm: NEON, and the real captures."""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
CAPTURES = ROOT.parent / "shared" / "data" / "captures"
KERNEL = re.compile(r"^LORA_DTS_VECTORISED [^(]*?(\w+)\(", re.MULTILINE)
LANES_KERNEL = re.compile(r"with_four_lanes<.*?(\w+)\((?!anonymous)")  # and the function it is of
# Arithmetic on a whole register, or an interleaving load or store (ld2 to st4). Scalar code also
# moves such registers.
NEON = re.compile(r"\t(?!mov|dup|ins|orr|ld1|st1)\w+\t.*\bv\d+\.(2d|4s|8h|16b)")
# The stored type, its zero and its full scale.
FORMATS = {"cu8": ("u1", 127.5, 128), "cs8": ("i1", 0, 128), "cf32": ("<f4", 0, 1)}
FREQUENCY_TOLERANCE_HZ = 300  # The index rounds to 100 Hz, and the carriers drift.


def kernels(tree: Path) -> Iterator[tuple[bool, str]]:
    for source in sorted((ROOT / "lib").rglob("*.cc")):
        text, relative = source.read_text(), source.relative_to(ROOT / "lib")
        if "vectorised" not in text.lower():
            continue
        built = tree / "lib" / "CMakeFiles" / "lora_dts_core.dir" / f"{relative}.o"
        command = ["aarch64-linux-gnu-objdump", "--disassemble", "--demangle", built]
        functions = subprocess.check_output(command, text=True).split("\n\n")
        heads = [code.partition("\n")[0] for code in functions]
        for name in sorted({*KERNEL.findall(text), *LANES_KERNEL.findall("\n".join(heads))}):
            own = [
                code for code, head in zip(functions, heads, strict=True) if f"::{name}(" in head
            ]
            count = len(NEON.findall("".join(own)))
            yield count > 0, f"{relative}: {name} has {count} NEON instructions"


def captures(tree: Path, emulator: list[str]) -> Iterator[tuple[bool, str]]:
    if not CAPTURES.is_dir():
        print(f"skipped: decoding needs the third-party recordings in {CAPTURES}")
        return
    for capture in json.loads((CAPTURES / "index.json").read_text()):
        stored, zero, full_scale = FORMATS[capture["format"]]
        values = (np.fromfile(CAPTURES / capture["file"], stored) - zero) / full_scale
        settings = (str(capture[key]) for key in ("sample_rate", "sf", "bw"))
        command = [*emulator, tree / "tests" / "arm" / "receive", *settings]
        printed = subprocess.check_output(command, input=values.astype("<f4").tobytes()).decode()
        frames = [dict(re.findall(r"(\w+)=(\S*)", line)) for line in printed.splitlines()]
        right = [frame["payload"] for frame in frames] == capture["payloads_hex"] and all(
            frame["crc"] != "bad"
            and abs(float(frame["freq_offset_hz"]) - capture["offset_hz"]) < FREQUENCY_TOLERANCE_HZ
            for frame in frames
        )
        yield right, f"{capture['file']}: {'its payload, at its carrier' if right else frames}"


if __name__ == "__main__":
    tree = Path(sys.argv[1])
    results = [*kernels(tree), *captures(tree, sys.argv[2:])]
    for passed, text in results:
        print("ok    " if passed else "FAILED", text)
    sys.exit(not (results and all(passed for passed, _ in results)))
