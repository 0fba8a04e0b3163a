# SPDX-License-Identifier: GPL-3.0-or-later
"""What messages, progress bars and the status line share, since they take turns on one line."""

ERASE_LINE = "\r\x1b[K"
# A message goes on to a further line only with an indent, so a name cannot forge a line of ours.
_NEXT_LINE = "\n  "


def harmless(message: str) -> str:
    """With what could drive a terminal spelt out, as a file's name may hold anything."""
    return _NEXT_LINE.join(
        "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
        for line in message.split(_NEXT_LINE)
    )
