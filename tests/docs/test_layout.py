# SPDX-License-Identifier: GPL-3.0-or-later
"""The core's folders are those of docs/architecture.md, and each includes only those above it."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
LAYERS = re.findall(r"(?m)^\| `lib/(\w+)/` \|", (ROOT / "docs/architecture.md").read_text())
# Public headers that declare a folder's classes, where a folder before it could be tempted.
OWNERS = {"receive.h": "receive", "trial.h": "study"}


def included_by(folder):
    text = "".join(path.read_text() for path in (ROOT / "lib" / folder).iterdir())
    public = re.findall(r"#include <gnuradio/lora_dts/(\w+\.h)>", text)
    return {*re.findall(r'#include "(\w+)/', text), *(OWNERS[h] for h in public if h in OWNERS)}


def test_every_folder_is_described():
    assert sorted(LAYERS) == sorted(path.name for path in (ROOT / "lib").iterdir() if path.is_dir())


def test_no_folder_includes_one_that_comes_after_it():
    for index, folder in enumerate(LAYERS):
        assert included_by(folder) <= set(LAYERS[: index + 1]), folder
