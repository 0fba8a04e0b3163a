# SPDX-License-Identifier: GPL-3.0-or-later
"""What a station keeps: passes and frames in SQLite, and the samples of passes as SigMF."""
