# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: Tianqi-23
norad: 57794
source: github.com/dernasherbrezon/r2cloud, satellites.json, entry of 2023-11-23
transmitters:
  - freq_hz: 400.45M
    bw_hz: 500k
    sf: 9
    cr: 4/5
signature: [{at: 0, hex: "eb"}, {at: 7, hex: "17"}]
telemetry: tianqi
