# SPDX-License-Identifier: GPL-3.0-or-later
"""The project's own parsers as fuzz targets: any bytes give a result or an InputError.

A target takes the bytes and a scratch folder. It also uses what was parsed, since a value that
slips through a parser fails only later.
"""

import line_targets
import recording_targets
import text_targets

# Each target, with valid inputs to start from.
TARGETS = text_targets.TARGETS | recording_targets.TARGETS | line_targets.TARGETS
