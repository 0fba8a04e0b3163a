# SPDX-License-Identifier: GPL-3.0-or-later
"""What the fuzz targets share."""

from collections.abc import Callable
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]

Targets = dict[str, tuple[Callable[[bytes, Path], None], list[bytes]]]


def saved(data: bytes, folder: Path, name: str) -> Path:
    path = folder / name
    path.unlink(missing_ok=True)  # ext4 sends a file that was written over to the disk at once.
    path.write_bytes(data)
    return path


def samples(*patterns: str) -> list[bytes]:
    """The content of files of the other tests."""
    return [path.read_bytes() for pattern in patterns for path in sorted(TESTS.glob(pattern))]
