# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: ONDOSAT-OWL
source: github.com/dernasherbrezon/r2cloud, satellites.json, entry of 2025-04-11
note: r2cloud has this entry turned off, and only a temporary number for it.
transmitters:
  - freq_hz: 400.16M
    bw_hz: 250k
    sf: 10
    cr: 4/5
    preamble: 64
