# SPDX-License-Identifier: GPL-3.0-or-later
"""Chart.js comes from the system, as GNU Radio does, and the station serves it itself."""

from pathlib import Path

PACKAGE = "libjs-chart.js"

# Debian's package, then where `npm install --global chart.js` puts it.
_FOLDERS = (
    "/usr/share/javascript/chart.js",
    "/usr/local/lib/node_modules/chart.js/dist",
    "/usr/lib/node_modules/chart.js/dist",
)
_NAMES = ("chart.umd.min.js", "chart.umd.js", "chart.min.js")  # of version 4, then of 3


def find_chart_library() -> Path | None:
    paths = (Path(folder, name) for folder in _FOLDERS for name in _NAMES)
    return next(filter(Path.is_file, paths), None)
