# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables for the terminal."""

from collections.abc import Sequence


def print_columns(rows: Sequence[Sequence[str]], align: str) -> None:
    """Prints rows, the first of them the heading. `align` has a < or > for each column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (f"{cell:{align[i]}{widths[i]}}" for i, cell in enumerate(row))
        print("  ".join(cells).rstrip())
