# SPDX-License-Identifier: GPL-3.0-or-later
"""Usage: TARGET CORPUS [LIBFUZZER_OPTION...]. With no arguments, lists the targets."""

import contextlib
import logging
import random
import re
import sys
import tempfile
from pathlib import Path

import atheris
import gnuradio.gr  # noqa: F401 (loaded here, so that only our own modules are instrumented)

with atheris.instrument_imports(include=["gnuradio.lora_dts"]):
    from gnuradio.lora_dts.errors import InputError
    from parser_targets import TARGETS

VALUE = re.compile(rb'[-+]?\d[\d.]*|"[^"\n]*"|[A-Za-z]+')
ODD_VALUES = [
    *b'0 -1 1e-320 1e308 -1e308 1e999 NaN Infinity .inf null true [] {} [[1]] "" "\\ud800"'.split(),
    *b"9223372036854775808 4294967296 -4294967296 255".split(),
    *b'"0001-01-01T00:00:00+23:00" "9999-12-31T23:59:59.9999Z"'.split(),
    *(text.encode() for text in ("9" * 400, "9" * 5000, "\N{SUPERSCRIPT TWO}", "٣", "\x1b[2J")),
]


def mutate(data, max_size, seed):
    """Changes of single bytes seldom leave a file valid, so half swap one value for an odd one."""
    choose = random.Random(seed)
    values = list(VALUE.finditer(data))
    if not values or choose.random() < 0.5:
        return atheris.Mutate(data, max_size)
    value = choose.choice(values)
    return (data[: value.start()] + choose.choice(ODD_VALUES) + data[value.end() :])[:max_size]


def main(name, corpus, *options):
    target, seeds = TARGETS[name]
    for index, seed in enumerate(seeds):
        Path(corpus, f"seed-{index}").write_bytes(seed)
    logging.disable()

    def test(data):
        with contextlib.suppress(InputError):
            target(data, Path(folder))

    with tempfile.TemporaryDirectory(dir=Path(corpus).parent) as folder:
        atheris.Setup([name, corpus, "-max_len=8192", *options], test, custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    if sys.argv[1:]:
        main(*sys.argv[1:])
    else:
        print(*TARGETS)
