# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a station gets its samples and its time: a radio, or a simulated sky."""
