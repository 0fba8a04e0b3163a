# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's optional parts: the rotator, the user's commands, and the upload."""
