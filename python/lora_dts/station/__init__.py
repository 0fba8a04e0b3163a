# SPDX-License-Identifier: GPL-3.0-or-later
"""Receiving as a library: `reception` is one run on one input. See docs/python-api.md."""
