# SPDX-License-Identifier: GPL-3.0-or-later
"""One run of several channels on one input: one frame for each transmission, counts, and advice."""
