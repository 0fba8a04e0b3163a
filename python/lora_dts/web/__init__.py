# SPDX-License-Identifier: GPL-3.0-or-later
"""The station's page, its JSON routes and its metrics. All only read. See docs/station-page.md."""

from .app import create_app
from .server import PageServer, serve

__all__ = ["PageServer", "create_app", "serve"]
