# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: Tianqi-28
source: github.com/dernasherbrezon/r2cloud, satellites.json, entry of 2025-03-22
note: r2cloud's number for it, 59909, is also reported for Tianqi-25.
transmitters:
  - freq_hz: 400.45M
    bw_hz: 500k
    sf: 9
    cr: 4/5
    ldro: on
signature: [{at: 0, hex: "eb"}, {at: 7, hex: "1c"}]
telemetry: tianqi
