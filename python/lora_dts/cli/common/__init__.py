# SPDX-License-Identifier: GPL-3.0-or-later
"""What several commands share: groups of options, their values, and progress."""
