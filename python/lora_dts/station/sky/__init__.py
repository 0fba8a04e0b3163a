# SPDX-License-Identifier: GPL-3.0-or-later
"""What is overhead: elements, passes, the schedule, and which satellite sent a frame."""
