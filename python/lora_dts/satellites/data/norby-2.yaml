# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: Norby-2
aliases: [Norbi-2]
norad: 57179
source: github.com/dernasherbrezon/r2cloud, satellites.json, entry of 2024-08-08
transmitters:
  - freq_hz: 436.5M
    bw_hz: 250k
    sf: 10
    cr: 4/5
telemetry: norbi # as r2cloud decodes it; no frame of it has been tried
